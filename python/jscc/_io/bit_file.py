"""The user's own bits in a file: packed, a byte each, as text, or as a NumPy array."""

import io
import math
import re
import tokenize
import warnings
from collections.abc import Callable

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from .._support.arrays import Bits, as_bits
from .files import PathLike, decode_text, read_bytes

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
    """Whether it starts as packed bits hardly could: as mostly zeros and ones, or as a table."""
    whole = _text(data[:4096])
    start = re.sub(f"[{_SEPARATORS}]", "", whole)
    digits = 2 * (start.count("0") + start.count("1")) > len(start)
    table = 2 * len(start.encode("ascii", "ignore")) > len(start) and re.search("[,;\t\n]", whole)
    return start.isprintable() and bool(digits or table)


def _check_cells(text: str) -> None:
    """An empty cell would shift the bits after it. A row may end in one separator, or be blank."""
    mark = next((mark for mark in ";,\t" if mark in text), None)
    for number, line in enumerate(text.splitlines() if mark else [], 1):
        if re.search("[01]", line) and (gap := re.search(f"(^|{mark})[^01{mark}]*{mark}", line)):
            column = line.count(gap[0][-1], 0, gap.end())
            raise ValueError(f"line {number} has nothing in column {column}, but must have 0 or 1")


def _parse_text(text: str) -> tuple[Bits, int]:
    mark = "[.,]" if re.search(r"[;\t]", text) else r"\."
    text = re.sub(rf"(?<=[01])({mark}0*)?(e[-+]?0+)?(?![\d.])", "", text)
    if wrong := re.search(f"[^01{_SEPARATORS}]", text):
        raise ValueError(
            f"line {len(text[: wrong.end()].splitlines())} has {wrong[0]!r}, but a text file must "
            "hold only 0, 1 and separators. Remove any headings and labels, or, to send its very "
            "bytes, give --packed"
        )
    if "[" not in text:  # JSON has no empty cells, and any layout
        _check_cells(text)
    rows = [re.sub(f"[{_SEPARATORS}]+", "", line) for line in text.splitlines()]
    filled = [(number, len(row)) for number, row in enumerate(rows, 1) if row]
    for number, count in filled[:-1]:
        if count != filled[0][1]:
            raise ValueError(
                f"line {number} has {count} bits, but must have {filled[0][1]}, as line "
                f"{filled[0][0]} has"
            )
    bits = np.frombuffer("".join(rows).encode(), np.uint8) & np.uint8(1)
    return bits, filled[0][1] if len(filled) > 1 else 1


def _parse(data: bytes, packed: bool | None) -> tuple[Bits, int]:
    """The bits, and the length of their rows, which is 1 if they are not a table."""
    array = np.frombuffer(data, np.uint8)
    if not packed and data.startswith(npy.MAGIC_PREFIX):
        values = parse_array(data)
        bits = as_bits("bits", values.ravel(), values.size).ravel()
        return bits, values.shape[-1] if values.squeeze().ndim > 1 and values.size else 1
    if not packed and _is_text(data):
        return _parse_text(_text(data))
    if packed is None and array.max(initial=0) == 1:
        raise ValueError(
            "it holds only the bytes 0 and 1, so say how to read it: --unpacked or --packed "
            "(in Python, pass an array of bits)"
        )
    if packed is False:
        return as_bits("bytes", array, len(array)).ravel(), 1
    return np.unpackbits(array), 1


def read_bits(
    path: PathLike,
    packed: bool | None = None,
    frame_length: int = 1,
    note: Callable[[str], None] = warnings.warn,
) -> Bits:
    """A file's bits in one row. Packed ones are eight to a byte, with the highest first.

    `note` is told if frames of `frame_length` would not line up with the file's own rows.
    """
    data = read_bytes(path, _MOST_BYTES)
    try:
        bits, row = _parse(data, packed)
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path}: {error}") from None
    if row % frame_length and frame_length % row:
        note(f"{path} has rows of {row} bits, which are cut anew into frames of {frame_length}.")
    return bits
