"""Learns the scaling of flooding belief propagation. PyTorch loads only when training starts."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from .._codes.code import Code
from .._io.files import PathLike, write_text
from .._support.checks import real, whole
from .._support.optional import require
from ._recipe import PAPER, PER_STAGE, Recipe, document
from ._recipe import Weights as Weights

__all__ = ["save_weights", "train"]

_MOST_MESSAGES = 10**8  # autograd keeps about 40 bytes for each


def _recipe(code: Code, per_stage: bool, **given: Any) -> Recipe:
    if not isinstance(code, Code):
        raise TypeError(f"code is {code!r}, but must be a code, such as preset('dpolar-128-sys')")
    if "fbp" not in code.decoders or min(code.source_length, code.channel_length) < 2:
        raise ValueError(f"code is {code!r}, but must be a dpolar code of at least 2 bits")
    usual = PER_STAGE if per_stage else PAPER
    recipe = replace(usual, **{name: value for name, value in given.items() if value is not None})
    iterations = whole("iterations", recipe.iterations, 1, 10_000)
    longest = iterations if given["unfold"] is not None else 10_000
    unfold = min(whole("unfold", recipe.unfold, 1, longest), iterations)
    messages = sum(n * n.bit_length() for n in (code.source_length, code.channel_length))
    batch = whole("batch", recipe.batch, 1)
    if unfold * batch > _MOST_MESSAGES // messages:
        raise ValueError(
            f"unfold × batch is {unfold * batch}, but must be at most "
            f"{_MOST_MESSAGES // messages} for this code, to stay within 4 GiB"
        )
    return replace(
        recipe,
        iterations=iterations,
        unfold=unfold,
        batch=batch,
        frames=whole("frames", recipe.frames, batch),
        learning_rate=real("learning_rate", recipe.learning_rate, 1e-6, 1),
        seed=whole("seed", recipe.seed, 0, 2**32 - 1),
    )


def train(
    code: Code,
    esn0: float | Sequence[float],
    *,
    per_stage: bool = False,
    iterations: int | None = None,
    unfold: int | None = None,
    frames: int | None = None,
    batch: int | None = None,
    learning_rate: float | None = None,
    seed: int = 1,
    progress: Callable[[float, str], None] = lambda *_: None,
) -> Weights:
    """Trains `fbp` for a D-Polar code, and returns what `code.decoder("fbp", weights=...)` takes.

    The defaults are the paper's recipe: Adam on the cross-entropy, for one alpha and one beta.

    Args:
        esn0: Es/N0 in dB. Several values give a set for each, and one more across them all.
        per_stage: learn a weight for each stage and iteration, by a recipe of its own.
        iterations: of the decoder that the weights are for. Default: 200.
        unfold: how many of them to train on. Default: at most 12.
        frames: training frames for a set. Default: 9990, or 20,000 with `per_stage`.
        batch: frames in a step. Default: 30, or 100 with `per_stage`.
        learning_rate: Adam's. Default: 0.02, or 0.005 with `per_stage`.
        seed: the same seed gives the same weights on the same machine.
        progress: called after each step with the share that is done, and a line of text.
    """
    given = {"iterations": iterations, "unfold": unfold, "frames": frames, "batch": batch}
    recipe = _recipe(code, per_stage, **given, learning_rate=learning_rate, seed=seed)
    snrs = sorted({round(real("esn0", x, -60, 60), 6) for x in np.ravel(esn0).tolist()})
    if not snrs:
        raise ValueError(f"esn0 is {esn0!r}, but must be at least one number")
    require("torch", "training")
    from ._fit import fit_sets

    sets = fit_sets(code, snrs, recipe, progress)
    return document(code, sets, training={"esn0": snrs, **asdict(recipe)})


def save_weights(path: PathLike, weights: Weights, *, overwrite: bool = False) -> None:
    """Writes a weights file. A file with other contents is replaced only with `overwrite`."""
    text = json.dumps(weights, indent=1)
    rows = re.sub(r"\[[-\d\s.,e]+\]", lambda row: json.dumps(json.loads(row[0])), text)
    write_text(path, rows + "\n", overwrite=overwrite)
