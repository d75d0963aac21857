"""The decoders against brute force, the plain engine, predictions and reference error rates."""

import itertools
import math
import os
from functools import cache

import numpy as np
import pytest
from click.testing import CliRunner
from gnuradio import jscc
from gnuradio.jscc.cli import gr_jscc
from qspc_textbook import KERNELS, mother_generator
from textbook import all_blocks, cost, failed, prior_llr, transmit


def observe(bits, q, seed=2):
    seen = bits ^ (np.random.default_rng(seed).random(bits.shape) < q)
    return np.where(seen, 1, -1) * math.log((1 - q) / q)


def assert_full_list_is_map(code, frames):
    _, llr = transmit(code, -3, frames, seed=1)
    side = np.random.default_rng(2).normal(0, 1, (frames, code.source_length))
    blocks = all_blocks(code.source_length)
    costs = cost(llr[:, None], code.encode(blocks))
    costs += cost(side[:, None] + prior_llr(code.parameters["p"]), blocks)
    unsent = len(mother_generator(code)) - code.source_length - code.channel_length
    size = 2 ** (code.source_length + code.parameters["crc"])
    result = code.decoder(list_size=size).decode(llr, side=side)
    np.testing.assert_array_equal(result.bits, blocks[costs.argmin(axis=1)])
    np.testing.assert_allclose(result.metric, costs.min(axis=1) + unsent * math.log(2), atol=0.02)


@pytest.mark.parametrize("crc", [0, 4])
@pytest.mark.parametrize("kernel", [None, *KERNELS])
def test_a_full_list_is_the_map_decoder(kernel, crc):
    keywords = {"source_length": 5, "channel_length": 14, "p": 0.3, "q": 0.2, "crc": crc}
    assert_full_list_is_map(jscc.qspc_code(**keywords, kernel=KERNELS.get(kernel)), 20)


def every_standard_kernel():
    for size in (3, 4):
        for entries in all_blocks(size * (size - 1) // 2)[1:]:
            kernel = np.eye(size, dtype=int)
            kernel[np.tril_indices(size, -1)] = entries
            yield kernel


def test_every_kernel_decodes_exactly():
    for kernel in every_standard_kernel():
        code = jscc.qspc_code(source_length=4, channel_length=5, p=0.4, kernel=kernel)
        assert_full_list_is_map(code, 4)


def test_every_kernel_has_the_bit_channels_of_brute_force():
    """One kernel, whose outputs are known, seen through a BSC twice, and then erased."""
    for kernel in every_standard_kernel():
        size, q = len(kernel), 0.1
        crc = size - 3
        words = all_blocks(size) @ kernel % 2
        seen = all_blocks(3)
        flips = (words[:, None, :3] != seen).astype(float)
        joint = (1 - flips[..., 0]) * np.where(flips[..., 1:], q, 1 - q).prod(axis=-1) / 2**size
        pairs = [joint.reshape(2**i, 2, -1, 8).sum(axis=2) for i in range(size)]
        errors = np.array([pair.min(axis=1).sum() for pair in pairs])
        halves = np.array([np.sqrt(pair.prod(axis=1)).sum() for pair in pairs])
        for chosen in map(list, itertools.combinations(range(size), size - 1)):
            found = jscc.predict_qspc(
                source_length=2,
                channel_length=1,
                crc=crc,
                q=q,
                design_esn0=math.inf,
                kernel=kernel,
                information_set=chosen,
            )
            expected = [1 - np.prod(1 - each[chosen]) for each in (errors, halves)]
            np.testing.assert_allclose(found, expected, atol=1e-9)


@cache
def reference(name, list_size):
    code = jscc.qspc_code(source_length=200, channel_length=250, q=0.11, crc=6, design_esn0=-2)
    assert sum(i < 512 - 206 for i in code.information_set) > 32  # more than a word of swaps
    bits, llr = transmit(code, -2, 24, seed=list_size)
    side = observe(bits, 0.11) * np.random.default_rng(3).uniform(0.9, 1.1, bits.shape)  # no ties
    decoder = code.decoder(name, list_size=list_size, engine="reference")
    return code, llr, side, decoder.decode(llr, side=side)


@pytest.mark.parametrize("target", jscc.simd_targets())
def test_the_simd_engine_agrees_with_the_reference(target, monkeypatch):
    monkeypatch.setenv("GR_JSCC_SIMD", target)
    for name, size in [*(("scl", size) for size in (1, 2, 5, 16, 32, 70)), ("adaptive-scl", 16)]:
        code, llr, side, expected = reference(name, size)
        result = code.decoder(name, list_size=size).decode(llr, side=side)
        same = ~failed(result, expected.bits)
        # Fixed point may decide a near tie the other way, which changes failed frames most.
        assert (~same & expected.ok).sum() <= 1
        assert result.ok.sum() >= expected.ok.sum() - 1
        np.testing.assert_allclose(result.metric[same], expected.metric[same], atol=0.05)


def test_a_kronecker_square_decodes_as_the_usual_kernel():
    usual = jscc.qspc_code(source_length=90, channel_length=150, p=0.3, crc=8, design_esn0=-2)
    square = usual.redesign(
        kernel=KERNELS["4"], information_set=usual.information_set, construction=None
    )
    _, llr = transmit(usual, -2.5, 60, seed=1)
    for name in usual.decoders:
        expected = usual.decoder(name, list_size=8, engine="reference").decode(llr)
        result = square.decoder(name, list_size=8).decode(llr)
        assert 0 < result.ok.sum() < len(llr)
        np.testing.assert_array_equal(result.bits, expected.bits)
        np.testing.assert_array_equal(result.list_size, expected.list_size)


def measure(code, esn0, errors, **options):
    [point] = jscc.simulate(code, esn0=esn0, errors=errors, workers=1, **options)
    return point


@pytest.mark.parametrize(
    ("keywords", "esn0"),
    [
        ({"source_length": 160, "channel_length": 352}, -0.3),
        ({"source_length": 160, "channel_length": 176, "q": 0.11}, 2),
        ({"source_length": 150, "channel_length": 200, "p": 0.1, "crc": 8}, 0.7),
        ({"source_length": 200, "channel_length": 150, "p": 0.2, "q": 0.05}, 1),
        ({"source_length": 256, "channel_length": 180, "q": 0.11}, math.inf),
        ({"source_length": 100, "channel_length": 130, "q": 0.11, "kernel": KERNELS["3"]}, 2),
        ({"source_length": 100, "channel_length": 130, "q": 0.11, "kernel": KERNELS["4-dense"]}, 2),
    ],
)
def test_sc_agrees_with_the_prediction_and_is_below_the_bound(keywords, esn0):
    code = jscc.qspc_code(design_esn0=esn0, **keywords)
    channel = {"channel": "noiseless"} if esn0 == math.inf else {}
    point = measure(code, None if channel else [esn0], 300, list_size=1, **channel)
    predicted = code.predict()
    # The product treats the bit channels' errors as independent, but they come together.
    assert 0.7 < point.fer / predicted.fer < 1.15
    assert point.fer_high < predicted.upper_bound


# Frame error rates of a separate, plain implementation, by Es/N0. Only each row's first point runs
# unless JSCC_ALL_POINTS is set.
PLAIN, SIDE = {"channel_length": 1408}, {"channel_length": 704, "q": 0.11}
CURVES = [
    (PLAIN | {"source_length": 640}, {-1.5: 8.0e-2, -2: 0.30, -1: 1.2e-2}),
    (SIDE | {"source_length": 640}, {0: 0.13, -0.5: 0.28, 0.5: 5.5e-2, 1: 2.0e-2}),
    (PLAIN | {"source_length": 624, "crc": 16}, {-2.75: 0.20, -2.5: 5.9e-2, -2.25: 2.0e-2}),
    (SIDE | {"source_length": 624, "crc": 16}, {-2: 0.27, -1.5: 8.2e-2, -1: 1.9e-2}),
]


@pytest.mark.parametrize(
    ("keywords", "esn0", "fer"),
    [
        (keywords, *point)
        for keywords, rates in CURVES
        for point in list(rates.items())[: None if os.environ.get("JSCC_ALL_POINTS") else 1]
    ],
)
def test_reference_points(keywords, esn0, fer):
    code = jscc.qspc_code(design_esn0=esn0, **keywords)
    point = measure(code, [esn0], 300, list_size=32 if "crc" in keywords else 1)
    assert fer / 1.3 < point.fer < fer * 1.3


def test_tal_vardy_construction_has_the_least_bound():
    keywords = {"source_length": 1920, "channel_length": 2176, "q": 0.11, "design_esn0": -1}
    usual = jscc.predict_qspc(**keywords)
    code = jscc.qspc_code(construction="tal-vardy", **keywords)
    assert usual.fer < code.predict().fer < code.predict().upper_bound < usual.upper_bound
    assert code.predict(1).fer < code.predict().fer


def test_progress_is_reported_and_can_stop_the_work(capsys):
    code, calls = jscc.preset("qspc-2048"), []
    code.predict(progress=lambda *call: calls.append(call))
    assert calls == sorted(calls)
    assert calls[0] < calls[-1] == (2048, 2048)
    with pytest.raises(ZeroDivisionError):
        code.predict(progress=lambda *_: 1 / 0)
    code.predict(progress=True)
    assert "100%" in capsys.readouterr().err


def test_the_predict_command():
    def run(line):
        return CliRunner().invoke(gr_jscc, ["predict", *line.split()]).output

    code = jscc.preset("qspc-2048-side")
    assert f"{code.predict(1).upper_bound:.2e}" in run("--code qspc-2048-side --esn0 1")
    rates = jscc.predict_qspc(source_length=9, channel_length=9, q=0.1, design_esn0=math.inf)
    assert f"{rates.fer:.2e}" in run("--source-length 9 --channel-length 9 --q 0.1 --esn0 inf")
    assert "must be a qspc code" in run("--code djscc-2048 --esn0 0")
    assert "either --code" in run("--code qspc-2048 --q 0.1 --esn0 0")


def test_side_information_is_needed_only_if_designed_for():
    with pytest.raises(ValueError, match=r"side is missing, but .* designed for side information"):
        jscc.preset("qspc-2048-side").decoder().decode(np.zeros(704))
    for model in ({}, {"p": 0.1}, {"p": 0.1, "q": 0.5}):
        assert not jscc.qspc_code(source_length=8, channel_length=8, **model).needs_side_information


def test_unknown_side_bits_keep_their_prior():
    code = jscc.qspc_code(source_length=64, channel_length=64, p=0.1)
    _, llr = transmit(code, 0, 10, seed=1)
    unknown = code.decoder().decode(llr, side=np.full((10, 64), np.nan))
    np.testing.assert_array_equal(unknown.metric, code.decoder().decode(llr).metric)
