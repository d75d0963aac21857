"""Bits in text: a table, JSON, an array as MATLAB or NumPy prints it, or plain digits."""

import csv
import json
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .._support.arrays import Bits

Lines = list[tuple[int, str]]
Rows = Iterable[tuple[str, str]]  # where each row is, and its digits
Note = Callable[[str], None]

_DELIMITERS = ",;|\t"
_WORD = re.compile(r"""[^\s,;|\[\]"']+""")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf")
_DECIMAL_COMMA = re.compile(r"[01](,0+)?(e[-+]?0+)?")
# A spreadsheet's error, such as #N/A or #DIV/0!, is a cell and no comment.
_COMMENT = re.compile(r'[\s"]*(%|//|#(?!N/A|[A-Z/0]+[!?]|#+"?[,;|\t]))')
_COMMENT_AFTER_BITS = re.compile(r"(?<=[01,;\]])[ \t]+(%|//|#) .*")
_ALLOWED = "only 0, 1 and separators. Remove any labels, or, to send its very bytes, give --packed"
_TRUTH = {"true": "1", "false": "0"}


def _digits(word: str) -> str | None:
    """The bits that a word stands for: 1, 1.0, 1e+00 and TRUE are one each, and 0110 four."""
    word = word.lower()
    if not word.strip("01"):
        return word
    if _NUMBER.fullmatch(word) and float(word) in (0, 1):
        return str(int(float(word)))
    return _TRUTH.get(word)


class _Cells(dict[str, str]):
    """The digits of each cell. A table has few different cells, so each is parsed once."""

    def __missing__(self, cell: str) -> str:
        words = _WORD.findall(cell)
        if wrong := [word for word in words if _digits(word) is None]:
            raise ValueError(f"has {wrong[0][:30]!r}, but must hold {_ALLOWED}")
        digits = "".join(_digits(word) or "" for word in words)
        if len(cell) < 32:
            self[cell] = digits
        return digits

    def row(self, place: str, cells: list[str]) -> tuple[str, str]:
        """An empty cell would shift the bits after it. A row may end in one, or be blank."""
        try:
            digits = list(map(self.__getitem__, cells))
        except ValueError as error:
            raise ValueError(f"{place} {error}") from None
        if "" in digits[:-1] and any(digits):
            raise ValueError(
                f"{place} has nothing in column {digits.index('') + 1}, but must have 0 or 1"
            )
        return place, "".join(digits)


def _is_heading(line: str) -> bool:
    """Mostly words, or the columns' numbers. A row of bits with a fault in it is neither."""
    if line.lstrip().startswith("[") and not re.search("[a-z]", line, re.IGNORECASE):
        return False
    words = _WORD.findall(line[:100_000].lower())
    if len(words) > 2 and any(words == [str(i + s) for i in range(len(words))] for s in (0, 1)):
        return True
    bits = text = 0
    for word in words:
        if _digits(word) or (len(word) >= 8 and len(re.sub("[01]", "", word)) < len(word) / 4):
            bits += 1
        elif not _NUMBER.fullmatch(word):
            text += 1
    return text >= max(bits, 1)


def _body(text: str, note: Note) -> tuple[Lines, str | None]:
    """The numbered lines that hold bits, and the delimiter that a line "sep=" declares."""
    lines: Lines = []
    skipped: Lines = []
    declared = None
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip(f' "{_DELIMITERS}'):
            continue
        if _COMMENT.match(line):
            skipped.append((number, line))
            continue
        line = _COMMENT_AFTER_BITS.sub("", line)
        if lines:
            lines.append((number, line))
        elif found := re.match(r'"?sep=(.)', line, re.IGNORECASE):
            declared = found[1]
            skipped.append((number, line))
        elif found := re.match(r"\s*\w+\s*=\s*(\[.*)", line):  # an assignment, as in MATLAB
            lines.append((number, found[1]))
        elif _is_heading(line):
            skipped.append((number, line))
        else:
            lines.append((number, line))
    if skipped:
        number, line = skipped[0]
        if not lines:
            raise ValueError(f"line {number} has {line[:30]!r}, and no line holds {_ALLOWED}")
        which = f"line {number} is" if len(skipped) == 1 else f"{len(skipped)} lines are"
        note(f"{which} skipped as a title, heading or comment: {line[:30]!r}.")
    return lines, declared


def _json_rows(value: Any, place: str, cells: _Cells) -> Iterator[tuple[str, str]]:
    if not isinstance(value, list):
        yield cells.row(place, [str(value)])
    elif value and isinstance(value[0], list):
        for index, item in enumerate(value):
            yield from _json_rows(item, f"{place}[{index}]", cells)
    elif list in map(type, value):
        raise ValueError(f"{place} has both bits and lists, but must have only one kind")
    else:
        yield cells.row(place, list(map(str, value)))


def _array_rows(text: str) -> Rows:
    """A comma between brackets is never a decimal mark."""
    cells = _Cells()
    try:
        # As a float, the number 10 is not taken for two bits.
        return _json_rows(json.loads(text, parse_int=float), "the list", cells)
    except json.JSONDecodeError:
        pass  # then it is a list on each line, or as NumPy or MATLAB prints it
    except RecursionError:
        raise ValueError("its lists are nested too deeply") from None
    if text.count("[") != text.count("]"):
        raise ValueError("its brackets do not match, so it is cut short or damaged")
    rows = (row.strip("[, \t\n") for row in re.split(r"[\];]", text))
    return (
        cells.row(f"row {number}", re.split(r"\s*,\s*|\s+", row))
        for number, row in enumerate(filter(None, rows), 1)
    )


def _has_decimal_commas(lines: Lines, note: Note) -> bool:
    """Whether every comma is that of a number such as 1,0, so that none parts two cells."""
    if not any("," in line for _, line in lines):
        return False
    widest = 0
    for _, line in lines:
        words = line.lower().translate({ord(mark): " " for mark in ";|\"'"}).split()
        if not all(map(_DECIMAL_COMMA.fullmatch, set(words))):
            return False
        widest = max(widest, len(words))
    if widest == 1 and all(line.strip(" \t;|") in ("0,0", "1,0") for _, line in lines):
        raise ValueError(
            f"line {lines[0][0]} has {lines[0][1]!r}, which may be two bits, or one with a decimal "
            "comma. Add a first line sep=, for two, or sep=; for one"
        )
    note("its commas are taken for decimal marks. If they part bits, add a first line sep=,")
    return True


def _table_rows(lines: Lines, declared: str | None, note: Note) -> Iterator[tuple[str, str]]:
    if declared not in (None, ",") or (not declared and _has_decimal_commas(lines, note)):
        lines = [(number, line.replace(",", ".")) for number, line in lines]
    used = (mark for mark in _DELIMITERS if any(mark in line for _, line in lines))
    delimiter, cells = declared or next(used, None), _Cells()
    for number, line in lines:
        # Between commas, a semicolon ends a row, as in MATLAB.
        rows = line.split(";") if delimiter == "," else [line]
        try:
            for row in csv.reader(rows, delimiter=delimiter) if delimiter else [line.split()]:
                yield cells.row(f"line {number}", row)
        except csv.Error as error:
            raise ValueError(f"line {number}: {error}") from None


def parse_bits(text: str, note: Note) -> tuple[Bits, int]:
    """The bits, and the length of their rows, which is 1 if they are not a table."""
    lines, declared = _body(text.replace("\ufeff", "").rstrip("\x1a"), note)
    if lines and lines[0][1].lstrip().startswith("["):
        found = _array_rows("\n".join(line for _, line in lines))
    else:
        found = _table_rows(lines, declared, note)
    rows = [(place, digits) for place, digits in found if digits]
    width = len(rows[0][1]) if len(rows) > 1 else 1
    for index, (place, digits) in enumerate(rows[1:], 2):
        # One long row may be wrapped, and then its last part is shorter.
        if len(digits) > width or (len(digits) < width and index < len(rows)):
            raise ValueError(
                f"{place} has {len(digits)} bits, but must have {width}, as {rows[0][0]} has"
            )
    joined = "".join(digits for _, digits in rows)
    return np.frombuffer(joined.encode(), np.uint8) - np.uint8(ord("0")), width
