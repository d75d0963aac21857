"""The parts of an experiment."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field

from .._support.estimate import Estimate
from ..sim import Point
from ..sim.toolkit import Link, Stop, crossing, gap, rate


def span(start: float, stop: float, step: float) -> list[float]:
    """From start to stop, which is included."""
    return [round(start + i * step, 6) for i in range(round((stop - start) / step) + 1)]


@dataclass(frozen=True)
class Curve:
    """A simulated curve. Its label names its result file, so figures can share it by label."""

    label: str
    link: Callable[[float], Link]
    """Makes the link for a value of the figure's x axis, usually with `sim.link`."""
    x: Sequence[float]
    """From the most errors to the fewest: the curve ends at its first point with none."""
    _: KW_ONLY
    full_x: Sequence[float] | None = None
    """In place of `x` in the full mode."""
    full_link: Callable[[float], Link] | None = None
    """In place of `link` in the full mode, for a search that then deserves more frames."""
    cost: float = 1
    """Divides the limit on frames, for a slow decoder."""
    sources: Sequence[int] | None = None
    """The sources to draw; by default all."""


@dataclass(frozen=True)
class Computed:
    """A line that is not simulated, such as a bound."""

    label: str
    y: Callable[[float], float]
    x: Sequence[float]
    _: KW_ONLY
    full_x: Sequence[float] | None = None


@dataclass(frozen=True)
class Figure:
    name: str
    """The picture's file name, without a suffix."""
    title: str
    curves: Sequence[Curve | Computed]
    _: KW_ONLY
    x: str = "esn0_db"
    """What the curves' x values are: "esn0_db", "ebn0_db", "compressed_length" or any text."""
    y: str = "fer"
    """A column of the result file; any text if all curves are computed."""
    log: bool = True


@dataclass
class Results:
    """What an experiment measured, by the curves' labels. None means that it cannot be told."""

    full: bool
    points: dict[str, list[Point]] = field(default_factory=dict)
    computed: dict[str, dict[float, float]] = field(default_factory=dict)

    def curve(self, label: str, source: int = 0) -> list[Point]:
        return [point for point in self.points[label] if point.source_index == source]

    def at(self, label: str, x: float, y: str = "fer", source: int = 0) -> Estimate | None:
        """A column at one point."""
        found = [point for point in self.curve(label, source) if math.isclose(point.x, x)]
        return rate(found[0], y) if found else None

    def last(self, label: str, y: str = "fer", source: int = 0) -> Estimate:
        """A column at the curve's last point, which is its floor if it has one."""
        return rate(self.curve(label, source)[-1], y)

    def crossing(
        self, label: str, level: float, y: str = "fer", source: int = 0
    ) -> Estimate | None:
        """The x at which the curve falls to a level."""
        return crossing(self.curve(label, source), level, y)

    def gain(
        self, better: str, worse: str, level: float, y: str = "fer", source: int = 0
    ) -> Estimate | None:
        """How much less x the first curve needs than the second to reach a level."""
        first, second = (self.crossing(label, level, y, source) for label in (better, worse))
        return second.minus(first) if first and second else None

    def gap(
        self, label: str, fer: float, bound: str = "normal", source: int = 0
    ) -> Estimate | None:
        """The distance to a bound, for a curve against Es/N0, Eb/N0 or the compressed length."""
        return gap(self.curve(label, source), fer, bound)


@dataclass(frozen=True)
class Expected:
    """What a paper says, and the values that agree with it."""

    text: str
    low: float
    high: float


def about(value: float, within: float) -> Expected:
    return Expected(f"{value:g} ± {within:g}", value - within, value + within)


def at_least(value: float) -> Expected:
    return Expected(f"≥ {value:g}", value, math.inf)


def at_most(value: float) -> Expected:
    return Expected(f"≤ {value:g}", -math.inf, value)


def written(found: Estimate) -> str:
    """With its interval, or as an upper bound if nothing was counted."""
    value, low, high = found
    style = ".1e" if 0 < max(abs(low), abs(high)) < 0.02 else ".2f"
    if value == low == 0 < high:
        return f"< {high:{style}}"
    return f"{value:{style}}" + (f" ({low:{style}} to {high:{style}})" if low != high else "")


@dataclass(frozen=True)
class Claim:
    text: str
    """What is measured, with its unit."""
    expected: Expected
    measure: Callable[[Results], Estimate | float | None]

    def judge(self, results: Results) -> list[str]:
        """The claim, the expected value, the measured one, and the verdict of its interval."""
        found, expected = self.measure(results), self.expected
        if found is None:
            return [self.text, expected.text, "", "not measured"]
        if not isinstance(found, Estimate):
            found = Estimate(found, found, found)
        _, low, high = found
        if expected.low <= low and high <= expected.high:
            verdict = "reproduced"
        else:
            apart = high < expected.low or low > expected.high
            verdict = "not reproduced" if apart else "undecided"
        return [self.text, expected.text, written(found), verdict]

    def settled(self, results: Results) -> bool:
        return self.judge(results)[-1] in ("reproduced", "not reproduced")


@dataclass(frozen=True)
class Table:
    name: str
    """The CSV file's name, without a suffix."""
    title: str
    header: Sequence[str]
    rows: Callable[[Results], Sequence[Sequence[str]]]


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    figures: Sequence[Figure]
    claims: Sequence[Claim] = ()
    _: KW_ONLY
    tables: Sequence[Table] = ()
    notes: str = ""
    """Printed with the claims: how our set-up differs from the paper's."""
    quick: Stop = field(default_factory=lambda: Stop(errors=50, frames=20_000))
    full: Stop = field(default_factory=lambda: Stop(errors=200, frames=10**7))
