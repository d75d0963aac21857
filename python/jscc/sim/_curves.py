"""Reads figures off measured curves: where they cross a rate, and how far the limit is."""

import itertools
import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .. import limits
from .._support.estimate import Estimate
from ._point import Point
from ._sources import side_channel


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


def split_curves(points: Iterable[Point]) -> list[list[Point]]:
    """The curves of a result file: one for each source, and for each sweep pasted into it."""
    curves: dict[tuple[Any, ...], list[Point]] = {}
    for p in points:
        options = json.loads(p.decoder_options)
        # Other options, such as trained weights, may follow the SNR.
        sizes = [str(value) for name, value in options.items() if name.endswith(("size", "ions"))]
        lengths = (p.source_length, p.channel_length, p.source_p) if p.axis == "esn0_db" else ()
        key = (p.source_index, p.axis, p.family, p.decoder, p.channel, p.source, *lengths, *sizes)
        curves.setdefault(key, []).append(p)
    return [sorted(curve, key=lambda point: point.x) for curve in curves.values()]


def limit_model(point: Point) -> dict[str, Any] | None:
    """The keywords of `limits` for a point, or None if its source has no simple model.

    A distributed code's source is given those before it in the decoding order. A radio link is
    compared with AWGN.
    """
    parameters = json.loads(point.parameters)
    if point.channel not in (*limits.CHANNELS, "radio", "recording"):
        return None
    if isinstance(parameters.get("side_distribution"), str):
        return None  # it was too long for its cell, which holds only its hash
    model: dict[str, Any] = {
        "source_length": point.source_length,
        "channel_length": point.channel_length,
        "channel": point.channel if point.channel in ("rayleigh", "noiseless") else "awgn",
    }
    if point.source == "bernoulli" and point.source_p is not None:
        if "side_distribution" in parameters and (seen := side_channel(parameters)) is not None:
            joint = seen * [[1 - point.source_p], [point.source_p]]
            return model | {"side_distribution": joint.tolist()}
        return model | {"p": point.source_p, "q": parameters.get("q")}
    if point.source != "distribution" or not isinstance(parameters.get("distribution"), list):
        return None
    joint = np.asarray(parameters["distribution"], float)
    order = parameters.get("order") or list(range(joint.ndim))
    if not isinstance(order, list) or point.source_index not in order:
        return None  # time sharing has no single order
    known = order[: order.index(point.source_index)]
    kept = [point.source_index, *known]
    marginal = np.moveaxis(joint, kept, range(len(kept))).sum(tuple(range(len(kept), joint.ndim)))
    return model | {"side_distribution": marginal.tolist()}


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
