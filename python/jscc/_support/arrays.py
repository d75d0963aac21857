"""Turns what users pass into the arrays that the compiled code takes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import real

Bits = NDArray[np.uint8]
Llrs = NDArray[np.float32]

_FLOAT32 = np.dtype(np.float32)


def as_numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    """An array of real numbers, of any shape. Bytes are a number each."""
    try:
        array = np.asarray(memoryview(values) if isinstance(values, bytes) else values)
        if array.dtype == object:  # as from a table whose columns have several types
            array = np.array(array.tolist())
    except ValueError:
        raise ValueError(f"{name} is ragged, but its rows must all have one length") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} has dtype {array.dtype}, but must hold real numbers")
    if type(values) is not np.ndarray and np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries, but must have a number in each place")
    return array


def as_pmf(name: str, values: ArrayLike) -> NDArray[np.float64]:
    """Probabilities of any shape that sum to 1."""
    array = as_numbers(name, values)
    if not 1 <= array.size <= 2**20:
        raise ValueError(f"{name} has {array.size} entries, but must have from 1 to {2**20}")
    pmf = array.astype(float)
    real(f"an entry of {name}", pmf.min(), 0, 1)
    if abs(pmf.sum() - 1) > 1e-6:
        raise ValueError(f"the sum of {name} is {pmf.sum():.9g}, but must be 1")
    return pmf


def _frames(name: str, values: ArrayLike, length: int) -> NDArray[Any]:
    array = as_numbers(name, values)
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
    """Checks for shape (..., length), and returns contiguous, aligned float32."""
    # The general way takes longer than SC decoding does.
    if type(values) is np.ndarray and values.dtype == _FLOAT32 and values.shape[-1:] == (length,):
        flags = values.flags
        if flags.c_contiguous and flags.aligned:
            return values
    array = _frames(name, values, length)
    if array.dtype.kind in "bu" and array.size:
        # Such an LLR could never mean 0, so these are bits that were passed by mistake.
        raise TypeError(
            f"{name} has dtype {array.dtype}, but must hold signed LLRs: negative for 0, "
            "positive for 1"
        )
    with np.errstate(over="ignore"):  # beyond float32 a bit is certain anyway
        return np.require(array, np.float32, ["C", "A"])
