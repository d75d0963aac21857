"""The lines of the limits that `gr_jscc plot` draws beside measured curves."""

import json
import math

import numpy as np

from .. import limits
from .._plot import Series
from ..sim import Point
from ..sim._curves import limit_model

_BOUND_NAMES = {
    "shannon": "Shannon limit",
    "normal": "Normal approximation",
    "separate": "Separate coding",
    "separate-normal": "Separate coding, normal approximation",
    "optimal": "Best compressor",
}


def position(point: Point, axis: str) -> float:
    return float(getattr(point, axis)) if axis in ("esn0_db", "ebn0_db") else point.x


def _limit(points: list[Point], bound: str, axis: str) -> tuple[list[float], list[float]]:
    """A bound's line beside a curve whose source has a model."""
    models = [limit_model(point) or {} for point in points]
    if points[0].axis != "esn0_db":
        return [point.x for point in points], [
            limits.frame_error_rate(esn0=point.esn0_db, bound=bound, **model)
            for point, model in zip(points, models, strict=True)
        ]
    lowest = max(min(point.fer_low or point.fer_high for point in points) / 100, 1e-9)
    start, end = (limits.required_esn0(fer=x, bound=bound, **models[0]) for x in (0.5, lowest))
    if not math.isfinite(start):
        return [], []
    shift = position(points[0], axis) - position(points[0], "esn0_db")
    if bound == "shannon":
        return [start + shift] * 2, [1, lowest]
    snrs = np.linspace(
        start, min(end, max(position(points[-1], "esn0_db"), start + 3), 60), 30
    ).tolist()
    rates = [limits.frame_error_rate(esn0=x, bound=bound, **models[0]) for x in snrs]
    return [x + shift for x in snrs], rates


def limit_lines(curves: list[list[Point]], bounds: list[str], axis: str) -> list[Series]:
    """Curves with the same lengths and model share their limits."""
    groups: dict[str, list[Point]] = {}
    for curve in curves:
        if all(models := [limit_model(point) for point in curve]):
            key = json.dumps(models[0] if curve[0].axis == "esn0_db" else models)
            groups[key] = sorted(
                groups.get(key, []) + curve, key=lambda point: position(point, axis)
            )
    series = []
    for points in groups.values():
        first = points[0]
        which = f", {first.source_length} → {first.channel_length}"
        which += f", p = {first.source_p:g}" if first.source_p is not None else ""
        which += f", {first.channel}" if first.channel == "rayleigh" else ""
        for bound in bounds:
            label = _BOUND_NAMES.get(bound, bound.capitalize()) + which * (len(groups) > 1)
            series.append(Series(label, *_limit(points, bound, axis)))
    return series
