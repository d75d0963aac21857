"""Turns what users pass as messages into bytes."""

import os
import reprlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Message = bytes | bytearray | memoryview | NDArray[np.uint8]


def as_message(name: str, value: Any) -> bytes:
    """Bytes, or any row of single bytes. Wider numbers would be sent in the CPU's byte order."""
    if isinstance(value, bytes):
        return bytes(value)
    try:
        view = memoryview(value)
    except (TypeError, ValueError):
        hint = ": encode text first, as in text.encode()" if isinstance(value, str) else ""
        raise TypeError(f"{name} is {reprlib.repr(value)}, but must be bytes{hint}") from None
    if view.ndim != 1 or view.format not in ("B", "b", "c"):
        raise TypeError(f"{name} is {reprlib.repr(value)}, but must be bytes, or a row of uint8")
    return view.tobytes()


def as_reference(value: Any) -> bytes | None:
    return None if value is None else as_message("reference", value)


def as_messages(name: str, values: Any) -> list[bytes]:
    single = (str, bytes, bytearray, memoryview, os.PathLike)
    if isinstance(values, single) or not isinstance(values, Iterable):
        raise TypeError(f"{name} is {reprlib.repr(values)}, but must be a list of bytes")
    return [as_message(f"{name}[{i}]", value) for i, value in enumerate(values)]
