"""Moves a signal between a modem's samples and those of a radio or a recording.

Going down, the signal is turned to 0 Hz, decimated in a few whole steps, and resampled by the
ratio that is left. Going up is the reverse. The stages are GNU Radio's own blocks.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import blocks
from gnuradio import filter as filters

from .._support.checks import real, whole

HALF_WIDTH = 0.675
"""From the signal's centre to its edge, in symbol rates: half of 1 + the roll-off of 0.35."""
PASSBAND = 0.4
"""The response is flat this far from the centre, as a fraction of the lower of the two rates.

It has fallen by 0.6, so what is aliased lands outside the flat part, and noise stays nearly white.
"""
AUDIO_RATE, AUDIO_SYMBOL_RATE, AUDIO_OFFSET = 48_000.0, 1200.0, 1500.0
"""Sound's defaults. The signal then fills 690 to 2310 Hz, which an SSB transceiver passes."""
RADIO_RATE = 1e6

_STOPBAND_DB = 80  # more than the range of a 12-bit converter
_ARMS = 32  # of the polyphase filter; it interpolates between them with an error below −70 dB
_LARGEST_STEP = 10
_SAME_RATE = 1e-6


def _low_pass(rate: float, passband: float, stopband: float, gain: float) -> list[float]:
    """By Kaiser's formulas. GNU Radio's firdes makes such a window a quarter too short."""
    half = math.ceil((_STOPBAND_DB - 7.95) / 14.36 * rate / (stopband - passband) / 2)
    window = np.kaiser(2 * half + 1, 0.1102 * (_STOPBAND_DB - 8.7))
    taps = window * np.sinc((passband + stopband) / rate * np.arange(-half, half + 1))
    return [float(tap) for tap in taps * gain / taps.sum()]


def least_rate(symbol_rate: float, offset: float) -> float:
    """The sample rate whose flat band holds the signal."""
    return max((abs(offset) + HALF_WIDTH * symbol_rate) / PASSBAND, 2 * symbol_rate)


@dataclass(frozen=True)
class Band:
    """Where a signal lies in some samples. Rates and the offset are in hertz."""

    rate: float
    symbol_rate: float
    samples_per_symbol: int
    offset: float = 0
    real: bool = False
    """Sound, in which the signal has a mirror image at −offset."""

    def __post_init__(self) -> None:
        whole("samples_per_symbol", self.samples_per_symbol, 2, 64)
        if not (self.offset or self.real or self._resamples):
            return
        widest = self.rate / 4 / HALF_WIDTH if self.real else self.rate / 2
        if not 1 <= self.symbol_rate <= widest * 1.01:  # a crystal's error is no reason to refuse
            raise ValueError(
                f"symbol_rate is {self.symbol_rate:.9g}, but must be from 1 to {widest:.6g} at "
                f"{self.rate:.9g} samples a second"
            )
        edge = HALF_WIDTH * self.symbol_rate
        high = self.rate / 2 - edge
        low = edge if self.real else -high
        if not low <= self.offset <= high:
            raise ValueError(
                f"offset is {self.offset:.9g}, but must be from {low:.6g} to {high:.6g} Hz, for "
                f"{self.symbol_rate:.9g} symbols a second to fit in {self.rate:.9g} samples"
            )

    @property
    def link_rate(self) -> float:
        """The modem's samples in a second."""
        return self.symbol_rate * self.samples_per_symbol

    @property
    def delay(self) -> float:
        """The filters hold less than this many seconds. Zeros after the signal push it out."""
        return 128 / min(self.rate, self.link_rate) if self._resamples else 0

    @property
    def _resamples(self) -> bool:
        return abs(self.rate / self.link_rate - 1) > _SAME_RATE

    def down(self) -> list[Any]:
        """The blocks from those samples to the modem's. Sound is complex here, with Q at 0."""
        chain = self._rotator(-self.offset)
        steps, rate = self._steps()
        for step, taps in steps:
            chain.append(filters.fir_filter_ccf(step, taps))
        return chain + self._resampler(rate, self.link_rate)

    def up(self) -> list[Any]:
        """The blocks from the modem's samples to those. Sound is their real part."""
        steps, rate = self._steps()
        chain = self._resampler(self.link_rate, rate)
        for step, taps in reversed(steps):
            chain.append(filters.interp_fir_filter_ccf(step, [step * tap for tap in taps]))
        return chain + self._rotator(self.offset)

    def _rotator(self, frequency: float) -> list[Any]:
        return [blocks.rotator_cc(2 * math.pi * frequency / self.rate)] if frequency else []

    def _steps(self) -> tuple[list[tuple[int, list[float]]], float]:
        """Each whole step with its taps, and the rate after them: under four times the modem's."""
        steps, rate, keep = [], self.rate, (1 - PASSBAND) * self.link_rate
        while (step := min(int(rate / self.link_rate / 2), _LARGEST_STEP)) > 1:
            steps.append((step, _low_pass(rate, keep, rate / step - keep, 1)))
            rate /= step
        return steps, rate

    def _resampler(self, before: float, after: float) -> list[Any]:
        if not self._resamples:
            return []
        lower = min(before, after)
        taps = _low_pass(_ARMS * before, PASSBAND * lower, (1 - PASSBAND) * lower, _ARMS)
        return [filters.pfb_arb_resampler_ccf(after / before, taps, _ARMS)]


def crystal(ppm: float) -> float:
    """The true frequency of an oscillator, over the one that it was set to."""
    return 1 + 1e-6 * real("ppm", ppm, -1000, 1000)
