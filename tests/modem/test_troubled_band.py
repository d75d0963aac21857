"""The burst receiver among spurs, clicks, neighbours, Doppler and fading."""

import functools

import numpy as np
import pytest
from air import demodulate, source_bits, transmit
from bands import CASES, Bursts, Link
from gnuradio import jscc
from message_links import noise


@functools.cache
def bursts(esn0, count=60):
    return Bursts(esn0, count, seed=11)


def link_at(esn0, count=60):
    """Its noise does not depend on the tests that ran before."""
    link = bursts(esn0, count)
    link.rng = np.random.default_rng(12)
    return link


@pytest.mark.parametrize("name", CASES)
def test_the_cases_of_the_manual(name):
    esn0, trouble, wanted = CASES[name]
    link = link_at(esn0, 200)
    assert link.right(trouble(link)) >= wanted


@pytest.mark.parametrize(
    ("esn0", "trouble", "arguments"),
    [
        (-4.5, Link.carrier, [-5]),
        (-4.5, Link.carrier, [60]),
        (-4.5, Link.carriers, [30]),
        (-4.5, Link.wandering_carrier, [20]),
        (-4.5, Link.modulated_neighbour, [45]),
        (-4.5, Link.short_clicks, [0.02]),
        (-4.5, Link.clicks, [0.02, 60, 20]),
        (-4.5, Link.long_clicks, [0.05]),
        (-4.5, Link.drift, [1e-5]),
        (-4.5, Link.retune, [-0.02]),
        (-4.5, Link.gain_step, [12]),
        (-4.5, Link.gain_step, [-30]),
        (-3, Link.clipping, [6]),
        (0, Link.fading, [0.2, 0.004]),
        (3, Link.fading, [0.2, 0.0005]),
        (10, Link.fading, [1, 0.001]),
        (10, Link.fading, [1, 0.004]),
    ],
    ids=lambda value: getattr(value, "__name__", str(value)),
)
def test_other_forms_cost_no_frame_and_leave_the_llrs_true(esn0, trouble, arguments):
    link = link_at(esn0)
    got = link.receive(trouble(link, *arguments))
    assert np.sum((link.code.decoder().decode(got.llr).bits == link.bits).all(axis=1)) >= 59
    # A true LLR foretells how often its sign is wrong.
    signed = (got.llr * (2.0 * link.code.encode(link.bits) - 1)).ravel()
    foretold = 1 / (1 + np.exp(np.minimum(np.abs(signed), 50)))
    wrong = (1 - np.sign(signed)) / 2
    for part in (np.abs(signed) < 2, np.abs(signed) >= 2):
        expected = foretold[part].sum()
        assert 0.7 * expected - 20 < wrong[part].sum() < 1.15 * expected + 20


def test_the_llrs_follow_the_noise_through_a_long_click():
    link = link_at(0)
    second_half = link.within > 2990  # from the third frame on
    got = link.receive(link.quiet() + second_half * link.noise(10 * np.log10(3)))
    means = np.mean(got.llr * (2.0 * link.code.encode(link.bits) - 1), axis=1)
    first, last = means.reshape(-1, 4).mean(axis=0)[[0, 3]]
    assert (first, last) == pytest.approx((4, 1), rel=0.1)


@pytest.mark.parametrize(("esn0", "most"), [(-6, 0.07), (0, 0.05), (10, 0.05), (25, 0.05)])
def test_white_noise_costs_little_against_a_receiver_that_knows_the_channel(esn0, most):
    """This is the whole receiver's loss in dB. At −6 dB most of it is for finding the carrier."""
    link = link_at(esn0)
    samples = link.quiet()
    got, ideal = link.receive(samples), link.ideal(samples)
    assert link.loss(got.llr, ideal) < most
    assert got.status.band.spurs == 0
    assert got.status.band.blanked < 1e-4


def test_chance_peaks_in_a_strong_signal_are_not_taken_for_spurs():
    """One such cut costs its burst over 10 dB, and a threshold for noise makes six in these 100."""
    link = Bursts(25, 400)
    samples = link.quiet()
    assert link.loss(link.receive(samples).llr, link.ideal(samples)) < 0.05


def test_a_very_strong_burst_that_starts_suddenly_is_neither_notched_nor_blanked():
    code = jscc.preset("ranked-512")
    sent = np.pad(transmit(code, source_bits(code, 4)), 30_000)
    got = demodulate(code, sent + noise(len(sent), 60, np.random.default_rng(1)))
    assert (got.status.band.spurs, got.status.bursts) == (0, 1)
    assert got.status.band.blanked * len(sent) < 20
    assert got.status.esn0 > 30


def test_the_status_tells_what_was_met():
    link = link_at(-4.5)

    def status(samples):
        return link.receive(samples).status

    band = status(link.carrier(20)).band
    assert band.spurs == 1
    assert band.spur_frequency == pytest.approx(0.2003, abs=2e-3)
    assert band.spur_level == pytest.approx(20 - 10 * np.log10(1 + 10**0.45), abs=2)
    assert status(link.carriers(20)).band.spurs == 5
    # The samples of such a click that pass 16 times the usual power.
    assert status(link.clicks(0.02)).band.blanked == pytest.approx(0.02 * np.exp(-0.16), rel=0.1)
    assert status(link.drift(4e-6)).drift == pytest.approx(4e-6, rel=0.02)
    # I and Q each pass their RMS 32% of the time.
    assert status(link.clipping(0)).band.clipped == pytest.approx(1 - 0.683**2, abs=0.02)
    quiet = status(link.quiet())
    assert (quiet.band.clipped, quiet.band.samples, quiet.doppler_spread) == (0, len(link.sent), 0)
    assert 0.002 <= link_at(10).receive(link_at(10).fading()).status.doppler_spread <= 0.008


def test_max_drift_widens_the_search():
    link = link_at(-3)
    samples = link.sent * np.exp(1j * np.pi * 6e-5 * link.within**2) + link.noise()
    assert link.right(samples) < 30
    assert link.right(samples, max_drift=6e-5) == 60


def test_a_drift_beyond_the_search_gives_no_wrong_header():
    link = link_at(10, 200)
    for rate in (2.8e-5, 4e-5, 6e-5):
        samples = link.sent * np.exp(1j * np.pi * rate * link.within**2) + link.noise()
        got = link.receive(samples, max_drift=0)
        assert got.status.refused_bursts == 0
        assert np.all(np.diff(got.numbers) == 1)
        assert np.all(got.numbers < 200)
