"""Reads figures off measured curves: where they cross a rate, and how far the limit is."""

import itertools
import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .. import limits
from .._codes.source_models import Bernoulli, SourceModel, from_keywords, side_channel
from .._support.estimate import Estimate
from ._point import Point


def rate(point: Point, column: str = "fer") -> Estimate:
    """A point's "fer" or "ber" with its interval, or any other column without one."""
    value = getattr(point, column)
    return Estimate(value, *(getattr(point, f"{column}_{end}", value) for end in ("low", "high")))


def first_crossing(x: Sequence[float], y: Sequence[float], target: float) -> float | None:
    """Where y first falls to the target, by straight lines on a log scale. Never extrapolated."""
    for (x0, y0), (x1, y1) in itertools.pairwise(zip(x, y, strict=True)):
        if y0 >= target >= y1 > 0 and y0 > y1:
            return x0 + (x1 - x0) * math.log(y0 / target) / math.log(y0 / y1)
    return None


def crossing(points: Iterable[Point], target: float, column: str = "fer") -> Estimate | None:
    """The x at which a falling curve reaches a "fer" or "ber", if two points bracket that."""
    ordered = sorted(points, key=lambda point: point.x)
    x = [point.x for point in ordered]
    rates, lows, highs = np.reshape([rate(point, column) for point in ordered], (-1, 3)).T.tolist()
    value, low, high = (first_crossing(x, y, target) for y in (rates, lows, highs))
    if value is None:
        return None
    if low is None:  # then the last point that is surely above the target must do
        above = [at for at, y in zip(x, lows, strict=True) if y >= target and at <= value]
        low = max(above, default=-math.inf)
    return Estimate(value, low, math.inf if high is None else high)


def _sent_model(point: Point) -> SourceModel | None:
    """None for the user's own data, and for a model of which the cell holds only a hash."""
    parameters = json.loads(point.parameters)
    if any(isinstance(parameters.get(name), str) for name in ("side_distribution", "distribution")):
        return None
    if point.source == "bernoulli" and point.source_p is not None:
        return Bernoulli(point.source_length, point.source_p, side_channel(parameters))
    if point.source == "distribution" and "distribution" in parameters:
        return from_keywords(point.source_length, parameters)
    return None


def limit_model(point: Point) -> dict[str, Any] | None:
    """The keywords of `limits` for a point, or None if no limit is known for what it sent.

    A radio link is compared with AWGN.
    """
    model = _sent_model(point)
    source = model.limit_keywords(point.source_index) if model else None
    if source is None or point.channel not in (*limits.CHANNELS, "radio", "recording"):
        return None
    return {
        "source_length": point.source_length,
        "channel_length": point.channel_length,
        "channel": point.channel if point.channel in limits.CHANNELS else "awgn",
    } | source


def _limit_length(model: dict[str, Any], fer: float, bound: str) -> float:
    """Between whole lengths, as a measured crossing is. Rounding up would flatter the code."""
    source = {name: value for name, value in model.items() if not name.startswith("channel")}
    enough = limits.required_length(fer=fer, bound=bound, **source)
    lengths = [max(enough - 1, 1), enough]
    rates = [limits.frame_error_rate(bound=bound, **model | {"channel_length": n}) for n in lengths]
    return first_crossing(lengths, rates, fer) or enough


def limit_position(point: Point, fer: float, bound: str) -> float | None:
    """The x at which a bound reaches `fer`, on a curve against SNR or compressed length."""
    model = limit_model(point)
    if model is None:
        return None
    if point.axis in ("esn0_db", "ebn0_db") and point.esn0_db is not None:
        return limits.required_esn0(fer=fer, bound=bound, **model) + point.x - point.esn0_db
    if point.axis in ("compressed_length", "channel_length") and point.esn0_db is None:
        return _limit_length(model, fer, bound)
    return None


def gap(points: Sequence[Point], fer: float, bound: str = "normal") -> Estimate | None:
    """How far a curve lies right of a bound at a frame error rate: in dB, or compressed bits."""
    measured = crossing(points, fer)
    limit = measured and limit_position(points[0], fer, bound)
    if measured is None or limit is None or not math.isfinite(limit):
        return None
    return measured.minus(limit)
