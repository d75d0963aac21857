"""Soft values that are not true LLRs: the option `llr_scale`, and the warning without it."""

import pickle
import warnings

import numpy as np
import pytest
from gnuradio import jscc
from textbook import failed, transmit


def errors(code, llr, bits, name=None, **options):
    return failed(code.decoder(name, **options).decode(llr), bits).sum()


@pytest.mark.parametrize("name", ["scl", "separate-scl", "fbp"])
@pytest.mark.parametrize("scale", [4, -0.25])
def test_a_number_multiplies_the_input(name, scale):
    code = jscc.dpolar_code(source_length=64, channel_length=128, compressed_length=44, p=0.08)
    _, llr = transmit(code, -4, 700, seed=1)
    scaled = code.decoder(name, llr_scale=scale).decode(llr / scale)
    plain = code.decoder(name).decode(llr)
    np.testing.assert_array_equal(scaled.bits, plain.bits)
    np.testing.assert_array_equal(scaled.metric, plain.metric)


@pytest.mark.parametrize(
    ("name", "decoder", "esn0", "frames"),
    [
        ("ranked-512", "adaptive-scl", -6.75, 1000),
        ("ranked-128", "adaptive-scl", -0.5, 3000),
        ("dpolar-512", "scl", -5.25, 600),
    ],
)
def test_auto_loses_little_at_any_scale(name, decoder, esn0, frames):
    code = jscc.preset(name)
    bits, llr = transmit(code, esn0, frames, seed=1)
    allowed = errors(code, transmit(code, esn0 - 0.1, frames, seed=1)[1], bits, decoder)
    assert allowed > 50
    soft_bits = np.clip(np.round(llr * 32 / llr.std()), -127, 127).astype(np.int8)
    for values in (llr * 1e-3, llr * 1e3, soft_bits):
        assert errors(code, values, bits, decoder, llr_scale="auto") <= allowed


@pytest.mark.parametrize("size", [1, 127])
def test_auto_decodes_hard_decisions_as_their_true_llrs_would(size):
    code = jscc.preset("ranked-512")
    bits, llr = transmit(code, -4.75, 600, seed=1)
    flipped = np.mean((llr > 0) != code.encode(bits))
    best = errors(code, np.sign(llr) * np.log((1 - flipped) / flipped), bits, "adaptive-scl")
    assert 10 < best < 60
    assert errors(code, np.sign(llr) * size, bits, "adaptive-scl", llr_scale="auto") <= 1.2 * best


def test_auto_finds_a_strong_signal_with_a_block_that_the_model_does_not_expect():
    code = jscc.preset("ranked-512")
    bits, llr = transmit(code, 5, 30, seed=1, p=0.5)
    result = code.decoder(llr_scale="auto").decode(llr / 50)
    np.testing.assert_array_equal(result.bits, bits)
    assert result.ok.all()


def test_auto_serves_belief_propagation_with_side_llrs_and_soft_output():
    code = jscc.preset("dpolar-128-sys")
    bits, llr = transmit(code, -4, 300, seed=1)
    side = bits - np.float32(0.5)
    result = code.decoder("fbp", llr_scale="auto").decode(llr / 100, side=side, soft=True)
    np.testing.assert_array_equal(result.llr > 0, result.bits)
    best = failed(code.decoder("fbp").decode(llr, side=side), bits).sum()
    assert failed(result, bits).sum() <= 1.5 * best + 3


def test_each_source_of_a_distributed_code_has_its_own_scale():
    code = jscc.preset("djscc-2048")
    rng = np.random.default_rng(1)
    bits = [rng.random((5, code.source_length)) < 0.5]
    bits.append(bits[0] ^ (rng.random(bits[0].shape) < 0.11))
    symbols = [rng.normal(2.0 * word - 1, 0.7) for word in code.encode(bits)]
    results = code.decoder(llr_scale="auto").decode([symbols[0] * 1e3, symbols[1] * 1e-3])
    np.testing.assert_array_equal([result.bits for result in results], bits)


def test_auto_keeps_erasures_and_certain_bits():
    code = jscc.preset("ranked-512")
    bits, llr = transmit(code, -2, 8, seed=1)
    llr *= 1e-20
    llr[:, ::5], llr[:, 1::9] = np.nan, 0
    llr[:, 2::7] = np.where(code.encode(bits), np.inf, -np.inf)[:, 2::7]
    llr[0], llr[1] = 0, np.where(code.encode(bits[1]), np.inf, -np.inf)
    result = code.decoder(llr_scale="auto").decode(llr)
    assert result.ok.tolist() == [False] + 7 * [True]
    np.testing.assert_array_equal(result.bits[1:], bits[1:])


def test_under_auto_a_frame_does_not_depend_on_its_neighbours():
    code = jscc.preset("ranked-128")
    llr = transmit(code, -1, 300, seed=1)[1] * np.geomspace(0.01, 100, 300)[:, None]
    decoder = code.decoder("scl", list_size=4, llr_scale="auto")
    together = decoder.decode(llr)
    np.testing.assert_array_equal(together.metric, [decoder.decode(one).metric for one in llr])


def test_the_option_is_kept_only_if_it_is_given():
    code = jscc.preset("ranked-128")
    assert "llr_scale" not in code.decoder().options
    again = pickle.loads(pickle.dumps(code.decoder(llr_scale="AUTO")))
    assert again.options["llr_scale"] == "auto"


@pytest.mark.parametrize("value", [0, "twice", True, [1]])
def test_a_bad_scale_is_refused(value):
    with pytest.raises(ValueError, match=r'llr_scale is .*, but must be "auto", or a number'):
        jscc.preset("ranked-128").decoder(llr_scale=value)


@pytest.mark.parametrize("name", ["ranked-512", "dpolar-512-sys"])
@pytest.mark.parametrize("spoil", [lambda llr: 8 * llr, lambda llr: 30 * np.sign(llr)])
def test_overstated_llrs_give_one_warning(name, spoil):
    code = jscc.preset(name)
    decoder, llr = code.decoder(), spoil(transmit(code, -3, 30, seed=1)[1])
    with pytest.warns(UserWarning, match='llr_scale="auto"') as caught:
        for frame in llr:
            decoder.decode(frame)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("name", ["ranked-512", "dpolar-512", "pac-128", "qspc-2048"])
def test_true_llrs_give_none_however_many_frames_fail(name):
    code = jscc.preset(name)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for esn0 in range(-12, 8):
            code.decoder("scl", list_size=1).decode(transmit(code, esn0, 64, seed=1)[1])
