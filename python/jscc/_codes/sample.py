"""Learns a ranked code's source model from sample frames."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import as_bits
from .._support.checks import whole

_LONGEST_FRAME = 16384  # of a ranked code


def learn_weights(sample: ArrayLike, source_length: int) -> dict[str, Any]:
    """The keywords `p`, `mask` and `weight_distribution` for frames (..., source_length)."""
    source_length = whole("source_length", source_length, 1, _LONGEST_FRAME)
    frames = as_bits("sample", sample, source_length).reshape(-1, source_length)
    if len(frames) == 0:
        raise ValueError("sample is empty, but must hold at least one frame")
    usually_one = 2 * frames.sum(axis=0) > len(frames)
    weights = (frames ^ usually_one).sum(axis=1).astype(np.intp)
    counts = np.bincount(weights, minlength=source_length + 1)

    # A Gaussian kernel density estimate, so that near misses are likely too. Its variance,
    # (weight + 1) / 4, is a quarter of that of a Poisson count, so that real peaks survive.
    every = np.arange(source_length + 1)
    smooth = np.zeros(source_length + 1)
    for weight in np.flatnonzero(counts):
        kernel = np.exp(-((every - weight) ** 2) / (0.5 * weight + 0.5))
        smooth += counts[weight] * kernel / kernel.sum()
    # The tail counts as one more frame, of any weight.
    smooth += 1 / (source_length + 1)
    smooth /= smooth.sum()

    return {
        # Half a count of each value, as Krichevsky and Trofimov add, keeps it off 0 and 1.
        "p": float((frames.sum() + 0.5) / (frames.size + 1)),
        "mask": np.flatnonzero(usually_one),
        "weight_distribution": [float(f"{share:.5g}") for share in smooth],
    }
