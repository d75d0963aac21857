"""What training is told, and what it gives back."""

from dataclasses import dataclass
from typing import Any

from .._codes.code import Code

Weights = dict[str, Any]
"""The contents of a weights file, or of one set in it."""


@dataclass(frozen=True)
class Recipe:
    """The keywords of `train`."""

    per_stage: bool
    frames: int
    batch: int
    learning_rate: float
    iterations: int = 200
    unfold: int = 12
    seed: int = 1


PAPER = Recipe(per_stage=False, frames=9990, batch=30, learning_rate=0.02)
PER_STAGE = Recipe(per_stage=True, frames=20_000, batch=100, learning_rate=0.005)


def document(code: Code, sets: list[Weights], **more: Any) -> Weights:
    head = {"format": "gr-jscc weights", "version": 1, "fingerprint": code.fingerprint}
    return {**head, **more, "sets": sets}
