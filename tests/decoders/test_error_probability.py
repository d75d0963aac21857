"""`error_probability`, against Bayes' rule by brute force and against counted errors."""

import numpy as np
import pytest
from gnuradio import jscc
from textbook import all_blocks, cost, failed, prior_llr, transmit

JOINT = {"source_length": 8, "channel_length": 16, "compressed_length": 6, "p": 0.2}
TINY = {
    "polar": lambda: jscc.polar_code(source_length=6, channel_length=16),
    "polar with a CRC": lambda: jscc.polar_code(source_length=5, channel_length=16, crc=3),
    "dpolar": lambda: jscc.dpolar_code(**JOINT),
    "pac": lambda: jscc.pac_code(**JOINT, polynomial="1101", crc=2),
}


@pytest.mark.parametrize("make", TINY.values(), ids=TINY)
def test_with_a_full_list_it_is_the_posterior(make, engine):
    code = make()
    blocks = all_blocks(code.source_length)
    _, llr = transmit(code, -4, 30, seed=1)
    costs = cost(llr[:, None], code.encode(blocks))
    costs += cost(np.full(code.source_length, prior_llr(code.parameters.get("p", 0.5))), blocks)
    weights = np.exp(costs.min(axis=1, keepdims=True) - costs)
    result = code.decoder("scl", list_size=512, engine=engine).decode(llr)
    np.testing.assert_allclose(result.error_probability, 1 - 1 / weights.sum(axis=1), rtol=0.05)


@pytest.mark.parametrize(
    ("name", "decoder", "size", "esn0", "frames"),
    [
        ("ranked-128", "scl", 32, -0.5, 12_000),
        ("ranked-128", "adaptive-scl", 32, -0.5, 12_000),
        ("ranked-512", "adaptive-scl", 32, -7, 3000),
        ("pac-128", "scl", 32, 0.5, 5000),
        # Short lists lose the path, and then meet costs that saturate in fixed point.
        ("pac-128", "scl", 8, 0.5, 5000),
        ("pac-128", "adaptive-scl", 128, 0.5, 5000),
        ("pac-128", "separate-scl", 32, 1.5, 5000),
        ("pac-128", "nested-scl", 8, 1, 1500),
        ("dpolar-512", "scl", 8, -5, 4000),
        ("qspc-2048", "adaptive-scl", 8, -2.6, 3000),
    ],
)
def test_it_predicts_the_errors(name, decoder, size, esn0, frames):
    code = jscc.preset(name)
    bits, llr = transmit(code, esn0, frames, seed=1)
    result = code.decoder(decoder, list_size=size).decode(llr)
    wrong, stated = failed(result, bits), result.error_probability
    assert wrong.sum() > 100
    for low, high in ((-1, 1e-3), (1e-3, 0.01), (0.01, 0.1), (0.1, 1)):
        inside = (stated > low) & (stated <= high)
        expected, counted = stated[inside].sum(), wrong[inside].sum()
        chance = 3 * np.sqrt(expected) + 1
        assert expected / 2 - chance <= counted <= 2 * expected + chance


def test_a_frame_that_fails_its_crc_is_surely_wrong():
    code = jscc.polar_code(source_length=100, channel_length=256, crc=16)
    result = code.decoder(list_size=4).decode(transmit(code, -8, 20, seed=1)[1])
    assert not result.ok.any()
    assert (result.error_probability == 1).all()


def test_it_has_the_shape_of_the_other_fields():
    code = jscc.preset("ranked-128")
    llr = transmit(code, 0, 6, seed=1)[1]
    assert code.decoder().decode(llr.reshape(2, 3, -1)).error_probability.shape == (2, 3)
    assert isinstance(code.decoder().decode(llr[0]).error_probability, np.float32)


def test_belief_propagation_states_none():
    code = jscc.preset("dpolar-128-sys")
    assert np.isnan(code.decoder("fbp").decode(transmit(code, 0, 2, 1)[1]).error_probability).all()


def test_each_source_of_a_distributed_code_has_its_own():
    code = jscc.preset("djscc-2048")
    bits = np.random.default_rng(1).random((2, code.source_length)) < 0.5
    clean, lost = (8.0 * word - 4 for word in code.encode([bits, bits]))
    first, second = code.decoder().decode([clean, 0 * lost])
    assert (second.error_probability > 0.99).all()
    np.testing.assert_array_equal(first.error_probability < 0.01, ~failed(first, bits))
