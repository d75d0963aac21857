"""Keyword arguments as the JSON that the compiled code reads and checks."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

_LONGEST = 2**20  # no keyword has more entries than a frame has bits


def _too_long(name: str) -> ValueError:
    return ValueError(f"{name} has over {_LONGEST} entries, but must have at most that")


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        if value.size > _LONGEST:
            raise _too_long(name)
        value = (value.astype(float) if value.dtype.kind == "f" else value).tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(name, item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        if len(items := list(islice(value, _LONGEST + 1))) > _LONGEST:
            raise _too_long(name)
        return [_plain(name, item) for item in items]
    if isinstance(value, Fraction | Decimal):
        value = float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # JSON has no such number, and the reader names it in its error
    if value is None or isinstance(value, bool | int | float | str):
        return value
    raise TypeError(f"{name} is {value!r}, but must be a number, a string or a list")


def to_json(keywords: Mapping[str, Any]) -> str:
    """A keyword that is None is left out, so that it takes its default."""
    return json.dumps({k: _plain(k, v) for k, v in keywords.items() if v is not None})
