"""The SIMD engine against the plain one, on every target that this CPU has."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
from gnuradio import jscc
from textbook import failed, transmit

JOINT = {"source_length": 64, "channel_length": 128, "compressed_length": 44, "p": 0.08}
CASES = {
    "polar": (lambda: jscc.polar_code(source_length=150, channel_length=256, crc=6), -0.5),
    "shortened": (
        lambda: jscc.polar_code(source_length=70, channel_length=100, polynomial="111"),
        0,
    ),
    "dpolar": (lambda: jscc.dpolar_code(**JOINT), -5),
    "pac": (lambda: jscc.pac_code(**JOINT, crc=6, channel_crc=3), -5),
    "ranked": (lambda: jscc.ranked_code(source_length=100, channel_length=128, p=0.1), -2.5),
}


@cache
def reference(case, name, list_size, **options):
    make, esn0 = CASES[case]
    code = make()
    bits, llr = transmit(code, esn0, 40 if list_size <= 32 else 8, seed=list_size)
    # Side information breaks the ties that equal priors make.
    side = np.random.default_rng(1).normal(0, 0.3, (len(llr), code.source_length))
    decoder = code.decoder(name, list_size=list_size, engine="reference", **options)
    side = side if decoder.accepts_side else None
    return code, bits, llr, side, decoder.decode(llr, side=side)


def assert_agrees(case, name, list_size, **options):
    """Returns the frames that each engine gets wrong."""
    code, bits, llr, side, expected = reference(case, name, list_size, **options)
    result = code.decoder(name, list_size=list_size, **options).decode(llr, side=side)
    # Fixed point may decide a near tie at the edge of the list the other way. That seldom changes
    # a right answer, but often turns one wrong answer into another.
    same, wrong = ~failed(result, expected.bits), failed(expected, bits)
    assert (~same & ~wrong).sum() <= 1
    assert (~same & wrong).sum() <= 1 + wrong.sum() / 2
    np.testing.assert_allclose(result.metric[same], expected.metric[same], atol=0.05)
    assert (result.ok != expected.ok)[same].sum() <= 1
    assert np.mean(result.list_size == expected.list_size) >= 0.9
    return failed(result, bits).sum(), wrong.sum()


@pytest.mark.parametrize("case", CASES)
def test_every_layout_agrees_with_the_reference(case, target):
    sizes = (1, 2, 3, 4, 8, 13, 16, 24, 32, 64, 100, 256)
    fast, plain = np.sum([assert_agrees(case, "scl", size) for size in sizes], axis=0)
    assert fast == pytest.approx(plain, rel=0.05, abs=1)


def test_the_other_decoders_agree_with_the_reference(target):
    for case in ("polar", "pac", "ranked"):
        assert_agrees(case, "adaptive-scl", 24)
    assert_agrees("pac", "separate-scl", 8)
    assert_agrees("pac", "nested-scl", 5, source_list_size=3, final_list_size=8)
    assert_agrees("pac", "nested-scl", 4, source_list_size=32, final_list_size=8)


@pytest.mark.parametrize("name", ["dpolar-512", "ranked-512"])
def test_presets_agree_with_the_reference(name, target):
    code, llr, expected = preset_reference(name)
    result = code.decoder("scl").decode(llr)
    np.testing.assert_array_equal(result.bits, expected.bits)
    np.testing.assert_allclose(result.metric, expected.metric, atol=0.1)


@cache
def preset_reference(name):
    code = jscc.preset(name)
    llr = np.vstack([transmit(code, esn0, 3, seed=1)[1] for esn0 in (-4.5, 0, 15)])
    return code, llr, code.decoder("scl", engine="reference").decode(llr)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("list_size", [1, 8, 32, 40])
def test_vectors_of_every_width_keep_the_same_paths(case, list_size, monkeypatch):
    """Rounding decides between paths that tie exactly, so this compares metrics, and not bits."""
    code = CASES[case][0]()
    llr = transmit(code, CASES[case][1], 40, seed=2)[1]
    results = []
    for name in set(jscc.simd_targets()) - {"SCALAR"}:
        monkeypatch.setenv("GR_JSCC_SIMD", name)
        results.append(code.decoder("scl", list_size=list_size).decode(llr).metric)
    assert np.ptp(results, axis=0).max() < 1e-3


def test_the_longest_list():
    code = jscc.preset("pac-128")
    bits, llr = transmit(code, 0, 60, seed=1)
    short, long = (code.decoder("scl", list_size=size).decode(llr) for size in (8, 8192))
    assert (long.metric <= short.metric + 0.02).all()
    assert failed(long, bits).sum() < failed(short, bits).sum() / 3


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("list_size", [1, 2, 3, 8, 16])
def test_a_frame_does_not_depend_on_its_neighbours(case, list_size, target):
    code = CASES[case][0]()
    llr = transmit(code, CASES[case][1], 70, seed=1)[1].round()  # which makes many ties
    decoder = code.decoder("scl", list_size=list_size)
    together = decoder.decode(llr)
    alone = [decoder.decode(frame) for frame in llr]
    for field in ("bits", "ok", "metric", "error_probability"):
        np.testing.assert_array_equal(getattr(together, field), [getattr(r, field) for r in alone])


def test_threads_share_a_decoder():
    code = jscc.preset("dpolar-512")
    decoder = code.decoder()
    batches = [transmit(code, -5, 50, seed)[1] for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(decoder.decode, batches))
    for llr, result in zip(batches, results, strict=True):
        np.testing.assert_array_equal(result.bits, decoder.decode(llr).bits)


def test_workspace_is_small_and_grows_as_list_times_length():
    code = jscc.preset("dpolar-512")
    usual = code.decoder("scl", list_size=32).workspace_bytes
    assert 32 * 1024 < usual < 5 * 2**20
    assert code.decoder("scl", list_size=512).workspace_bytes <= 16 * usual


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("size", [50.0, 1e4, 1e38, 1e300, np.inf])
def test_huge_llrs_are_certain_and_nan_is_unknown(case, size, engine):
    code = CASES[case][0]()
    bits, _ = transmit(code, 0, 4, seed=2, p=0.03)
    llr = np.where(code.encode(bits), size, -size)
    llr[:, 5::23] = np.nan
    result = code.decoder("scl", list_size=4, engine=engine).decode(llr)
    np.testing.assert_array_equal(result.bits, bits)
    assert result.ok.all()
    assert np.isfinite(result.metric).all()


def test_nan_is_the_same_as_zero(engine):
    code = CASES["dpolar"][0]()
    _, llr = transmit(code, -4, 10, seed=1)
    side = np.random.default_rng(1).normal(0, 1, (10, 64))
    decoder = code.decoder("scl", list_size=4, engine=engine)
    results = []
    for unknown in (0, np.nan):
        llr[:, ::7] = side[:, ::3] = unknown
        results.append(decoder.decode(llr, side=side))
    np.testing.assert_array_equal(results[0].metric, results[1].metric)


@pytest.mark.filterwarnings("ignore:frames keep contradicting")
@pytest.mark.parametrize("scale", [5, 30, 1e6])
def test_overstated_llrs_decode_as_well_as_in_the_reference(scale, target):
    code = CASES["polar"][0]()
    bits, llr = transmit(code, 0.5, 60, seed=1)
    errors = [
        failed(code.decoder("scl", list_size=4, engine=engine).decode(llr * scale), bits).sum()
        for engine in ("simd", "reference")
    ]
    assert errors[0] <= errors[1] + 1 < 15


@pytest.mark.filterwarnings("ignore:frames keep contradicting")
@pytest.mark.parametrize("name", ["scl", "adaptive-scl", "separate-scl", "nested-scl"])
def test_certain_nonsense_is_survived(name, target):
    code = CASES["pac"][0]()
    llr = np.random.default_rng(1).choice([-np.inf, np.inf], (20, 128))
    result = code.decoder(name, list_size=2).decode(llr, side=llr[:, :64])
    assert set(np.unique(result.bits)) <= {0, 1}
    assert result.ok.sum() <= 2
    assert not np.isnan(result.metric).any()


@pytest.mark.parametrize("name", ["scl", "adaptive-scl", "separate-scl", "nested-scl"])
def test_side_information_helps_and_zeros_mean_none(name):
    code = CASES["pac"][0]()
    bits, llr = transmit(code, -1, 200, seed=1, p=0.2)  # denser than the code expects
    decoder = code.decoder(name, list_size=8)
    plain = decoder.decode(llr)
    np.testing.assert_array_equal(decoder.decode(llr, side=np.zeros(bits.shape)).bits, plain.bits)
    helped = decoder.decode(llr, side=8.0 * bits - 4)
    assert failed(helped, bits).sum() < failed(plain, bits).sum() / 3
