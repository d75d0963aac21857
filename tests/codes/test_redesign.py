"""`redesign` gives what the constructor would, had it been called with the changes."""

import numpy as np
import pytest
from gnuradio import jscc

SHORT = {"source_length": 100, "channel_length": 300}
DOUBLE = {"source_length": 64, "channel_length": 128, "p": 0.05}
SAMPLE = np.random.default_rng(1).random((50, 100)) < 0.1
PMF = [[0.45, 0.05], [0.05, 0.45]]


@pytest.mark.parametrize(
    ("make", "keywords", "changes"),
    [
        (jscc.polar_code, SHORT, {"channel_length": 1000}),
        (jscc.polar_code, SHORT, {"channel_length": 512}),
        (jscc.polar_code, SHORT, {"source_length": 250}),
        (jscc.polar_code, SHORT | {"design_esn0": 3}, {"channel_length": 1000}),
        (jscc.ranked_code, SHORT | {"p": 0.05}, {"channel_length": 1000}),
        (jscc.ranked_code, SHORT | {"p": 0.05}, {"p": 0.2}),
        (jscc.qspc_code, SHORT | {"q": 0.1}, {"channel_length": 100}),
        (jscc.qspc_code, SHORT, {"side_distribution": PMF}),
        (jscc.source_code, {"source_length": 64, "p": 0.05}, {"p": 0.1, "crc": 4}),
        (jscc.source_code, {"source_length": 8, "p": 0.05}, {"high_entropy_set": [0, 1]}),
        (jscc.dpolar_code, DOUBLE, {"source_length": 128}),
        (jscc.dpolar_code, DOUBLE | {"compressed_length": 30}, {"channel_length": 256}),
        (jscc.pac_code, DOUBLE | {"construction": "joint"}, {"channel_length": 256}),
        (jscc.pac_code, DOUBLE | {"construction": "joint"}, {"design_esn0": -6}),
    ],
)
def test_what_was_derived_is_derived_again(make, keywords, changes):
    loaded = jscc.parse_code(make(**keywords).to_json())
    assert loaded.redesign(**changes) == make(**keywords | changes)


def test_a_value_that_equals_its_default_counts_as_derived():
    usual = jscc.polar_code(**SHORT).parameters["design_esn0"]
    code = jscc.polar_code(**SHORT, design_esn0=usual)
    assert code.redesign(channel_length=1000).parameters["design_esn0"] < usual - 5
    assert code.redesign(channel_length=1000, design_esn0=usual).parameters["design_esn0"] == usual


def test_a_set_comes_and_goes():
    code = jscc.polar_code(source_length=2, channel_length=7)
    given = code.redesign(information_set=[5, 6])
    assert given.parameters["rate_matching"] == code.parameters["rate_matching"]
    assert given.redesign(information_set=None) == code


def test_one_source_model_replaces_another():
    plain, learned = jscc.ranked_code(**SHORT, p=0.2), jscc.ranked_code(**SHORT, sample=SAMPLE)
    assert plain.redesign(sample=SAMPLE) == learned
    assert learned.redesign(p=0.2) == plain
    assert learned.redesign(sample=~SAMPLE) == jscc.ranked_code(**SHORT, sample=~SAMPLE)
    assert learned.redesign(**learned.parameters) == learned
    with pytest.raises(ValueError, match="p is given, but must be left out beside sample"):
        plain.redesign(sample=SAMPLE, p=0.1)
