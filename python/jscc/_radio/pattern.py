"""The test pattern, and the count of its errors."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import count

import numpy as np

from .._codes.code import Code
from .._support.arrays import Bits
from .._support.checks import real, whole
from .flowgraphs import Frame

_MAX_DRAWN_GAP = 20_000


class Pattern:
    """Frames that depend only on the seed and their number, so that a receiver may join late.

    They follow the code's model, as the simulator's do, unless `p` is given.
    """

    def __init__(self, code: Code, seed: int, p: float | None = None) -> None:
        self.length = code.source_length
        self.seed = whole("--seed", seed, 0)
        model = code.parameters
        self.p: float | None = None
        """None for a learned model."""
        if p is None and "weight_distribution" in model:
            sums = np.cumsum(model["weight_distribution"])
            self._steps = sums[:-1] / sums[-1]
            self._mask = np.isin(np.arange(self.length), model["mask"])
            flips = float((1 - self._steps).sum()) / self.length
            self.mean_ones = float(np.where(self._mask, 1 - flips, flips).sum())
        else:
            self.p = real("--p", model.get("p", 0.5) if p is None else p, 0, 1)
            self.mean_ones = self.p * self.length

    def frame(self, number: int) -> Bits:
        # NumPy promises the raw output of a bit generator, but not that of its distributions.
        words = np.random.Philox(key=self.seed, counter=number << 64).random_raw(self.length + 1)
        draws = (words >> np.uint64(32)) / 2**32
        if self.p is not None:
            return np.asarray(draws[:-1] < self.p, np.uint8)
        weight = np.count_nonzero(self._steps <= draws[-1])
        bits = self._mask.astype(np.uint8)
        bits[np.argsort(draws[:-1], kind="stable")[:weight]] ^= 1
        return bits

    def frames(self, total: int | None) -> Iterator[Bits]:
        return map(self.frame, count() if total is None else range(total))


class Tally:
    """Counts from the first frame that arrives, or over frames 0 to `expected` − 1."""

    def __init__(self, pattern: Pattern, expected: int | None) -> None:
        self._pattern, self._expected = pattern, expected
        self._next = None if expected is None else 0
        self._esn0_sum = 0.0
        self.counts: Counter[str] = Counter()
        """The fields of a `sim.Point`."""
        self.complete = False

    @property
    def received(self) -> int:
        return self.counts["frames"] - self.counts["lost_frames"]

    @property
    def esn0(self) -> float:
        """The mean estimate over the frames that were received, in dB."""
        return 10 * math.log10(self._esn0_sum / self.received) if self.received else math.nan

    def add(self, frame: Frame) -> None:
        if self.complete:
            return
        if self._expected is not None and frame.number >= self._expected:
            self.finish()
            return
        self._lose(frame.number)
        errors = int(np.count_nonzero(frame.bits != self._pattern.frame(frame.number)))
        self._esn0_sum += 10 ** (frame.esn0 / 10)
        self._count(1, errors, wrong=errors > 0, undetected_errors=errors > 0 and frame.ok)
        self._next = frame.number + 1
        self.complete = self._next == self._expected

    def finish(self) -> None:
        """Counts the expected frames that never came."""
        if self._expected is not None and not self.complete:
            self._lose(self._expected)
            self.complete = True

    def _lose(self, end: int) -> None:
        """The frames before `end` that did not arrive. Their bits count as all 0."""
        lost = range(end if self._next is None else self._next, end)
        for number in lost[:_MAX_DRAWN_GAP]:
            self._count(1, int(self._pattern.frame(number).sum()), wrong=True, lost_frames=1)
        if rest := len(lost[_MAX_DRAWN_GAP:]):  # drawing them all would stall the receiver
            self._count(rest, self._pattern.mean_ones, wrong=True, lost_frames=rest)

    def _count(self, frames: int, errors_each: float, *, wrong: bool, **more: int) -> None:
        self.counts.update(
            frames=frames,
            frame_errors=frames * wrong,
            bit_errors=round(frames * errors_each),
            bit_errors_squared=round(frames * errors_each**2),
            **{name: int(value) for name, value in more.items()},
        )
