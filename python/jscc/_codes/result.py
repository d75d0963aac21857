"""What a decoder gives."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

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
    error_probability: NDArray[np.float32] = field(default_factory=lambda: np.array(np.nan, "f4"))
    """The chance that `bits` are not the ones sent. NaN for belief propagation."""
