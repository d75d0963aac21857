"""The lines of the limits that `gr_jscc plot` draws beside measured curves."""

import json
import math
from dataclasses import replace

import numpy as np

from .. import limits
from .._io.chart import Series
from .._messages.traffic import energy
from ..sim import Point
from ..sim.toolkit import limit_model, symbols_per_message

BOUND_NAMES = {
    "shannon": "Shannon limit",
    "converse": "Converse",
    "normal": "Normal approximation",
    "achievability": "Achievability bound",
    "separate": "Separate coding, achievability bound",
    "separate-normal": "Separate coding, normal approximation",
    "optimal": "Best compressor",
    "rcu": "Random-coding union bound",
}


def position(point: Point, axis: str) -> float:
    if axis == "energy_db":
        symbols = symbols_per_message(point) or point.channel_length
        return energy(symbols, position(point, "esn0_db"))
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


def _model_text(point: Point) -> str:
    text = f"{point.source_length} → {point.channel_length}"
    if point.source == "distribution":
        text += f", source {point.source_index}"
    for name, value in ("p", point.source_p), ("q", (limit_model(point) or {}).get("q")):
        text += "" if value in (None, 0.5) else f", {name} = {value:g}"
    return f"{text}, Rayleigh" if point.channel == "rayleigh" else text


def limit_lines(curves: list[list[Point]], bounds: list[str], axis: str) -> list[Series]:
    """Curves with the same lengths and model share their limits.

    Where the models differ, a limit has the colour of its first curve.
    """
    groups: dict[str, list[int]] = {}
    for index, curve in enumerate(curves):
        if all(models := [limit_model(point) for point in curve]):
            key = json.dumps(models[0] if curve[0].axis == "esn0_db" else models)
            groups.setdefault(key, []).append(index)
    series = []
    for members in groups.values():
        points = sorted((p for i in members for p in curves[i]), key=lambda p: position(p, axis))
        for bound in bounds:
            line = Series(BOUND_NAMES[bound], *_limit(points, bound, axis))
            if len(members) < len(curves):
                label = f"{line.label}, {_model_text(points[0])}"
                line = replace(line, label=label, follows=members[0])
            series.append(line)
    return series
