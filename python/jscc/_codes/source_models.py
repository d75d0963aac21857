"""What a source's frames are like. The simulator, the limits, the test pattern, training and
the benchmarks all take their frames from here."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.arrays import Bits, Llrs, as_pmf
from .._support.checks import real

Reals = NDArray[np.float64]


class SideChannel:
    """What a decoder sees of each source bit: a copy with crossover `q`, or by a joint pmf."""

    def __init__(self, q: float | None = None, joint: ArrayLike | None = None) -> None:
        self._q = q
        if joint is None:
            q = real("q", q, 0, 1)
            self._transitions = np.array([[1 - q, q], [q, 1 - q]])
        else:
            rows = as_pmf("side_distribution", joint).reshape(2, -1)
            rows += 1e-300  # a bit that never occurs would divide by 0
            self._transitions = rows / rows.sum(axis=1, keepdims=True)

    def observe(self, rng: np.random.Generator, bits: Bits) -> Llrs:
        """Draws an observation of each bit, and gives its ln P(· | 1) / P(· | 0)."""
        # One search serves both rows, since the second row's steps lie from 1 to 2.
        steps = self._transitions.ravel().cumsum()[:-1]
        seen = np.searchsorted(steps, rng.random(bits.shape) + bits, side="right")
        with np.errstate(divide="ignore", invalid="ignore"):
            llrs = np.log(self._transitions[1] / self._transitions[0]).astype(np.float32)
        return np.asarray(np.tile(llrs, 2)[seen])

    def limit_keywords(self, p: float) -> dict[str, Any]:
        if self._q is not None:
            return {"p": p, "q": self._q}
        return {"side_distribution": (self._transitions * [[1 - p], [p]]).tolist()}


class SourceModel(ABC):
    """Frames of `length` bits from one source, or from several."""

    name: str
    """As the column `source` of a result file has it."""
    p: float | None = None
    """P(1), if the bits are independent."""
    side: SideChannel | None = None

    def __init__(self, length: int) -> None:
        self.length = length

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int, first: int = 0) -> Bits:
        """Frames of shape (sources, count, length). Recorded ones start at number `first`."""

    def limit_keywords(self, source: int = 0) -> dict[str, Any] | None:
        """How `limits` takes one source, or None if no limit is known for it."""
        return None


class SingleSource(SourceModel):
    """One source, whose frames can also follow from given random numbers, as a pattern's must."""

    uniforms: int
    """How many numbers a frame takes."""
    mean_ones: float

    @abstractmethod
    def from_uniforms(self, numbers: Reals) -> Bits:
        """Frames from numbers in [0, 1), of shape (..., uniforms), as the burst format defines."""


class Bernoulli(SingleSource):
    name = "bernoulli"
    p: float

    def __init__(self, length: int, p: float, side: SideChannel | None = None) -> None:
        super().__init__(length)
        self.p, self.side = real("p", p, 0, 1), side
        self.uniforms, self.mean_ones = length, self.p * length

    def draw(self, rng: np.random.Generator, count: int, first: int = 0) -> Bits:
        size = count * self.length
        words = rng.bit_generator.random_raw((size + 1) // 2).view(np.uint32)
        ones: Bits = (words[:size] < round(self.p * 2**32)).view(np.uint8)
        return ones.reshape(1, count, self.length)

    def from_uniforms(self, numbers: Reals) -> Bits:
        return np.asarray(numbers < self.p, np.uint8)

    def limit_keywords(self, source: int = 0) -> dict[str, Any]:
        return self.side.limit_keywords(self.p) if self.side else {"p": self.p, "q": None}


class Learned(SingleSource):
    """A ranked code's model of a sample: a weight, its ones anywhere, and then a mask."""

    name = "learned"

    def __init__(self, length: int, weights: list[float], mask: ArrayLike) -> None:
        super().__init__(length)
        self._pmf = np.array(weights) / sum(weights)
        self._mask = np.isin(np.arange(length), mask).astype(np.uint8)
        sums = np.cumsum(weights)
        self._steps = sums[:-1] / sums[-1]
        flips = float((1 - self._steps).sum()) / length
        self.uniforms = length + 1
        self.mean_ones = float(np.where(self._mask, 1 - flips, flips).sum())

    def draw(self, rng: np.random.Generator, count: int, first: int = 0) -> Bits:
        weights = rng.choice(len(self._pmf), (1, count, 1), p=self._pmf)
        bits: Bits = rng.permuted(np.arange(self.length) < weights, axis=2).view(np.uint8)
        return bits ^ self._mask

    def from_uniforms(self, numbers: Reals) -> Bits:
        weights = np.searchsorted(self._steps, numbers[..., -1:], side="right")
        ranks = np.argsort(numbers[..., :-1], kind="stable").argsort()
        return np.asarray((ranks < weights) ^ self._mask, np.uint8)


class Correlated(SourceModel):
    """Several sources with a joint pmf for each position, and the order of their decoding."""

    name = "distribution"

    def __init__(self, length: int, distribution: ArrayLike, order: Any = None) -> None:
        super().__init__(length)
        self._pmf = as_pmf("distribution", distribution).ravel()
        self.sources = self._pmf.size.bit_length() - 1
        if self._pmf.size != 2**self.sources:
            raise ValueError(
                f"distribution has {self._pmf.size} entries, but must have shape 2 × ... × 2"
            )
        self._order = list(range(self.sources)) if order is None else order
        self._letters = np.indices((2,) * self.sources, np.uint8).reshape(self.sources, -1)

    def draw(self, rng: np.random.Generator, count: int, first: int = 0) -> Bits:
        drawn = rng.choice(len(self._pmf), (count, self.length), p=self._pmf / self._pmf.sum())
        return np.take(self._letters, drawn, axis=1)

    def limit_keywords(self, source: int = 0) -> dict[str, Any] | None:
        """A source is given those that are decoded before it."""
        if not isinstance(self._order, list) or source not in self._order:
            return None  # time sharing has no single order
        kept = [source, *self._order[: self._order.index(source)]]
        joint = np.moveaxis(self._pmf.reshape((2,) * self.sources), kept, range(len(kept)))
        return {"side_distribution": joint.sum(tuple(range(len(kept), self.sources))).tolist()}


def side_channel(keywords: Mapping[str, Any]) -> SideChannel | None:
    if keywords.get("side_distribution") is not None:
        return SideChannel(joint=keywords["side_distribution"])
    return None if keywords.get("q") in (None, 0.5) else SideChannel(q=keywords["q"])


def from_keywords(length: int, keywords: Mapping[str, Any]) -> SourceModel | None:
    """The model that the keywords of a code or a scheme state, or None if they state none."""
    if "distribution" in keywords:
        return Correlated(length, keywords["distribution"], keywords.get("order"))
    model: SourceModel
    if keywords.get("weight_distribution") is not None:
        model = Learned(length, keywords["weight_distribution"], keywords.get("mask", []))
    elif keywords.get("side_distribution") is not None:
        ones = as_pmf("side_distribution", keywords["side_distribution"]).reshape(2, -1)[1]
        model = Bernoulli(length, round(float(ones.sum()), 12))
    elif "p" in keywords:
        model = Bernoulli(length, keywords["p"])
    else:
        return None
    model.side = side_channel(keywords)
    return model
