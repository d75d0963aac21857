import itertools
import math

import numpy as np
import pytest
from gnuradio.jscc import limits
from scipy import integrate, stats

# From a separate implementation: (k, n, p, FER) and converse, normal, achievability in dB.
TABLE = [
    (512, 1024, 0.07, 1e-2, -6.93, -6.72, -6.66),
    (512, 1024, 0.07, 1e-3, -6.45, -6.23, -6.14),
    (512, 1024, 0.07, 1e-4, -6.08, -5.84, -5.72),
    (128, 128, 0.11, 1e-2, -0.45, 0.28, 0.63),
    (128, 128, 0.11, 1e-3, 0.40, 1.24, 1.82),
    (128, 128, 0.11, 1e-4, 1.07, 2.04, 2.91),
    (640, 1408, 0.5, 1e-3, -2.64, -2.54, -2.49),
    (640, 704, 0.11, 1e-3, -1.79, -1.61, -1.52),
]
SHORT = {"source_length": 128, "channel_length": 128}


@pytest.mark.parametrize("row", TABLE)
def test_limits_match_the_reference(row):
    k, n, p, fer, *expected = row
    found = [
        limits.required_esn0(source_length=k, channel_length=n, p=p, fer=fer, bound=bound)
        for bound in ("converse", "normal", "achievability")
    ]
    assert found == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("bound", ["shannon", "normal", "separate-normal"])
def test_no_snr_carries_a_whole_bit_in_each_use(bound):
    esn0 = limits.required_esn0(source_length=64, channel_length=64, fer=1e-3, bound=bound)
    assert esn0 == float("inf")


def test_shannon_limit_at_half_rate_is_the_textbook_value():
    esn0 = limits.required_esn0(source_length=1, channel_length=2, fer=1e-3, bound="shannon")
    assert esn0 + 10 * math.log10(2) == pytest.approx(0.187, abs=0.002)


def test_rayleigh_capacity_averages_awgn_over_the_gains():
    def at_gain(gain):
        return limits.capacity(2 + 10 * math.log10(gain)) * math.exp(-gain)

    expected = integrate.quad(at_gain, 1e-6, 40, epsabs=1e-6)[0]
    assert limits.capacity(2, "rayleigh") == pytest.approx(expected, abs=1e-5)


def test_third_order_term_matches_quadrature():
    def moment(power):
        def density(llr):
            return (1 - np.logaddexp(0, -llr) / math.log(2)) ** power

        return stats.norm(4, math.sqrt(8)).expect(density)

    margin = 128 * moment(1) - 70 + 0.5 * math.log2(128)
    expected = stats.norm.sf(margin / math.sqrt(128 * (moment(2) - moment(1) ** 2)))
    found = limits.frame_error_rate(source_length=70, channel_length=128, esn0=0, third_order=0.5)
    assert found == pytest.approx(expected, rel=1e-3)


def test_bounds_with_bias_and_side_information_match_monte_carlo():
    rng, k, n, p, q, snr = np.random.default_rng(1), 40, 24, 0.2, 0.1, 1.0
    joint = np.array([[(1 - p) * (1 - q), (1 - p) * q], [p * q, p * (1 - q)]])
    surprise = -np.log(joint / joint.sum(axis=0)).ravel()
    llr = rng.normal(4 * snr, math.sqrt(8 * snr), (100_000, n))
    margin = (math.log(2) - np.logaddexp(0, -llr)).sum(axis=1)
    margin -= rng.multinomial(k, joint.ravel(), len(llr)) @ surprise
    model = {"source_length": k, "channel_length": n, "p": p, "q": q, "esn0": 0}
    upper = np.exp(-margin.clip(min=0)).mean()
    lower = max((margin <= -g).mean() - math.exp(-g) for g in np.arange(0, 10, 0.05))
    assert limits.frame_error_rate(bound="achievability", **model) == pytest.approx(upper, 0.02)
    assert limits.frame_error_rate(bound="converse", **model) == pytest.approx(lower, 0.06)


def union_by_enumeration(k, n, p, q, llr, rng):
    """The bound's definition: every rival block, with every codeword that it could be given."""
    blocks, words = (np.array(list(itertools.product([0, 1], repeat=m))) for m in (k, n))
    total = 0
    for row in llr:  # of the word of all ones, which the channel's symmetry allows
        sent = rng.random(k) < p
        side = sent ^ (rng.random(k) < q)
        prior = math.log(p / (1 - p)) + np.where(side, 1, -1) * math.log((1 - q) / q)
        scores, own = np.sort(words @ row), sent @ prior + row.sum() - blocks @ prior
        below = (np.searchsorted(scores, own + margin) for margin in (-1e-9, 1e-9))
        total += min(np.sum(2**n - sum(below) / 2) / 2**n, 1)
    return total / len(llr)


@pytest.mark.parametrize(
    ("k", "n", "p", "q", "channel", "esn0"),
    [
        (4, 10, 0.5, 0.5, "awgn", -1),
        (9, 9, 0.11, 0.5, "awgn", 1),
        (8, 8, 0.2, 0.1, "rayleigh", 2),
        (9, 6, 0.11, 0.5, "noiseless", None),
    ],
)
def test_the_union_bound_matches_its_definition(k, n, p, q, channel, esn0):
    rng, shape = np.random.default_rng(1), (12_000, n)
    gains = rng.exponential(size=shape) if channel == "rayleigh" else np.ones(shape)
    mean = 4 * 10 ** ((esn0 or 0) / 10) * gains
    llr = 100 * gains if channel == "noiseless" else rng.normal(mean, np.sqrt(2 * mean))
    model = {"source_length": k, "channel_length": n, "p": p, "q": q, "channel": channel}
    found = limits.frame_error_rate(bound="rcu", esn0=esn0, **model)
    assert found == pytest.approx(union_by_enumeration(k, n, p, q, llr, rng), rel=0.05)
    assert found < 0.6 * limits.frame_error_rate(bound="achievability", esn0=esn0, **model)


def test_the_union_bound_of_a_good_channel_is_the_sum_over_distances():
    """With few messages and rare errors, the cap at 1 does nothing."""
    k, n, snr = 2, 64, 10 ** (-2 / 10)
    distances = np.arange(n + 1)
    pairwise = stats.binom.pmf(distances, n, 0.5) @ stats.norm.sf(np.sqrt(2 * distances * snr))
    found = limits.frame_error_rate(source_length=k, channel_length=n, esn0=-2, bound="rcu")
    assert found == pytest.approx(2**k * pairwise, rel=0.1)


@pytest.mark.parametrize("row", TABLE)
def test_the_union_bound_lies_between_the_others(row):
    k, n, p, fer, converse, _, achievability = row
    model = {"source_length": k, "channel_length": n, "p": p, "bound": "rcu"}
    assert limits.frame_error_rate(esn0=converse + 0.03, **model) > fer
    assert limits.frame_error_rate(esn0=achievability - 0.03, **model) < fer


def test_side_information_is_worth_the_same_as_a_bias():
    joint = [[0.445, 0.055], [0.055, 0.445]]
    models = {"p": 0.11}, {"p": 0.89}, {"q": 0.11}, {"side_distribution": joint}
    found = [limits.required_esn0(fer=1e-3, bound="converse", **SHORT, **m) for m in models]
    assert found == pytest.approx([found[0]] * 4, abs=1e-3)


@pytest.mark.parametrize("p", [0.11, 0.5, 0.8])
def test_best_compressor_keeps_the_likeliest_blocks(p):
    weights = np.array(list(itertools.product([0, 1], repeat=10))).sum(axis=1)
    falling = np.sort(p**weights * (1 - p) ** (10 - weights))[::-1]
    for kept in range(1, 12):
        model = {"source_length": 10, "channel_length": kept, "p": p, "channel": "noiseless"}
        best = limits.frame_error_rate(bound="optimal", **model)
        assert best == pytest.approx(falling[2**kept :].sum(), abs=1e-12)
        assert limits.frame_error_rate(bound="converse", **model) <= best + 1e-9
        assert limits.frame_error_rate(bound="achievability", **model) >= best - 1e-9


def test_required_length_counts_the_blocks_that_must_fit():
    heaviest = int(stats.binom.isf(1e-3, 512, 0.07))
    lighter, with_it = (sum(math.comb(512, w) for w in range(heaviest + i)) for i in (0, 1))
    found = limits.required_length(source_length=512, p=0.07, fer=1e-3, bound="optimal")
    assert math.log2(lighter) < found <= math.ceil(math.log2(with_it))
    assert limits.required_length(source_length=100, fer=1e-3) == 100


def test_separate_bound_is_the_best_sum_of_its_two_parts():
    def both(bound, kept):
        lengths = {"source_length": 128, "channel_length": kept}
        source = limits.frame_error_rate(p=0.11, channel="noiseless", bound="optimal", **lengths)
        lengths = {"source_length": kept, "channel_length": 128}
        return 1 - (1 - source) * (1 - limits.frame_error_rate(esn0=2, bound=bound, **lengths))

    for bound, separate in [("achievability", "separate"), ("normal", "separate-normal")]:
        found = limits.frame_error_rate(esn0=2, p=0.11, bound=separate, **SHORT)
        assert found == pytest.approx(min(both(bound, k) for k in range(75, 100)), rel=0.01)


def test_separation_costs_snr():
    model = {"source_length": 512, "channel_length": 1024, "fer": 1e-3}
    for source in {"p": 0.07}, {"q": 0.07}:
        joint, separate = (
            limits.required_esn0(bound=bound, **model, **source)
            for bound in ("achievability", "separate")
        )
        assert 0.5 < separate - joint < 1.5


@pytest.mark.parametrize("bound", [bound for bound in limits.BOUNDS if bound != "optimal"])
def test_targets_that_no_snr_decides(bound):
    assert limits.required_esn0(source_length=99, channel_length=50, fer=0.1, bound=bound) == np.inf
    if bound in ("shannon", "converse", "normal"):
        assert limits.required_esn0(p=0, fer=0.6, bound=bound, **SHORT) == -np.inf


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"p": 1.5}, "p is 1.5"),
        ({"q": math.nan}, "q is nan"),
        ({"fer": 0}, "fer is 0"),
        ({"source_length": 2**21}, "source_length is 2097152"),
        ({"channel_length": 1.5}, "channel_length is 1.5"),
        ({"bound": "best"}, "bound is 'best', but must be one of: shannon"),
        ({"bound": "optimal"}, "noiseless"),
        ({"bound": "converse", "third_order": 0.5}, "third_order is 0.5"),
        ({"channel": "noiseless"}, "channel is 'noiseless'"),
        ({"side_distribution": [0.5, 0.6]}, "sum of side_distribution is 1.1, but must be 1"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        limits.required_esn0(**{**SHORT, "fer": 1e-3, **change})
