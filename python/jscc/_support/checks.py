"""Checks of numbers and names that say what is allowed."""

import numbers
from collections.abc import Collection
from typing import Any

import numpy as np


def _between(name: str, value: Any, low: float, high: float, allowed: str) -> float:
    # NumPy 2 would compare in the scalar's own type, which the limits may overflow.
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} is {value!r}, but must be {allowed}")
    number: Any = value
    if not low <= number <= high:
        raise ValueError(f"{name} is {value}, but must be {allowed}")
    return float(value)


def whole(name: str, value: object, low: int, high: int = 10**15) -> int:
    """A whole number from low to high. 1e6 counts as one."""
    allowed = f"a whole number from {low} to {high:.15g}"
    if not (number := _between(name, value, low, high, allowed)).is_integer():
        raise ValueError(f"{name} is {value}, but must be {allowed}")
    return int(number)


def real(name: str, value: object, low: float, high: float) -> float:
    """A number from low to high, and so never NaN."""
    return _between(name, value, low, high, f"a number from {low:g} to {high:g}")


def one_of(name: str, value: object, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} is {value!r}, but must be one of: {', '.join(allowed)}")
    return value


def check_version(name: str, value: object, known: int) -> None:
    """The version of a stored format."""
    if value != known:
        raise ValueError(
            f"{name} is {value}, but must be {known}: a higher one needs a newer gr-jscc"
        )
