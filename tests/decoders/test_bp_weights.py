"""Weights files, the choice among their sets, and the weights that ship."""

import json
import pickle

import numpy as np
import pytest
from click.testing import CliRunner
from gnuradio import jscc
from gnuradio.jscc import sim
from gnuradio.jscc.cli import gr_jscc
from textbook import transmit

CODE = jscc.preset("dpolar-128-sys")
LLR = transmit(CODE, -5, 8, seed=1)[1]
SETS = [
    {"esn0": -2, "alpha": 0.9, "beta": 0.6},
    {"esn0": None, "alpha": 0.9, "beta": 0.7},
    {"esn0": -4, "alpha": 0.9, "beta": 0.8},
]


def weights(sets=SETS, **changes):
    head = {"format": "gr-jscc weights", "version": 1, "fingerprint": CODE.fingerprint}
    return head | {"sets": sets} | changes


def soft(decoder):
    return decoder.decode(LLR, soft=True).llr.tolist()


def fbp(**options):
    return CODE.decoder("fbp", iterations=5, **options)


@pytest.mark.parametrize(
    ("sets", "esn0", "beta"),
    [
        (SETS, None, 0.7),
        (SETS, -2.9, 0.6),
        (SETS, -3.1, 0.8),
        (SETS, 40, 0.6),
        (SETS[:1], None, 0.6),
        (SETS[1:2], 0, 0.7),
    ],
)
def test_esn0_chooses_the_nearest_set(sets, esn0, beta):
    assert soft(fbp(weights=weights(sets), esn0=esn0)) == soft(fbp(alpha=0.9, beta=beta))


def test_rows_repeat_from_the_first():
    rows = np.random.default_rng(2).uniform(0.7, 1, (2, 7))
    short, whole, held = (
        soft(fbp(weights=weights([{"alpha": 1, "beta": rows[order]}])))
        for order in ([0, 1], [0, 1, 0, 1, 0], [0, 1, 1, 1, 1])
    )
    assert short == whole != held


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_decoder_outlives_its_file(tmp_path, encoding):
    path = tmp_path / "poids é.json"
    path.write_text(json.dumps(weights()), encoding)
    decoder = fbp(weights=path, esn0=-4)
    path.unlink()
    assert soft(pickle.loads(pickle.dumps(decoder))) == soft(fbp(alpha=0.9, beta=0.8))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (weights(fingerprint="0" * 16), f'is "0+", but must be {CODE.fingerprint}.*another code'),
        (weights(version=2), "version is 2"),
        (json.loads(CODE.to_json()), 'format is "gr-jscc code"'),
        (weights(extra=1), "extra.*does not apply"),
        (weights([]), r"sets is \[\]"),
        (weights([3]), r"sets\[0\]: it is 3"),
        (weights(SETS * 2), r"sets\[3\]: esn0 is -2.*different"),
        (weights(SETS[::2]), "esn0 is missing"),
        (weights([{"alpha": 1}]), "beta is missing"),
        (weights([{"alpha": [], "beta": 1}]), r"alpha is \[\]"),
        (weights([{"alpha": [[1] * 7], "beta": 1}]), r"alpha\[0\] is.*8 numbers"),
        (weights([{"alpha": 1, "beta": [[1] * 7, [1e30] * 7]}]), r"beta\[1\] is 1e\+30.*0.01 to 2"),
        (weights([{"alpha": 1, "beta": [["1"] * 7]}]), r'beta\[0\] is "1"'),
    ],
)
def test_bad_weights(given, message):
    with pytest.raises(ValueError, match=message):
        fbp(weights=given)


def test_only_a_preset_has_weights_by_default():
    assert CODE.decoder().name == "fbp"
    assert fbp().options["weights"]["fingerprint"] == CODE.fingerprint
    assert soft(fbp()) == soft(fbp(weights=fbp().options["weights"]))
    for decoder in fbp(beta=0.9375), CODE.redesign(design_esn0=0).decoder():
        assert "weights" not in decoder.options
        assert decoder.options["alpha"] == decoder.options["beta"] == 0.9375


@pytest.mark.parametrize(
    ("length", "iterations", "esn0", "frames"),
    [(128, 12, -4, 10_000), (128, 12, -5, 2000), (128, 200, -5, 4000), (512, 200, -4.5, 400)],
)
def test_shipped_weights_beat_fixed_scaling(length, iterations, esn0, frames):
    code = jscc.preset(f"dpolar-{length}-sys")
    bits, llr = transmit(code, esn0, frames, seed=3)

    def errors(**options):
        wrong = code.decoder("fbp", iterations=iterations, **options).decode(llr).bits != bits
        return np.array([wrong.any(axis=1).sum(), wrong.sum()])

    scaled, unscaled = errors(alpha=0.9375, beta=0.9375), errors(alpha=1, beta=1)
    for trained in errors(), errors(esn0=esn0):
        assert (trained <= scaled).all()
        assert (trained < unscaled / 2).all()


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--iterations 12", {"esn0": -5, "iterations": 12}),
        ("--decoder fbp --weights w.json", {"esn0": -5, "weights": weights()}),
        ("--decoder fbp --option rule=exact", {"rule": "exact"}),
        ("--decoder tl-bp --inner-iterations 3 --alpha 1", {"inner_iterations": 3, "alpha": 1}),
    ],
)
def test_the_simulator_runs_both_decoders(flags, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "w.json").write_text(json.dumps(weights()))
    line = f"sim --code dpolar-128-sys --esn0 -5 --errors 5 --workers 1 --output out.csv {flags}"
    assert CliRunner().invoke(gr_jscc, line, catch_exceptions=False).exit_code == 0
    [point] = sim.read_results("out.csv")
    assert point.decoder == ("tl-bp" if "tl-bp" in flags else "fbp")
    assert json.loads(point.decoder_options).items() >= options.items()
    assert bool(point.weights_hash) == ("esn0" in options)
    assert point.mean_iterations > 1
    assert point.frame_errors == 5 < point.frames / 2
