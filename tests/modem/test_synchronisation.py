"""The receiver's accuracy, through GNU Radio's channel models."""

import numpy as np
import pytest
from air import (
    Channel,
    demodulate,
    frame_errors,
    ideal_llr,
    modem_llr,
    source_bits,
    through,
    transmit,
)
from gnuradio import jscc
from scipy import special

CODE = jscc.preset("dpolar-512")


def signed(code, bits, llr):
    """Positive where the LLR is right."""
    return llr * (2.0 * code.encode(bits) - 1)


def information(llr):
    """The rate that a decoder which trusts these signed LLRs can reach, in bits."""
    return 1 - np.mean(np.logaddexp(0, -llr)) / np.log(2)


def capacity(esn0):
    nodes, weights = special.roots_hermitenorm(60)
    mean = 4 * 10 ** (esn0 / 10)
    losses = np.logaddexp(0, -(mean + np.sqrt(2 * mean) * nodes))
    return 1 - weights @ losses / weights.sum() / np.log(2)


def test_llrs_at_minus_6_db_are_true_and_lose_little():
    bits = source_bits(CODE, 40)
    llr = np.array([signed(CODE, bits, modem_llr(CODE, bits, -6.2, seed)) for seed in range(12)])
    assert llr.any(axis=-1).all()
    assert capacity(-6.2 - 0.25) < information(llr) < capacity(-6.2 + 0.05)
    for size in (0.5, 1, 2, 3):  # a true LLR is the log of its odds of being right
        odds = np.sum(abs(llr - size) < 0.2) / np.sum(abs(llr + size) < 0.2)
        assert np.log(odds) == pytest.approx(size, rel=0.06)


@pytest.mark.parametrize(("name", "esn0"), [("ranked-512", -6.7), ("dpolar-512", -5.2)])
def test_frame_errors_lie_within_0_3_db_of_ideal_bpsk(name, esn0):
    """Near FER 1e-1, where few frames tell. `tests/air.py` measures the loss at 1e-2."""
    code = jscc.preset(name)
    modem, _ = frame_errors(code, modem_llr, esn0, 1600)
    better, worse = (frame_errors(code, ideal_llr, esn0 + d, 1600)[0] for d in (0.3, -0.3))
    assert better < modem < worse


@pytest.mark.parametrize(
    ("esn0", "sps", "frames_per_burst", "channel"),
    [
        (-6, 2, 4, {"frequency": -0.1, "ppm": 50}),
        (-6, 5, 1, {"frequency": 0.0377, "dc": 30j}),
        (-6, 16, 4, {"frequency": 0.1}),
        (-6, 4, 48, {"ppm": -100, "wander": 0.2}),
        (0, 4, 4, {"gain_db": -180, "frequency": 0.003}),
        (0, 4, 4, {"gain_db": 180, "frequency": -0.07}),
        (10, 4, 4, {"wander": 1, "ppm": 100}),
        (20, 4, 4, {"frequency": 0.05, "ppm": -50, "dc": 1}),
    ],
)
def test_estimates_are_right(esn0, sps, frames_per_burst, channel):
    bits = source_bits(CODE, 48)
    air = through(transmit(CODE, bits, sps, frames_per_burst), Channel(esn0, sps=sps, **channel))
    got = demodulate(CODE, air, sps, frames_per_burst)
    assert got.numbers.tolist() == list(range(48))
    assert np.mean(got.esn0) == pytest.approx(esn0, abs=0.35 if esn0 < 10 else 0.8)
    np.testing.assert_allclose(got.frequency, channel.get("frequency", 0), atol=3e-4)
    assert information(signed(CODE, bits, got.llr)) > capacity(esn0 - 0.35) - 1e-3


def test_the_frequency_range_is_a_parameter():
    air = through(transmit(CODE, source_bits(CODE, 4)), Channel(-4, frequency=-0.9))
    assert len(demodulate(CODE, air).numbers) == 0
    assert demodulate(CODE, air, max_frequency_offset=1).frequency == pytest.approx(-0.9, abs=1e-3)


def test_bursts_60_db_apart_at_other_frequencies_follow_each_other():
    bits = source_bits(CODE, 24)
    pieces = [
        through(burst, Channel(0, gain_db=-60 * (i % 2), frequency=0.03 * (i - 3), seed=i + 1))
        for i, burst in enumerate(np.split(transmit(CODE, bits), 6))
    ]
    got = demodulate(CODE, np.concatenate(pieces))
    assert np.array_equal(CODE.decoder().decode(got.llr).bits, bits)
