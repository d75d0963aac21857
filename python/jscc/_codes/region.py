"""What correlated sources need: their distribution, and the rates that can carry them."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.arrays import as_bits, as_numbers, as_pmf
from .._support.checks import real, whole

_MAX_SOURCES = 16


def estimate_distribution(
    samples: Sequence[ArrayLike], *, smoothing: float = 0.5
) -> NDArray[np.float64]:
    """The joint pmf, of shape 2 × ... × 2, from one array of bits for each source.

    The arrays have one shape, and equal positions belong together. `smoothing` is added to the
    count of each outcome, so that one which the sample lacks is still possible.
    """
    smoothing = real("smoothing", smoothing, 0, 1e15)
    if not 1 <= len(samples) <= _MAX_SOURCES:
        raise ValueError(
            f"samples has {len(samples)} entries, but must have 1 to {_MAX_SOURCES}: one array "
            "for each source"
        )
    arrays = [as_numbers(f"samples[{i}]", bits) for i, bits in enumerate(samples)]
    shape = arrays[0].shape
    if not shape or not math.prod(shape):
        raise ValueError(f"samples[0] has shape {shape}, but must be an array of at least one bit")
    outcomes: NDArray[Any] = np.zeros(shape, np.uint16)
    for i, bits in enumerate(arrays):
        if bits.shape != shape:
            raise ValueError(f"samples[{i}] has shape {bits.shape}, but must have shape {shape}")
        outcomes = 2 * outcomes + as_bits(f"samples[{i}]", bits, shape[-1])
    counts = np.bincount(outcomes.ravel(), minlength=2 ** len(samples)) + smoothing
    return np.reshape(counts / counts.sum(), (2,) * len(samples))


class RateRegion:
    """The rates, in channel uses per source bit, at which long codes can carry all sources.

    Args:
        distribution: the sources' joint pmf, of shape 2 × ... × 2.
        esn0: Es/N0 in dB of BPSK over AWGN; one value, or one for each channel. By default the
            channels are noiseless, which gives the Slepian-Wolf region.
    """

    def __init__(self, distribution: ArrayLike, esn0: float | Sequence[float] = math.inf) -> None:
        from ..limits import capacity  # SciPy is slow to import

        pmf = as_pmf("distribution", distribution)
        count = pmf.size.bit_length() - 1
        if not 1 <= count <= _MAX_SOURCES or pmf.shape not in ((2,) * count, (2**count,)):
            raise ValueError(
                f"distribution has shape {pmf.shape}, but must have shape 2 × ... × 2, with at "
                f"most {_MAX_SOURCES} axes"
            )
        snrs = as_numbers("esn0", esn0).ravel().tolist()
        if len(snrs) not in (1, count):
            raise ValueError(f"esn0 is {esn0}, but must be one number, or a list of {count}")
        self._pmf = pmf.reshape((2,) * count)
        self.capacities = np.resize([1.0 if x == math.inf else capacity(x) for x in snrs], count)
        """Each channel's capacity, in bits per use."""

    def _entropy(self, sources: Iterable[int]) -> float:
        mass = np.ravel(self._pmf.sum(axis=tuple(set(range(self._pmf.ndim)) - set(sources))))
        return float(-mass[mass > 0] @ np.log2(mass[mass > 0]))

    @property
    def constraints(self) -> dict[tuple[int, ...], float]:
        """For each set of sources, its entropy in bits given all the others.

        The sum of rate × capacity over the set must be at least that.
        """
        sources = range(self._pmf.ndim)
        whole = self._entropy(sources)
        return {
            some: max(whole - self._entropy(set(sources) - set(some)), 0)
            for size in sources
            for some in itertools.combinations(sources, size + 1)
        }

    def corner(self, order: Sequence[int] | None = None) -> NDArray[np.float64]:
        """Each source's least rate, if they are decoded in this order; by default rising."""
        sources = list(range(self._pmf.ndim))
        decoded = sources if order is None else [whole("order", i, 0) for i in order]
        if sorted(decoded) != sources:
            raise ValueError(f"order is {order}, but must be a permutation of {sources}")
        steps = np.diff([self._entropy(decoded[:i]) for i in range(len(decoded) + 1)])
        return np.asarray(np.maximum(steps, 0)[np.argsort(decoded)] / self.capacities, float)

    def __contains__(self, rates: ArrayLike) -> bool:
        """Whether these rates, one for each source, lie in the region or on its edge."""
        given = as_numbers("rates", rates)
        if given.shape != self.capacities.shape:
            raise ValueError(
                f"rates is {rates!r}, but must be a list of {len(self.capacities)} rates"
            )
        bits = given * self.capacities
        return all(bits[list(some)].sum() >= h - 1e-9 for some, h in self.constraints.items())
