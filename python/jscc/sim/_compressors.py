"""Classic compressors cut to a fixed length, as baselines.

Both map a block to a number: the sum of one table entry for each 1, from the last 1 to the first.
Numbers are Python integers in NumPy arrays, so each step handles a whole batch of frames.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .._support.arrays import Bits
from .._support.checks import real, whole
from .._support.errors import UnrepresentableError

Numbers = NDArray[np.object_]
_LONGEST = 2048  # the tables grow with the cube of the length


def _to_bits(numbers: Numbers, length: int) -> Bits:
    size = (length + 7) // 8
    data = np.frombuffer(b"".join(n.to_bytes(size, "little") for n in numbers), np.uint8)
    return np.unpackbits(data.reshape(-1, size), axis=1, count=length, bitorder="little")


def _from_bits(bits: Bits) -> Numbers:
    rows = np.packbits(bits, axis=1, bitorder="little")
    return np.array([int.from_bytes(row.tobytes(), "little") for row in rows], object)


def _ones(bits: Bits) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]:
    """Each 1's frame, its position, and how many come before it in the frame."""
    frame, position = np.nonzero(bits)
    return frame, position, np.arange(len(frame)) - np.searchsorted(frame, frame)


def _take(row: Numbers, left: Numbers, frames: NDArray[np.intp]) -> NDArray[np.intp]:
    """Takes from each frame's number the largest entry that fits. Gives its position, or −1."""
    position = np.searchsorted(row, left[frames], side="right") - 1
    left[frames[position >= 0]] -= row[position[position >= 0]]
    return position


class Enumerative:
    """The best fixed-length compressor for p < 0.5: a block's rank, by weight and then colex."""

    name = "enumerative"

    def __init__(self, length: int, kept: int, p: float) -> None:
        self.length = whole("length", length, 1, _LONGEST)
        self.kept = whole("kept", kept, 1, length)
        self.p = real("p", p, 0, 0.5)
        counts = np.array([0, *(math.comb(length, weight) for weight in range(length + 1))], object)
        self._lighter = np.cumsum(counts)
        self._heaviest = int(np.searchsorted(self._lighter, 2**kept)) - 1
        self._table = np.zeros((self._heaviest + 1, length), object)
        self._table[0] = 1
        for j in range(1, self._heaviest + 1):  # row j holds C(position, j)
            self._table[j, 1:] = np.cumsum(self._table[j - 1, :-1])

    def compress(self, bits: Bits) -> Bits:
        """Raises UnrepresentableError if some block's rank does not fit."""
        weights = bits.sum(axis=1, dtype=int)
        if weights.max(initial=0) <= self._heaviest:
            frame, position, before = _ones(bits)
            ranks = self._lighter[weights]
            np.add.at(ranks, frame, self._table[before + 1, position])
            if ranks.max(initial=0) < 2**self.kept:
                return _to_bits(ranks, self.kept)
        raise UnrepresentableError(f"a block's rank needs more than {self.kept} bits")

    def decompress(self, compressed: Bits) -> Bits:
        left = _from_bits(compressed)
        weights = np.searchsorted(self._lighter, left, side="right") - 1
        left -= self._lighter[weights]
        bits = np.zeros((len(left), self.length), np.uint8)
        for j in range(weights.max(initial=0), 0, -1):
            frames = np.flatnonzero(weights >= j)
            bits[frames, _take(self._table[j], left, frames)] = 1
        return bits


class Arithmetic:
    """Arithmetic coding with no rounding to speak of. It sends its interval's midpoint, cut."""

    name = "arithmetic"
    _GUARD = 64  # binary digits beyond those that are sent

    def __init__(self, length: int, kept: int, p: float) -> None:
        self.length = whole("length", length, 1, _LONGEST // 4)
        self.kept = whole("kept", kept, 1, 2 * length)
        self.p = real("p", p, 1e-6, 0.5)
        one = Fraction(p).limit_denominator(10**6)
        a, b = one.numerator, one.denominator
        # width[t, m] is the probability of m bits with t ones among them, in fixed point.
        scale = 2 ** (kept + self._GUARD)
        zeros = np.array([(b - a) ** m for m in range(length + 1)], object)
        totals = np.array([b**m for m in range(length + 1)], object)
        width = np.zeros((length + 1, length + 1), object)
        for t in range(length + 1):
            width[t, t:] = scale * a**t * zeros[: length + 1 - t] // totals[t:]
        self._widths = width[:, length]
        # A 1 skips the interval of a 0 in its place, which is never empty.
        self._table = np.maximum(width[:, :0:-1], 1)

    def compress(self, bits: Bits) -> Bits:
        weights = bits.sum(axis=1, dtype=int)
        frame, position, before = _ones(bits)
        middle = self._widths[weights] // 2
        np.add.at(middle, frame, self._table[weights[frame] - 1 - before, position])
        return _to_bits(np.minimum(middle >> self._GUARD, 2**self.kept - 1), self.kept)

    def decompress(self, compressed: Bits) -> Bits:
        left = _from_bits(compressed) << self._GUARD
        bits = np.zeros((len(left), self.length), np.uint8)
        frames, last = np.arange(len(left)), np.full(len(left), self.length)
        for t, row in enumerate(self._table[:-1]):
            position = _take(row[: self.length - t], left, frames)
            more = (position >= 0) & (position < last)
            frames, last = frames[more], position[more]
            bits[frames, last] = 1
            if not len(frames):
                break
        return bits
