"""Frames to train on, and frames to choose among weights by."""

from typing import NamedTuple

import numpy as np

from .._codes.code import Code, Decoder
from .._codes.noisy_frames import noisy_frames
from .._support.arrays import Bits, Llrs

_PURPOSES = ("train", "choose")
_ERRORS, _PARTS, _PART_BITS = 500, 48, 2**19  # held-out frames end at so many errors or parts


class Frames(NamedTuple):
    bits: Bits
    llr: Llrs


def draw(code: Code, esn0: float, count: int, seed: int, purpose: str, step: int = 0) -> Frames:
    """The purposes share no random stream, and neither uses the simulator's."""
    key = [_PURPOSES.index(purpose), step, round(1e6 * (esn0 + 100))]
    state = np.random.SeedSequence(seed, spawn_key=key).generate_state(4)
    return Frames(*noisy_frames(code, esn0, count, int.from_bytes(state.tobytes(), "little")))


def held_out(decoder: Decoder, esn0: float, seed: int) -> Frames:
    """Enough frames to tell this decoder from similar ones."""
    size = max(_PART_BITS // decoder.code.source_length, 1)
    parts: list[Frames] = []
    errors = 0
    while errors < _ERRORS and len(parts) < _PARTS:
        parts.append(draw(decoder.code, esn0, size, seed, "choose", len(parts)))
        errors += int((decoder.decode(parts[-1].llr).bits != parts[-1].bits).any(1).sum())
    return Frames(*map(np.concatenate, zip(*parts, strict=True)))
