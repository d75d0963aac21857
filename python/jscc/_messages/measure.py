"""What messages cost with a model, beside the usual alternatives."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .model import MessageModel

KEY_INTERVAL = 16


@dataclass(frozen=True)
class Costs:
    """Bits for each message."""

    raw: NDArray[np.float64]
    deflate: NDArray[np.float64]
    """With the sample's last 32 KiB as its dictionary, and no header."""
    alone: NDArray[np.float64]
    keyed: NDArray[np.float64]
    """Every 16th message stands alone, and all the others refer to it."""


def measure(model: MessageModel, sample: Sequence[bytes], future: Sequence[bytes]) -> Costs:
    """The costs of `future`, for a model that was learned from `sample`."""
    dictionary = b"".join(sample[-(2**15) :])[-(2**15) :]
    primed = zlib.compressobj(9, zlib.DEFLATED, -15, 9, zlib.Z_DEFAULT_STRATEGY, dictionary)

    def deflated(message: bytes) -> int:
        stream = primed.copy()
        return len(stream.compress(message) + stream.flush())

    alone = [model.cost(message) for message in future]
    keyed = [
        model.cost(message, future[i - i % KEY_INTERVAL]) if i % KEY_INTERVAL else alone[i]
        for i, message in enumerate(future)
    ]
    return Costs(
        raw=8.0 * np.array([len(message) for message in future]),
        deflate=8.0 * np.array([deflated(message) for message in future]),
        alone=np.array(alone),
        keyed=np.array(keyed),
    )
