"""Checks of numbers and names that say what is allowed."""

import numbers
from collections.abc import Collection


def whole(name: str, value: object, low: int, high: int = 10**15) -> int:
    """A whole number from low to high. 1e6 counts as one."""
    allowed = f"a whole number from {low} to {high:.15g}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} is {value!r}, but must be {allowed}")
    if not low <= float(value) <= high or not float(value).is_integer():
        raise ValueError(f"{name} is {value}, but must be {allowed}")
    return int(float(value))


def real(name: str, value: object, low: float, high: float) -> float:
    """A number from low to high, and so never NaN."""
    allowed = f"a number from {low:g} to {high:g}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} is {value!r}, but must be {allowed}")
    if not low <= float(value) <= high:
        raise ValueError(f"{name} is {value}, but must be {allowed}")
    return float(value)


def one_of(name: str, value: object, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} is {value!r}, but must be one of: {', '.join(allowed)}")
    return value
