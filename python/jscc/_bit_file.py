"""The user's own bits in a file: packed, a byte each, as text, or as a NumPy array."""

import io
import math
import re
import tokenize

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ._arrays import Bits, as_bits
from ._files import PathLike, decode_text, read_bytes

_MOST_BYTES = 256 << 20
_SEPARATORS = r"\s,;|\[\]\"'\ufeff\x1a"


def parse_array(data: bytes) -> NDArray[np.generic]:
    """The contents of a .npy file. It is never unpickled, and its header is not believed."""
    file = io.BytesIO(data)
    first = npy.read_magic(file) == (1, 0)
    try:
        shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
    except (SyntaxError, tokenize.TokenError):
        raise ValueError("the header of its array is damaged") from None
    if not dtype.hasobject and math.prod(shape) * max(dtype.itemsize, 1) > len(data):
        raise ValueError(f"its array of shape {shape} is cut short")
    return np.asarray(npy.read_array(io.BytesIO(data), allow_pickle=False))


def _text(data: bytes) -> str:
    """A spreadsheet writes truth values as words."""
    return decode_text(data).lower().replace("true", "1").replace("false", "0")


def _is_text(data: bytes) -> bool:
    """Whether it starts as text that is mostly zeros and ones, as packed bits hardly could."""
    start = re.sub(f"[{_SEPARATORS}]", "", _text(data[:4096]))
    return start.isprintable() and 2 * (start.count("0") + start.count("1")) > len(start)


def _parse_text(text: str) -> Bits:
    mark = "[.,]" if re.search(r"[;\t]", text) else r"\."
    text = re.sub(rf"(?<=[01])({mark}0*)?(e[-+]?0+)?(?![\d.])", "", text)
    if wrong := re.search(f"[^01{_SEPARATORS}]", text):
        raise ValueError(
            f"line {len(text[: wrong.end()].splitlines())} has {wrong[0]!r}, but a text file must "
            "hold only 0, 1 and separators. To send its very bytes, give --packed"
        )
    rows = [re.sub(f"[{_SEPARATORS}]+", "", line) for line in text.splitlines()]
    # An empty cell would shift all the frames after it.
    filled = [(number, len(row)) for number, row in enumerate(rows, 1) if row]
    for number, count in filled[:-1]:
        if count != filled[0][1]:
            raise ValueError(
                f"line {number} has {count} bits, but must have {filled[0][1]}, as line "
                f"{filled[0][0]} has"
            )
    return np.frombuffer("".join(rows).encode(), np.uint8) & np.uint8(1)


def _parse(data: bytes, packed: bool | None) -> Bits:
    array = np.frombuffer(data, np.uint8)
    if not packed and data.startswith(npy.MAGIC_PREFIX):
        values = parse_array(data).ravel()
        return as_bits("bits", values, len(values)).ravel()
    if not packed and _is_text(data):
        return _parse_text(_text(data))
    if packed is None and array.max(initial=0) == 1:
        raise ValueError(
            "it holds only the bytes 0 and 1, so say how to read it: --unpacked or --packed "
            "(in Python, pass an array of bits)"
        )
    return as_bits("bytes", array, len(array)).ravel() if packed is False else np.unpackbits(array)


def read_bits(path: PathLike, packed: bool | None = None) -> Bits:
    """A file's bits in one row. Packed ones are eight to a byte, with the highest first."""
    data = read_bytes(path, _MOST_BYTES)
    try:
        return _parse(data, packed)
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path}: {error}") from None
