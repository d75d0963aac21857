"""Turns what users pass into the arrays that the compiled code takes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bits = NDArray[np.uint8]
Llrs = NDArray[np.float32]


def _frames(name: str, values: ArrayLike, length: int) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} is ragged, but must have shape (..., {length})") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} has dtype {array.dtype}, but must hold real numbers")
    if array.shape == (0,):
        return array.reshape(0, length)
    if array.shape[-1:] != (length,):
        raise ValueError(f"{name} has shape {array.shape}, but must have shape (..., {length})")
    return array


def as_bits(name: str, values: ArrayLike, length: int) -> Bits:
    """Checks for shape (..., length) and values 0 or 1, and returns contiguous uint8."""
    array = _frames(name, values, length)
    if array.dtype.kind in "bu" and array.max(initial=0) <= 1:
        return np.ascontiguousarray(array, dtype=np.uint8)
    wrong = (array != 0) & (array != 1)
    if wrong.any():
        where = tuple(int(i) for i in np.argwhere(wrong)[0])
        raise ValueError(f"{name}{list(where)} is {array[where]}, but must be 0 or 1")
    return np.ascontiguousarray(array, dtype=np.uint8)


def as_llrs(name: str, values: ArrayLike, length: int) -> Llrs:
    """Checks for shape (..., length), and returns contiguous float32."""
    array = _frames(name, values, length)
    if array.dtype.kind in "bu" and array.size:
        # Such an LLR could never mean 0, so these are bits that were passed by mistake.
        raise TypeError(
            f"{name} has dtype {array.dtype}, but must hold signed LLRs: negative for 0, "
            "positive for 1"
        )
    with np.errstate(over="ignore"):  # beyond float32 a bit is certain anyway
        return np.ascontiguousarray(array, dtype=np.float32)
