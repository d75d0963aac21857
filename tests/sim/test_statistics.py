import math

import numpy as np
import pytest
from gnuradio import jscc
from gnuradio.jscc._support.estimate import Estimate
from gnuradio.jscc.sim import Point, Uncoded
from gnuradio.jscc.sim._curves import crossing, gap
from gnuradio.jscc.sim._link import _gaussian, link
from scipy import stats


def point(**fields):
    shape = {"esn0_db": 0, "family": "polar", "source_length": 100, "channel_length": 200}
    return Point(**(shape | fields))


def bpsk(esn0):
    return stats.norm.sf(math.sqrt(2 * 10 ** (esn0 / 10)))


def test_uncoded_bpsk_matches_the_q_function():
    for found in jscc.simulate("uncoded", [-6, 0, 4, 7], frames=3000, workers=1):
        expected = bpsk(found.esn0_db)
        assert abs(found.ber - expected) < 4 * math.sqrt(expected / 3e6)


def test_noise_is_white_and_gaussian_into_its_tails():
    noise = _gaussian(np.random.default_rng(1), 4_000_001).astype(float)
    edges = [-np.inf, *np.arange(-4.25, 4.3, 0.25), np.inf]
    expected = np.diff(stats.norm.cdf(edges)) * len(noise)
    assert stats.chisquare(np.histogram(noise, edges)[0], expected).pvalue > 0.01
    for lag in (1, 2_000_001):  # the second is the distance between the two of a pair
        for power in (1, 2):
            assert abs(np.corrcoef(noise[lag:] ** power, noise[:-lag] ** power)[0, 1]) < 0.003


def test_uncoded_bpsk_matches_the_rayleigh_formula():
    for found in jscc.simulate("uncoded", [0, 15], channel="rayleigh", frames=2000, workers=1):
        snr = 10 ** (found.esn0_db / 10)
        expected = (1 - math.sqrt(snr / (1 + snr))) / 2
        assert abs(found.ber - expected) < 4 * math.sqrt(expected / 2e6)


@pytest.mark.parametrize(("channel", "esn0"), [("awgn", -4), ("rayleigh", 1)])
def test_llrs_have_their_true_scale(channel, esn0):
    frames = link(Uncoded(2**18), esn0, channel=channel).frames(0, 1)
    llr, bits = frames.llr[0][0], frames.bits[0, 0]
    for centre in (-2, 1):
        ones = bits[abs(llr - centre) < 0.25].mean()
        assert math.log(ones / (1 - ones)) == pytest.approx(centre, abs=0.1)


@pytest.mark.parametrize("stop", [{"errors": 30}, {"frames": 60}])
def test_intervals_of_real_runs_cover_the_truth(stop):
    ber = bpsk(6.8)
    fer = 1 - (1 - ber) ** 256
    runs = [jscc.simulate(Uncoded(256), 6.8, seed=s, workers=1, **stop)[0] for s in range(200)]
    # 0.92 is two standard deviations below 0.95.
    assert 0.92 <= np.mean([run.fer_low <= fer <= run.fer_high for run in runs]) < 1
    assert 0.92 <= np.mean([run.ber_low <= ber <= run.ber_high for run in runs]) < 1


@pytest.mark.parametrize("errors", [1, 5, 100])
@pytest.mark.parametrize("fer", [0.3, 0.01])
def test_exact_coverage_of_a_run_that_stops_at_an_error(errors, fer):
    frames = errors + np.unique(stats.nbinom.ppf(np.arange(0.0005, 1, 0.001), errors, fer))
    points = [point(frames=int(n), frame_errors=errors) for n in frames]
    covered = frames[[p.fer_low <= fer <= p.fer_high for p in points]] - errors
    share = np.diff(stats.nbinom.cdf([covered.min() - 1, covered.max()], errors, fer))[0]
    assert 0.945 <= share <= (0.965 if errors == 100 else 1)


@pytest.mark.parametrize("bursts", [10, 100])
def test_ber_interval_allows_for_bursts(bursts):
    rng, covered = np.random.default_rng(2), []
    for _ in range(1000):
        sizes = rng.integers(1, 40, rng.binomial(10_000, bursts / 10_000))
        counts = {"bit_errors": sizes.sum(), "bit_errors_squared": sizes @ sizes}
        found = point(frames=10_000, frame_errors=len(sizes), **counts)
        covered.append(found.ber_low <= bursts / 10_000 * 0.2 <= found.ber_high)
    assert 0.935 <= np.mean(covered) <= 0.995


def test_no_errors_give_an_upper_bound():
    found = point(frames=1000)
    assert found.fer == found.fer_low == found.ber_low == 0
    assert found.fer_high == found.ber_high == pytest.approx(1 - 0.025 ** (1 / 1000))


def test_crossing_interpolates_on_a_log_scale_and_never_extrapolates():
    curve = [
        point(esn0_db=x, frames=frames, frame_errors=errors, source_p=0.5)
        for x, frames, errors in [(1, 10**6, 100), (0, 10**4, 100), (2, 10**6, 0)]
    ]
    found = crossing(curve, 1e-3)
    assert found.value == pytest.approx(0.5)
    assert (found.low, found.high) == pytest.approx((0.455, 0.542), abs=0.002)
    assert crossing(curve, 0.1) is crossing(curve, 1e-5) is None
    limit = jscc.limits.required_esn0(source_length=100, channel_length=200, fer=1e-3)
    assert gap(curve, 1e-3).value == pytest.approx(0.5 - limit)


def test_differences_add_their_doubts_in_quadrature():
    assert Estimate(10, 7, 16).minus(Estimate(0, -8, 4)) == (10, 5, 20)
