import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from gnuradio import jscc
from gnuradio.jscc.sim._baselines import Compression, Separate
from gnuradio.jscc.sim._compressors import Arithmetic, Enumerative
from gnuradio.jscc.sim._search import descend, measure_esn0, search_rate

BLOCKS = np.array(list(itertools.product([0, 1], repeat=9)), np.uint8)


def numbers(bits):
    return [sum(int(bit) << i for i, bit in enumerate(row)) for row in bits]


def best_error(length, kept, p):
    model = {"source_length": length, "channel_length": kept, "p": p}
    return jscc.limits.frame_error_rate(bound="optimal", channel="noiseless", **model)


def test_enumerative_coding_sorts_by_weight_and_then_colex():
    ordered = np.array(sorted(BLOCKS, key=lambda block: (block.sum(), *block[::-1])))
    whole, cut = Enumerative(9, 9, 0.1), Enumerative(9, 6, 0.1)
    assert numbers(whole.compress(ordered)) == list(range(512))
    assert (whole.decompress(whole.compress(ordered)) == ordered).all()
    assert (cut.decompress(cut.compress(ordered[:64])) == ordered[:64]).all()
    for rank in (64, 511):
        with pytest.raises(ValueError, match="more than 6 bits"):
            cut.compress(ordered[[rank]])


@pytest.mark.parametrize("kept", [5, 8, 18])
def test_arithmetic_coding_matches_exact_fractions(kept):
    coder, p = Arithmetic(9, kept, 0.23), Fraction(23, 100)
    compressed = coder.compress(BLOCKS)
    right = (coder.decompress(compressed) == BLOCKS).all(axis=1)
    for block, number, decoded in zip(BLOCKS, numbers(compressed), right, strict=True):
        low, width = Fraction(0), Fraction(1)
        for bit in block[::-1]:
            low, width = (low + width * (1 - p), width * p) if bit else (low, width * (1 - p))
        assert number == math.floor((low + width / 2) * 2**kept)
        assert decoded == (Fraction(number, 2**kept) >= low)


def test_blocks_that_do_not_fit_are_lost_at_the_best_possible_rate():
    scheme = Compression(Enumerative(128, 80, 0.11))
    [found] = jscc.simulate(scheme, channel="noiseless", frames=10_000, workers=1)
    assert found.fer_low < best_error(128, 80, 0.11) < found.fer_high
    assert found.lost_frames == found.frame_errors
    assert found.undetected_errors == 0


def test_separate_coding_adds_the_errors_of_its_parts():
    code = jscc.polar_code(source_length=40, channel_length=64, design_esn0=1)
    run = {"esn0": 1, "frames": 8000, "workers": 1}
    [channel] = jscc.simulate(code, list_size=1, **run)
    [both] = jscc.simulate(Separate(64, 0.11, code, list_size=1), **run)
    expected = 1 - (1 - channel.fer) * (1 - best_error(64, 40, 0.11))
    assert both.fer == pytest.approx(expected, rel=0.12)


@pytest.mark.parametrize("start", [-5, 21, 33, 500])
def test_descent_finds_the_bottom_from_either_side(start):
    assert descend(range(0, 100, 3), start, lambda x: 1 + abs(x - 34)) == (2, 33)


def test_rate_search_leaves_a_bad_rate():
    keywords = {"source_length": 64, "channel_length": 64, "p": 0.05, "design_esn0": 0}
    run = {"errors": 100, "frames": 3000, "workers": 1, "list_size": 4}
    bad = jscc.dpolar_code(compressed_length=18, **keywords)
    best, found = search_rate(bad, 0, splits=[(0, 0), (0, 8)], **run)
    before, after = (jscc.simulate(code, 0, **run)[0] for code in (bad, best))
    assert best.parameters["compressed_length"] > 18
    assert found.fingerprint == best.fingerprint
    assert after.fer_high < before.fer_low / 2


def test_measured_snr_matches_the_closed_form_of_a_repetition_code():
    code = jscc.polar_code(source_length=1, channel_length=8, design_esn0=0)
    found, _ = measure_esn0(code, 0.01, errors=200, workers=1, list_size=1)
    assert found.low < 4.323 - 10 * math.log10(8) < found.high < found.low + 0.6


def test_no_snr_is_measured_for_frames_that_a_code_cannot_carry():
    keywords = {"source_length": 32, "channel_length": 32, "compressed_length": 16}
    code = jscc.dpolar_code(p=0.05, design_esn0=0, **keywords)
    dense = np.random.default_rng(3).integers(0, 2, (20, 32))
    assert measure_esn0(code, 0.1, source=dense, workers=1, list_size=1)[0] is None
