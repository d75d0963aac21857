"""The user's own bits in a file: packed, a byte each, as text, or as a NumPy array."""

import io
import math
import re
import tokenize
import warnings

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from .._support.arrays import Bits, as_bits
from .bit_text import Note, parse_bits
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


def _is_text(data: bytes) -> bool:
    """Whether it starts as packed bits hardly could: as mostly zeros and ones, or as a table."""
    whole = decode_text(data[:4096]).lower().replace("true", "1").replace("false", "0")
    start = re.sub(f"[{_SEPARATORS}]", "", whole)
    digits = 2 * (start.count("0") + start.count("1")) > len(start)
    table = 2 * len(start.encode("ascii", "ignore")) > len(start) and re.search("[,;\t\n]", whole)
    # A heading in any script may outweigh a small table.
    row = re.search(r"[\r\n]([01][,; \t]?){4,}\s*[\r\n]", whole)
    return start.isprintable() and bool(digits or table or row)


def _parse(data: bytes, packed: bool | None, note: Note) -> tuple[Bits, int]:
    """The bits, and the length of their rows, which is 1 if they are not a table."""
    array = np.frombuffer(data, np.uint8)
    if not packed and data.startswith(npy.MAGIC_PREFIX):
        values = parse_array(data)
        bits = as_bits("bits", values.ravel(), values.size).ravel()
        return bits, values.shape[-1] if values.squeeze().ndim > 1 and values.size else 1
    if not packed and _is_text(data):
        return parse_bits(decode_text(data), note)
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
    note: Note = warnings.warn,
) -> Bits:
    """A file's bits in one row. Packed ones are eight to a byte, with the highest first.

    `note` is told of skipped lines, and if frames of `frame_length` would not line up with the
    file's own rows.
    """
    data = read_bytes(path, _MOST_BYTES)
    try:
        bits, row = _parse(data, packed, lambda text: note(f"{path}: {text}"))
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path}: {error}") from None
    if row % frame_length and frame_length % row:
        note(f"{path} has rows of {row} bits, which are cut anew into frames of {frame_length}.")
    return bits
