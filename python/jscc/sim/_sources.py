"""The bits that a simulation sends. A source draws frames of shape (sources, count, length)."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.arrays import Bits, Llrs, as_bits, as_numbers, as_pmf
from .._support.checks import real
from ._schemes import Scheme, digest


class Source(Protocol):
    name: str
    p: float | None

    def draw(self, rng: np.random.Generator, first: int, count: int, length: int) -> Bits: ...


class Bernoulli:
    name = "bernoulli"

    def __init__(self, p: float) -> None:
        self._p = real("p", p, 0, 1)
        self.p: float | None = self._p

    def draw(self, rng: np.random.Generator, first: int, count: int, length: int) -> Bits:
        words = rng.bit_generator.random_raw((count * length + 1) // 2).view(np.uint32)
        ones: Bits = (words[: count * length] < round(self._p * 2**32)).view(np.uint8)
        return ones.reshape(1, count, length)


class Correlated:
    name = "distribution"
    p: float | None = None

    def __init__(self, distribution: ArrayLike, sources: int) -> None:
        self._pmf = as_pmf("distribution", distribution).ravel()
        self._letters = np.indices((2,) * sources, np.uint8).reshape(sources, -1)

    def draw(self, rng: np.random.Generator, first: int, count: int, length: int) -> Bits:
        drawn = rng.choice(len(self._pmf), (count, length), p=self._pmf / self._pmf.sum())
        return np.take(self._letters, drawn, axis=1)


class Learned:
    """A ranked code's model of a sample: a weight, its ones anywhere, and then a mask."""

    name = "learned"
    p: float | None = None

    def __init__(self, weights: list[float], mask: list[int]) -> None:
        self._pmf, self._mask = np.array(weights) / sum(weights), mask

    def draw(self, rng: np.random.Generator, first: int, count: int, length: int) -> Bits:
        weights = rng.choice(len(self._pmf), (1, count, 1), p=self._pmf)
        bits: Bits = rng.permuted(np.arange(length) < weights, axis=2).view(np.uint8)
        bits[..., self._mask] ^= 1
        return bits


class Recorded:
    """The user's frames, each once in a pass. A shuffled order makes any first part a sample."""

    p: float | None = None

    def __init__(self, frames: Bits, seed: int) -> None:
        packed = np.packbits(frames, axis=1)
        self.name = f"data {digest(packed.tobytes())} ({len(frames)} frames)"
        self._packed = np.random.default_rng(seed).permutation(packed)

    def draw(self, rng: np.random.Generator, first: int, count: int, length: int) -> Bits:
        rows = self._packed[np.arange(first, first + count) % len(self._packed)]
        return np.unpackbits(rows, axis=1, count=length)[None]


def side_channel(model: Mapping[str, Any]) -> NDArray[np.float64] | None:
    """P(observation | source bit), shape (2, observations), if a code has side information."""
    if model.get("side_distribution") is not None:
        joint = np.reshape(model["side_distribution"], (2, -1)) + 1e-300
        return np.asarray(joint / joint.sum(axis=1, keepdims=True))
    if model.get("q") in (None, 0.5) or "distribution" in model:
        return None
    q = real("q", model["q"], 0, 1)
    return np.array([[1 - q, q], [q, 1 - q]])


def side_llrs(rng: np.random.Generator, bits: Bits, channel: NDArray[np.float64]) -> Llrs:
    """Draws an observation of each bit, and gives ln P(observation | 1) / P(observation | 0)."""
    # One search serves both rows, since the second row's steps lie from 1 to 2.
    steps = channel.ravel().cumsum()[:-1]
    seen = np.searchsorted(steps, rng.random(bits.shape) + bits, side="right")
    with np.errstate(divide="ignore", invalid="ignore"):
        llrs = np.log(channel[1] / channel[0]).astype(np.float32)
    return np.asarray(np.tile(llrs, 2)[seen])


def _frames(source: ArrayLike, length: int) -> Bits:
    bits = as_numbers("source", source)
    if bits.size < length:
        raise ValueError(f"source has {bits.size} bits, but must hold a frame of {length}")
    if bits.ndim == 1:
        bits = bits[: len(bits) // length * length].reshape(-1, length)
    return as_bits("source", bits, length).reshape(-1, length)


def choose_source(scheme: Scheme, p: float | None, source: ArrayLike | None, seed: int) -> Source:
    """The user's data, or a Bernoulli source, or else the scheme's own model."""
    model = scheme.parameters
    if p is not None and source is not None:
        raise ValueError("p and source are both given, but only one may be")
    if "distribution" in model:
        if p is not None or source is not None:
            raise ValueError("a distributed code takes neither p nor source: it has a distribution")
        return Correlated(model["distribution"], len(scheme.channel_lengths))
    if source is not None:
        return Recorded(_frames(source, scheme.source_length), seed)
    if p is None and model.get("weight_distribution"):
        return Learned(model["weight_distribution"], model.get("mask") or [])
    if p is None and model.get("side_distribution") is not None:
        p = round(float(np.sum(model["side_distribution"][1])), 12)
    return Bernoulli(model.get("p", 0.5) if p is None else p)
