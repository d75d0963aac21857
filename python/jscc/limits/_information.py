"""Distributions of information, in nats, for one letter and for a whole frame."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft, special, stats

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Variable:
    """A discrete random variable."""

    values: Floats
    weights: Floats

    @property
    def mean(self) -> float:
        return float(self.weights @ self.values)

    @property
    def variance(self) -> float:
        return max(float(self.weights @ (self.values - self.mean) ** 2), 0.0)

    def __neg__(self) -> "Variable":
        return Variable(-self.values, self.weights)


def source_information(joint: Floats) -> Variable:
    """−ln P(bit | side), from their joint pmf with the bit on the first axis."""
    possible = joint > 0
    side = np.broadcast_to(joint.sum(axis=0), joint.shape)
    return Variable(np.log(side[possible] / joint[possible]), joint[possible])


def channel_information(channel: str, esn0: float) -> Variable:
    """The information density ln 2 − ln(1 + e^−LLR) of one use with a uniform input."""
    if channel == "noiseless":
        return Variable(np.array([math.log(2)]), np.ones(1))
    snr = 10 ** (esn0 / 10)
    # Beyond an LLR of 50 the density is constant, and below −50 there is no probability.
    if channel == "awgn":
        mean, deviation = 4 * snr, math.sqrt(8 * snr)
        top = min(mean + 10 * deviation, 50)
        edges = np.linspace(min(max(mean - 10 * deviation, -50), 0), top, 4001)
        below = special.ndtr((edges - mean) / deviation)
    else:  # with Rayleigh gains, the LLR has a two-sided exponential distribution
        right = (math.sqrt(1 + 1 / snr) - 1) / 2
        left = right + 1
        edges = np.linspace(-40 / left, min(40 / right, 50), 8001)
        lower, upper = right * np.exp(left * edges.clip(max=0)), left * np.exp(-right * edges)
        below = np.where(edges < 0, lower, left + right - upper) / (left + right)
    below[0], below[-1] = 0, 1
    llr = (edges[1:] + edges[:-1]) / 2
    return Variable(math.log(2) - np.logaddexp(0, -llr), np.diff(below))


def total(*terms: tuple[int, Variable]) -> Variable:
    """The sum of so many independent copies of each variable, on a lattice, by one FFT."""
    mean = sum(count * term.mean for count, term in terms)
    variance = sum(count * term.variance for count, term in terms)
    # Sharing each value between two lattice points keeps the mean, and this step keeps the
    # variance within 0.01%.
    step = max(0.02 * math.sqrt(variance / sum(count for count, _ in terms)), 0.002)
    # The FFT's sum is circular, so it spans 14 deviations each way, and 100 nats for long tails.
    size = fft.next_fast_len(math.ceil(2 * (14 * math.sqrt(variance) + 100) / step), real=True)
    spectrum, origin = np.ones(size // 2 + 1, complex), 0.0
    for count, term in terms:
        anchor = term.values[term.weights.argmax()]
        index, part = np.divmod((term.values - anchor) / step, 1)
        cells = index.astype(int)
        pmf = np.bincount(cells % size, term.weights * (1 - part), size)
        pmf += np.bincount((cells + 1) % size, term.weights * part, size)
        factor = fft.rfft(pmf)
        # Powers are slow, and one below e^−50 vanishes in the rounding of the others.
        alive = np.abs(factor) > math.exp(-50 / count)
        spectrum[~alive] = 0
        spectrum[alive] *= factor[alive] ** count
        origin += count * anchor
    cells = np.arange(size) + round((mean - origin) / step) - size // 2
    return Variable(origin + cells * step, fft.irfft(spectrum, size)[cells % size])


def random_coding_error(margin: Variable, needed: ArrayLike) -> Floats:
    """E[min(1, e^(needed − margin))] for a variable on a lattice, such as `total` gives."""
    values, weights = margin.values, margin.weights.clip(min=1e-300)
    beyond = np.logaddexp.accumulate((np.log(weights) - values)[::-1])[::-1]
    error = np.cumsum(margin.weights) - weights + np.exp(values + beyond)
    return np.asarray(np.interp(np.asarray(needed), values, error))


def best_compression_error(length: int, p: float, kept: ArrayLike) -> Floats:
    """The probability that a block is not among the 2^kept likeliest ones."""
    p, weights = min(p, 1 - p), np.arange(length + 1)
    sizes = -special.betaln(weights + 1, length - weights + 1) - math.log(length + 1)
    counts = np.logaddexp.accumulate(sizes)
    room = np.asarray(kept) * math.log(2)
    cut = np.searchsorted(counts, room).clip(max=length)  # the weight that fits only in part
    left_out = -np.expm1((room - counts[cut]).clip(max=0)) * np.exp(counts[cut] - sizes[cut])
    error = stats.binom.sf(cut, length, p) + stats.binom.pmf(cut, length, p) * left_out
    return np.where(np.asarray(kept) >= length, 0.0, error)
