"""What a decoder gives."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._support.arrays import Bits, Llrs


@dataclass(frozen=True, eq=False)
class Result:
    """Decoded frames. Every field has the leading shape (...) of the decoder's input."""

    bits: Bits
    """The source bits, shape (..., source_length). The best guess, even where `ok` is false."""
    ok: NDArray[np.bool_]
    """Whether the frame passed the code's check. Always true for a code with no CRC."""
    metric: NDArray[np.float32]
    """−ln of the chosen path's probability, in nats. NaN for belief propagation."""
    list_size: NDArray[np.int32]
    """The list size that gave the answer. 0 for belief propagation."""
    iterations: NDArray[np.int32]
    """The iterations that belief propagation used. 0 for a list decoder."""
    llr: Llrs | None = None
    """With `soft=True`, the LLRs of the source bits. Positive means 1."""


def decode_frames(
    handle: _core.Decoder, llr: Llrs, side: Llrs | None = None, soft: bool = False
) -> Result:
    batch = llr.shape[:-1]
    bits, ok, metric, list_size, iterations, soft_llr = handle.decode(llr, side, soft)
    return Result(
        bits=bits.reshape(*batch, bits.shape[-1]),
        # [()] gives a scalar for a single frame.
        ok=ok.reshape(batch)[()],
        metric=metric.reshape(batch)[()],
        list_size=list_size.reshape(batch)[()],
        iterations=iterations.reshape(batch)[()],
        llr=soft_llr.reshape(*batch, bits.shape[-1]) if soft else None,
    )
