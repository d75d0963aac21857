"""What `ok` says, and the adaptive decoder that relies on it."""

import numpy as np
import pytest
from gnuradio import jscc
from textbook import failed, transmit

BY_METRIC = [("pac-128", 0.5), ("ranked-128", 0), ("ranked-512", -6.75)]


@pytest.mark.parametrize(("name", "esn0"), BY_METRIC)
def test_noise_is_not_ok(name, esn0):
    code = jscc.preset(name)
    noise = np.random.default_rng(1).standard_normal((3000, code.channel_length), np.float32)
    noise[2000:] *= np.linspace(0, 2, 1000, dtype=np.float32)[:, None]
    llr = noise * np.sqrt(8 * 10 ** (esn0 / 10))
    assert code.decoder("scl", list_size=32).decode(llr).ok.sum() <= 1


@pytest.mark.parametrize(("name", "esn0"), BY_METRIC)
def test_adaptive_decoding_loses_little_and_ok_means_something(name, esn0):
    code = jscc.preset(name)
    bits, llr = transmit(code, esn0, 5000, seed=1)
    fixed, adaptive = (code.decoder(kind).decode(llr) for kind in ("scl", "adaptive-scl"))
    wrong = failed(fixed, bits)
    assert 40 < failed(adaptive, bits).sum() <= 1.1 * wrong.sum()
    assert adaptive.list_size.mean() < fixed.list_size.mean() / 2
    assert (wrong & fixed.ok).sum() < wrong.sum() / 5
    assert fixed.ok[~wrong].mean() > 0.8


@pytest.mark.parametrize("name", ["scl", "adaptive-scl"])
def test_a_failed_crc_still_gives_the_best_guess(name):
    code = jscc.polar_code(source_length=64, channel_length=128, crc=24, systematic=True)
    bits, llr = transmit(code, -0.5, 500, seed=1)
    result = code.decoder(name, list_size=8).decode(llr)
    assert 50 < (~result.ok).sum() < 450
    assert not failed(result, bits)[result.ok].any()
    assert (result.bits != bits)[~result.ok].mean() < 0.25


@pytest.mark.parametrize("name", ["nested-scl", "separate-scl"])
def test_pac_decoders_report_a_failed_crc(name):
    code = jscc.pac_code(source_length=64, channel_length=128, compressed_length=56, p=0.1, crc=20)
    bits, llr = transmit(code, -4, 150, seed=1)
    result = code.decoder(name, list_size=8).decode(llr)
    wrong = failed(result, bits)
    assert not result.ok[wrong].any()
    assert result.ok[~wrong].mean() > 0.8  # the others have errors in the CRC alone
    assert 10 < result.ok.sum() < 140


def test_nested_decoding_does_not_pass_noise():
    """It tries so many words that some pass the CRC-8."""
    llr = np.random.default_rng(1).normal(0, 3, (20, 128)) * np.linspace(0, 1, 20)[:, None]
    assert not jscc.preset("pac-128").decoder("nested-scl").decode(llr).ok.any()


def test_decompression_reports_a_block_that_is_too_dense():
    code = jscc.source_code(source_length=128, compressed_length=100, p=0.11, crc=24)
    bits = np.random.default_rng(1).random((2, 128)) < [[0.05], [0.5]]
    assert code.decompress(code.compress(bits)).ok.tolist() == [True, False]


def codes_with_a_crc(crc):
    sizes = {"source_length": 16, "channel_length": 32}
    yield jscc.polar_code(**sizes, crc=crc)
    for p in (0.05, 0.95):
        yield jscc.ranked_code(**sizes, p=p, crc=crc)
        yield jscc.qspc_code(**sizes, p=p, q=0.01, crc=crc)
        for kind in ("crc", "channel_crc"):
            double = sizes | {"p": p, "compressed_length": 14, kind: crc}
            yield from (jscc.dpolar_code(**double, systematic=flag) for flag in (False, True))
            yield jscc.pac_code(**double)


@pytest.mark.parametrize("crc", [1, 2, 3, 8, {"width": 8, "polynomial": 7, "initial": 0}])
def test_an_erased_frame_passes_no_crc(crc):
    erased = np.array([[0.0], [-0.0], [np.nan]]).repeat(32, axis=1)
    for code in codes_with_a_crc(crc):
        for decoder in map(code.decoder, code.decoders):
            sides = [None] if not code.needs_side_information else []
            sides += [np.full((3, 16), x) for x in (0.0, -9.0, 9.0) if decoder.accepts_side]
            for side in sides:
                assert not decoder.decode(erased, side=side).ok.any(), decoder


@pytest.mark.parametrize("order", [[0, 1], [[0, 1], [1, 0]]])
def test_an_erased_source_passes_no_crc_beside_a_good_one(order):
    pmf = [[0.495, 0.005], [0.005, 0.495]]
    code = jscc.djscc_code(
        source_length=16, channel_lengths=[64, 64], distribution=pmf, crc=2, order=order
    )
    llr = 8.0 * code.codes[0].encode(np.zeros(16)) - 4
    assert [result.ok for result in code.decoder().decode([llr, 0 * llr])] == [True, False]


def test_without_a_crc_every_frame_is_ok():
    assert jscc.preset("dpolar-512").decoder().decode(np.zeros(1024)).ok
