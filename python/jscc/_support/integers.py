"""Exact arithmetic on lengths."""


def divide_up(count: int, size: int) -> int:
    """How many pieces of `size` it takes to hold `count`."""
    return (count + size - 1) // size
