"""Numbers, ranges and NAME=VALUE pairs, as people type them."""

import json
import math
import re
from collections.abc import Iterable
from typing import Any

import click

from .._support.checks import real, whole

_PREFIXES = {"k": "e3", "K": "e3", "M": "e6", "G": "e9"}


def _number(text: str) -> float:
    value = float(text.replace("−", "-"))
    if not math.isfinite(value):
        raise ValueError
    return value


def parse_numbers(name: str, text: str) -> list[float]:
    """Numbers and START:STOP:STEP ranges, with commas or spaces between. STOP is included."""
    values: list[float] = []
    try:
        for item in re.split(r"[,\s]+", text.strip(" ,[]")):
            parts = [_number(part) for part in item.split(":")]
            start, stop, step = (parts[0], parts[0], 1.0) if len(parts) == 1 else parts
            if step == 0 or not 0 <= (stop - start) / step < 1000:
                raise ValueError
            values += [
                round(start + i * step, 9) for i in range(int((stop - start) / step + 1.000001))
            ]
    except ValueError:
        raise ValueError(
            f"{name} is {text!r}, but must be a list such as 1,2.5 or a range START:STOP:STEP "
            "of at most 1000 points, such as -5.5:-4.5:0.5"
        ) from None
    return values


def parse_design_snrs(name: str, text: str) -> list[float]:
    """As `parse_numbers`, and "inf" is the noiseless channel."""
    return [math.inf] if text.strip().lower() == "inf" else parse_numbers(name, text)


def parse_pairs(name: str, pairs: Iterable[str]) -> dict[str, Any]:
    """NAME=VALUE, where the value is JSON or else text."""
    parsed: dict[str, Any] = {}
    for pair in pairs:
        key, equals, text = (part.strip() for part in pair.partition("="))
        key = key.replace("-", "_")
        if not key or not equals or key in parsed:
            raise ValueError(f"{name} is {pair!r}, but must be NAME=VALUE, once for each name")
        try:
            parsed[key] = json.loads(text.lower() if text.lower() in ("true", "false") else text)
        except (ValueError, RecursionError):
            parsed[key] = text
    return parsed


class Count(click.ParamType):
    """A whole number, which may be written 1e6."""

    name = "count"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        try:
            return whole("it", _number(str(value)), 1)
        except ValueError:
            self.fail(f"{value!r} must be a whole number from 1 to 1e15", param, ctx)


class Hertz(click.ParamType):
    """A frequency, such as 433.92e6 or 433.92M."""

    name = "Hz"

    def __init__(self, *, signed: bool = False) -> None:
        self._low = "-1e12" if signed else "1"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        text = str(value).strip().removesuffix("Hz").replace(" ", "")
        try:
            number = _number(text[:-1] + _PREFIXES.get(text[-1:], text[-1:]))
            return real("it", number, float(self._low), 1e12)
        except ValueError:
            allowed = f"from {self._low} to 1e12 Hz, as in 433.92e6 or 433.92M"
            self.fail(f"{value!r} must be {allowed}", param, ctx)
