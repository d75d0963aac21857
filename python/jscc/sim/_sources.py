"""The bits that a simulation sends: a scheme's own model, or what the user puts in its place."""

import numpy as np
from numpy.typing import ArrayLike

from .._codes.source_models import Bernoulli, Correlated, SideChannel, SourceModel
from .._support.arrays import Bits, as_bits, as_numbers
from ._schemes import Scheme, digest


class Recorded(SourceModel):
    """The user's frames, each once in a pass. A shuffled order makes any first part a sample."""

    def __init__(self, frames: Bits, seed: int, side: SideChannel | None) -> None:
        super().__init__(frames.shape[1])
        packed = np.packbits(frames, axis=1)
        self.name, self.side = f"data {digest(packed.tobytes())} ({len(frames)} frames)", side
        self._packed = np.random.default_rng(seed).permutation(packed)

    def draw(self, rng: np.random.Generator, count: int, first: int = 0) -> Bits:
        rows = self._packed[np.arange(first, first + count) % len(self._packed)]
        return np.unpackbits(rows, axis=1, count=self.length)[None]


def _frames(source: ArrayLike, length: int) -> Bits:
    bits = as_numbers("source", source)
    if bits.size < length:
        raise ValueError(f"source has {bits.size} bits, but must hold a frame of {length}")
    if bits.ndim == 1:
        bits = bits[: len(bits) // length * length].reshape(-1, length)
    return as_bits("source", bits, length).reshape(-1, length)


def choose_source(
    scheme: Scheme, p: float | None, source: ArrayLike | None, seed: int
) -> SourceModel:
    """The user's data, or a Bernoulli source, or else the scheme's own model."""
    if p is not None and source is not None:
        raise ValueError("p and source are both given, but only one may be")
    model, count = scheme._source_model(), len(scheme.channel_lengths)
    if (sources := model.sources if isinstance(model, Correlated) else 1) != count:
        raise ValueError(
            f"the model of {scheme.family} has {sources} sources, but must have {count}, as "
            "channel_lengths has: give a distribution with an axis for each"
        )
    if p is None and source is None:
        return model
    if isinstance(model, Correlated):
        raise ValueError("a distributed code takes neither p nor source: it has a distribution")
    if p is not None:
        return Bernoulli(model.length, p, model.side)
    assert source is not None
    return Recorded(_frames(source, model.length), seed, model.side)
