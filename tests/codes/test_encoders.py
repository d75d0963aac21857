"""Encoders against the papers' matrix products."""

import math

import numpy as np
import pytest
from gnuradio import jscc
from hypothesis import given, settings
from hypothesis import strategies as st
from textbook import all_blocks, crc_bits, document, generator, toeplitz

quick = settings(max_examples=40, deadline=None, derandomize=True, database=None)
polynomials = st.text("01", max_size=32).map("1".__add__)


def random_bits(frames, length, seed=1):
    return np.random.default_rng(seed).integers(0, 2, (frames, length))


def channel_encode(message, doc, positions, crc):
    sent = doc["channel_length"]
    length = 1 << (sent - 1).bit_length()
    v = np.zeros((len(message), length), dtype=int)
    v[:, positions] = np.hstack([message, crc_bits(message, crc)])
    u = v @ toeplitz(doc.get("polynomial", "1"), length) % 2
    if doc.get("rate_matching") == "shorten":
        u[:, sent:] = 0
        x = u @ generator(length) % 2
        assert not x[:, sent:].any()
        return x[:, :sent]
    return (u @ generator(length) % 2)[:, length - sent :]


def compress(bits, doc):
    v = bits @ generator(bits.shape[1]) % 2
    u = v @ toeplitz(doc.get("polynomial", "1"), bits.shape[1]) % 2
    return np.hstack([u[:, doc["high_entropy_set"]], crc_bits(v, doc["crc"])])


@quick
@given(
    st.integers(1, 90),
    st.integers(0, 100),
    st.integers(0, 32),
    polynomials,
    st.sampled_from([None, "puncture", "shorten"]),
)
def test_polar_code_is_v_t_g(source_length, spare, crc, polynomial, rate_matching):
    code = jscc.polar_code(
        source_length=source_length,
        channel_length=source_length + crc + spare,
        crc=crc,
        polynomial=polynomial,
        rate_matching=rate_matching,
    )
    doc, bits = document(code), random_bits(5, source_length)
    expected = channel_encode(bits, doc, doc["information_set"], doc["crc"])
    np.testing.assert_array_equal(code.encode(bits), expected)


@quick
@given(st.sets(st.integers(0, 63), min_size=1))
def test_systematic_code_on_any_set(members):
    code = jscc.polar_code(
        source_length=len(members), channel_length=64, systematic=True, information_set=members
    )
    bits = random_bits(8, len(members))
    x = code.encode(bits)
    np.testing.assert_array_equal(x[:, sorted(members)], bits)
    assert not np.delete(x @ generator(64) % 2, sorted(members), axis=1).any()


@quick
@given(st.integers(0, 7), st.floats(0.1, 1), st.integers(0, 16), polynomials)
def test_source_code_is_s_g_t_and_a_crc_of_v(levels, rate, crc, polynomial):
    length = 1 << levels
    code = jscc.source_code(
        source_length=length,
        compressed_length=math.ceil(rate * length) + crc,
        p=0.11,
        crc=crc,
        polynomial=polynomial,
    )
    bits = random_bits(5, length)
    np.testing.assert_array_equal(code.compress(bits), compress(bits, document(code)))


@pytest.mark.parametrize("make", [jscc.dpolar_code, jscc.pac_code])
@pytest.mark.parametrize(("crc", "channel_crc"), [(0, 0), (8, 0), (0, 5), (8, 6)])
def test_joint_code_is_one_after_the_other(make, crc, channel_crc):
    code = make(
        source_length=64,
        channel_length=128,
        compressed_length=50,
        p=0.1,
        crc=crc,
        channel_crc=channel_crc,
    )
    doc, bits = document(code), random_bits(9, 64)
    expected = channel_encode(compress(bits, doc), doc, doc["information_set"], doc["channel_crc"])
    np.testing.assert_array_equal(code.encode(bits), expected)


def test_pac_with_polynomial_1_is_dpolar():
    dpolar = jscc.preset("dpolar-512")
    sets = {name: document(dpolar)[name] for name in ("high_entropy_set", "information_set")}
    pac = jscc.pac_code(source_length=512, channel_length=1024, p=0.07, polynomial="1", **sets)
    bits = random_bits(20, 512)
    np.testing.assert_array_equal(pac.encode(bits), dpolar.encode(bits))


@pytest.mark.parametrize(("width", "expected"), [(16, 0x29B1), (32, 0x0376E6E7), (8, 0xDF ^ 0xFF)])
def test_crc_has_the_catalogued_check_value(width, expected):
    """CRC-16/IBM-3740, CRC-32/MPEG-2, and CRC-8/AUTOSAR without its final inversion."""
    bits = np.unpackbits(np.frombuffer(b"123456789", np.uint8))
    code = jscc.polar_code(source_length=72, channel_length=128, crc=width, systematic=True)
    check = code.encode(bits)[document(code)["information_set"][72:]]
    assert int("".join(map(str, check)), 2) == expected


def rank_of(block):
    ones = np.flatnonzero(block).tolist()
    lighter = sum(math.comb(len(block), w) for w in range(len(ones)))
    return lighter + sum(math.comb(c, j + 1) for j, c in enumerate(ones))


def ranked_encode(ranks, code):
    doc = document(code)
    count = len(doc["positions"]) - code.parameters["crc"]
    digits = np.array([[rank >> k & 1 for k in range(count)] for rank in ranks])
    return channel_encode(digits, doc, doc["positions"], doc["crc"])


def noiseless(code, bits):
    return code.decoder(list_size=1).decode(np.where(code.encode(bits), np.inf, -np.inf))


@pytest.mark.parametrize("length", range(1, 11))
def test_ranking_is_a_bijection_in_colexicographic_order(length):
    code = jscc.ranked_code(source_length=length, channel_length=32, p=0.2)
    blocks = np.array(sorted(all_blocks(length).tolist(), key=lambda b: (sum(b), b[::-1])))
    np.testing.assert_array_equal(code.encode(blocks), ranked_encode(range(2**length), code))
    np.testing.assert_array_equal(noiseless(code, blocks).bits, blocks)


@pytest.fixture(scope="module")
def long_ranked():
    return jscc.ranked_code(source_length=301, channel_length=400, p=0.05)


@quick
@given(st.sets(st.integers(0, 300), max_size=200), st.booleans())
def test_ranking_at_a_large_length(long_ranked, ones, invert):
    block = np.isin(np.arange(301), list(ones)) ^ invert
    expected = ranked_encode([rank_of(block)], long_ranked)[0]
    np.testing.assert_array_equal(long_ranked.encode(block), expected)
    np.testing.assert_array_equal(noiseless(long_ranked, block).bits, block)


def test_ranking_at_8192_bits():
    code = jscc.ranked_code(source_length=8192, channel_length=9000, p=0.03)
    densities = np.array([0, 0.001, 0.03, 0.2, 0.5, 0.97, 1])[:, None]
    bits = np.random.default_rng(2).random((7, 8192)) < densities
    np.testing.assert_array_equal(noiseless(code, bits).bits, bits)


def test_a_short_ranked_code_takes_exactly_the_blocks_that_fit():
    code = jscc.ranked_code(source_length=9, channel_length=14, p=0.1, crc=8)
    for block in all_blocks(9):
        if rank_of(block) + 1 < 2**6:  # 0 is the escape
            expected = ranked_encode([rank_of(block) + 1], code)[0]
            np.testing.assert_array_equal(code.encode(block), expected)
        else:
            with pytest.raises(ValueError, match="cannot represent"):
                code.encode(block)


def test_the_escape_decodes_as_not_ok():
    code = jscc.preset("ranked-128")
    escape, first = 8.0 * ranked_encode([0, 1], code) - 4
    assert not code.decoder().decode(escape).ok
    assert code.decoder().decode(first).ok
