"""Result files: CSV with one row for each point, read back even after a spreadsheet saved it."""

import csv
import dataclasses
import io
import json
import math
import re
from collections.abc import Iterable
from typing import Any

from .._io.files import PathLike, decode_text, read_bytes, write_text
from .._support.checks import check_version
from ._point import Point

FORMAT = 1
_MOST_BYTES = 64 << 20
_FIELDS = {f.name: f for f in dataclasses.fields(Point) if f.name != "extra"}
_FIRST = "esn0_db ebn0_db frames frame_errors bit_errors fer fer_low fer_high ber ber_low ber_high"
COLUMNS = list(dict.fromkeys([*_FIRST.split(), *_FIELDS, "format"]))
SETTINGS = ["esn0_db", *list(_FIELDS)[list(_FIELDS).index("axis") :]]
# Without any of these, a curve or its limit would be wrong.
_NEEDED = (
    "esn0_db frames frame_errors bit_errors family source_length channel_length parameters "
    "channel format"
).split()
_CASED = ("parameters", "decoder_options")
# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_ACTIVE = tuple("=+-@\t\r'")


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return "'" + value if value.startswith(_ACTIVE) and not _is_number(value) else value
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _is_number(text: str) -> bool:
    return re.fullmatch(r"-?\d+([.,]\d+)?([eE][-+]?\d+)?", text) is not None


def csv_text(rows: Iterable[Iterable[str | float | None]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def write_results(path: PathLike, points: Iterable[Point], *, overwrite: bool = False) -> None:
    """Writes a result file, whole or not at all. Points with no frames are left out."""
    rows = [point for point in points if point.frames]
    extra = list(dict.fromkeys(name for point in rows for name in point.extra))
    table: list[list[Any]] = [COLUMNS + extra]
    for point in rows:
        _check(point)
        values = {name: getattr(point, name) for name in COLUMNS[:-1]}
        # Without a prefix, a spreadsheet rounds a fingerprint that happens to be all digits.
        values["fingerprint"] = point.fingerprint and f"0x{point.fingerprint}"
        table.append([*values.values(), FORMAT, *map(point.extra.get, extra)])
    write_text(path, csv_text(table), overwrite=overwrite)


def _plain(cell: str) -> str:
    return cell.strip().removeprefix("'")


def _name(cell: str) -> str:
    name = re.sub(r"[\s-]+", "_", _plain(cell).lower())
    return name if name in COLUMNS else _plain(cell)


def _table(text: str) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The header, and the numbered rows below it that are neither blank nor the header again."""
    for delimiter in ",;\t|":
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True
        )
        for row in reader:
            if "frame_errors" in (header := [_name(cell) for cell in row]):
                rows = ((reader.line_num, row) for row in reader if "".join(row).strip())
                return header, [(n, row) for n, row in rows if list(map(_name, row)) != header]
    raise ValueError("it has no column frame_errors, so it is not a result file")


def _number(name: str, text: str, decimal: str, integer: bool) -> float:
    plain = text.replace("−", "-")
    grouped = re.fullmatch(r"[1-9]\d{0,2}([\s'’.,])\d{3}(\1\d{3})*([.,]\d+)?", plain)
    if grouped and grouped[1] != decimal and (integer or grouped[3] or grouped[1] not in ".,"):
        plain = plain.replace(grouped[1], "")
    try:
        value = float(plain.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or (integer and (value < 0 or not value.is_integer())):
        raise ValueError(f"{name} is {text!r}, but must be a {'count' if integer else 'number'}")
    return (int(plain) if plain.isdigit() else int(value)) if integer else value


def _check(point: Point) -> None:
    for name, low, high in [
        ("frames", 1, math.inf),
        ("source_length", 1, math.inf),
        ("channel_length", 1, math.inf),
        ("frame_errors", 0, point.frames),
        ("undetected_errors", 0, point.frame_errors),
        ("bit_errors", 0, point.frame_errors * point.source_length),
    ]:
        if not low <= getattr(point, name) <= high:
            raise ValueError(f"{name} is {getattr(point, name)}, but must be from {low} to {high}")
    for name in ("parameters", "decoder_options"):
        try:
            json.loads(getattr(point, name)).keys()
        except (ValueError, AttributeError, RecursionError):
            text = getattr(point, name)[:60]
            raise ValueError(f"{name} is {text!r}, but must be a JSON object") from None


def _check_format(header: list[str], rows: list[tuple[int, list[str]]]) -> None:
    """A newer file may have other columns, so this comes before any complaint about those."""
    for _, row in rows:
        stated = _plain(dict(zip(header, row, strict=False)).get("format", ""))
        if stated.isdecimal():
            check_version("format", int(stated), FORMAT)


def _point(header: list[str], row: list[str], decimal: str) -> Point:
    if "".join(row[len(header) :]).strip() or len(row) <= header.index("format"):
        raise ValueError(f"it has {len(row)} cells, but must have {len(header)}")
    cells = {name: _plain(cell) for name, cell in zip(header, row, strict=False)}
    check_version("format", _number("format", cells["format"], decimal, True), FORMAT)
    values: dict[str, Any] = {"esn0_db": None}
    for name, field in _FIELDS.items():
        text = cells.get(name, "")
        if not text:
            if name in _NEEDED[1:]:
                raise ValueError(f"{name} is empty, but must have a value")
        elif field.type is str:
            values[name] = text if name in _CASED else text.lower()
        else:
            values[name] = _number(name, text, decimal, field.type in (int, int | None))
    values["fingerprint"] = cells.get("fingerprint", "").lower().removeprefix("0x")
    extra = {name: text for name, text in cells.items() if name and name not in COLUMNS}
    point = Point(**values, extra=extra)
    if point.esn0_db is None and point.channel != "noiseless":
        raise ValueError(f"esn0_db is empty, but must be a number on the channel {point.channel}")
    _check(point)
    return point


def read_results(path: PathLike) -> list[Point]:
    """Reads a result file. Rates and intervals are computed again from the counts."""
    place, text = str(path), decode_text(read_bytes(path, _MOST_BYTES))
    try:
        header, rows = _table(text)
        _check_format(header, rows)
        for name in COLUMNS:
            if header.count(name) > 1 or (name in _NEEDED and name not in header):
                raise ValueError(f"it has {header.count(name)} columns {name}, but must have 1")
        # Rates are never over 1, so their mark is the decimal one, not one between thousands.
        rates = [i for i, name in enumerate(header) if name in _FIRST.split()[5:]]
        comma = any("," in "".join(row[i : i + 1]) for _, row in rows for i in rates)
        points = []
        for line, row in rows:
            place = f"{path}, line {line}"
            points.append(_point(header, row, "," if comma else "."))
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{place}: {error}") from None
    return points
