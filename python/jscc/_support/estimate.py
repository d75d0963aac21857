"""A measured value with its uncertainty."""

import math
from typing import NamedTuple


class Estimate(NamedTuple):
    """A value with an interval of at least 95%, whose ends may be infinite."""

    value: float
    low: float
    high: float

    def minus(self, other: "Estimate | float") -> "Estimate":
        """The difference of two independent estimates."""
        if not isinstance(other, Estimate):
            other = Estimate(other, other, other)
        value = self.value - other.value
        below = math.hypot(self.value - self.low, other.high - other.value)
        above = math.hypot(self.high - self.value, other.value - other.low)
        return Estimate(value, value - below, value + above)
