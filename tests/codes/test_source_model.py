"""Everything that draws frames for a code draws the same kind."""

import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import jscc
from gnuradio.jscc._codes.code import CONSTRUCTORS, Code, source_model
from gnuradio.jscc._codes.noisy_frames import noisy_frames
from gnuradio.jscc._radio.pattern import Pattern
from gnuradio.jscc.sim.toolkit import link

SIZES = {"source_length": 64, "channel_length": 128}
SKEWED = jscc.qspc_code(**SIZES, side_distribution=[[0.45, 0.45], [0.05, 0.05]])
WEIGHTS = np.bincount([2, 2, 2, 10], minlength=65) / 4


@pytest.mark.parametrize(
    ("code", "weights"),
    [
        (jscc.polar_code(**SIZES), (32, 4)),
        (jscc.dpolar_code(**SIZES, p=0.1), (6.4, 2.4)),
        (SKEWED, (6.4, 2.4)),
        (jscc.ranked_code(**SIZES, weight_distribution=WEIGHTS), (4, 12**0.5)),
        (jscc.ranked_code(**SIZES, weight_distribution=WEIGHTS, mask=range(64)), (60, 12**0.5)),
    ],
)
def test_the_simulator_the_benchmarks_and_the_pattern_agree(code, weights):
    pattern = np.array(list(Pattern(code, 1, own_model=True).frames(500)))
    for frames in (link(code, 0).frames(0, 500).bits[0], noisy_frames(code, 0, 500)[0], pattern):
        ones = frames.sum(axis=1)
        assert (ones.mean(), ones.std()) == pytest.approx(weights, abs=0.5)


def test_the_released_pattern_stays_unless_asked(cli):
    assert Pattern(SKEWED, 1).frame(3).tolist() == Pattern(SKEWED, 1, 0.5).frame(3).tolist()
    SKEWED.save("c.json")
    for option, p in ("", 0.5), ("--own-model", 0.1):
        both = f"--test-pattern --code c.json --frames 4 --force {option}"
        assert ("--own-model" in cli(f"tx {both} -o air.cf32")) == (not option)
        cli(f"rx {both} --input air.cf32 --result air.csv")
        (point,) = jscc.sim.read_results("air.csv")
        assert (point.frames, point.source_p) == (4, p)
    assert point.frame_errors == 0


def test_an_unknown_model_is_not_taken_for_uniform_bits():
    unknown = Code(jscc.polar_code(**SIZES)._handle)  # as a new family that states no model
    for use in (source_model, lambda code: jscc.simulate(code, 0, frames=1)):
        with pytest.raises(ValueError, match="known source model"):
            use(unknown)


def test_no_python_asks_for_a_family_by_name():
    names = "|".join(CONSTRUCTORS)
    asks = re.compile(rf'family (==|!=|in|not in) \(?"({names})"')
    files = Path(__file__).parents[2].glob("python/jscc/**/*.py")
    assert [path.name for path in files if asks.search(path.read_text())] == []
