"""Sorts the rows of a result file into curves, so that no line joins two different links."""

import json
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from ._point import Point

_COLUMNS = ("source_index", "axis", "family", "decoder", "channel", "source")
# A sweep may design the code, or train the decoder, anew for each point. A baseline has its
# channel code in "code".
_REDESIGNED = {"fingerprint", "design_esn0", "rate_matching", "code", "weights", "alpha", "beta"}
# These follow when a keyword of the code is varied.
_DERIVED = {"compressed_length", "channel_length"}


def settings(point: Point) -> dict[str, Any]:
    """All that describes a point's link, apart from an SNR that is swept."""
    columns = (*_COLUMNS, "source_length", "channel_length", "source_p")
    found: dict[str, Any] = json.loads(point.decoder_options)
    found.pop("esn0", None)  # it is given each point's SNR
    found = json.loads(point.parameters) | found
    found |= {name: getattr(point, name) for name in columns}
    if point.axis in found:
        found["esn0_db"] = point.esn0_db
    return found | {"fingerprint": point.fingerprint}


def _constant(point: Point) -> dict[str, Any]:
    """The settings that no single sweep changes."""
    found = settings(point)
    if point.axis in ("esn0_db", "ebn0_db"):
        free = {"compressed_length"} if found.get("construction") == "joint" else set()
    elif point.axis in found:
        free = _DERIVED | {point.axis, f"source_{point.axis}"}
    else:  # an experiment's own axis, along which anything may change
        free = found.keys() - _COLUMNS
    return {name: found[name] for name in found.keys() - free - _REDESIGNED}


def _group(points: Iterable[Point], by: Callable[[Point], dict[str, Any]]) -> list[list[Point]]:
    groups: dict[Hashable, list[Point]] = {}
    for point in points:
        groups.setdefault(json.dumps(by(point), sort_keys=True), []).append(point)
    return list(groups.values())


def split_curves(points: Iterable[Point]) -> list[list[Point]]:
    """The curves of a result file: one for each source, and for each sweep pasted into it."""
    curves = []
    for alike in _group(points, _constant):
        redesigned: list[list[Point]] = []
        for same in _group(alike, settings):
            if len({point.x for point in same}) > 1:
                curves.append(same)
                continue
            # A link that occurs at one x alone joins the first such curve that lacks this x.
            room = (curve for curve in redesigned if all(p.x != same[0].x for p in curve))
            if curve := next(room, None):
                curve += same
            else:
                redesigned.append(same)
        curves += redesigned
    return [sorted(curve, key=lambda point: point.x) for curve in curves]


def distinctions(curves: list[list[Point]]) -> list[str]:
    """For each curve, a few words that tell it from the others, such as "crc 16"."""
    if len({curve[0].source_index for curve in curves}) == len(curves):
        return [f"source {curve[0].source_index}" for curve in curves]
    each = [[settings(point) for point in curve] for curve in curves]
    for name in ("family", "decoder", "key_interval", *each[0][0]):
        values = [{str(found.get(name)) for found in curve} for curve in each]
        texts = [min(own) for own in values if len(own) == 1 and len(min(own)) <= 16]
        if len(set(texts)) == len(curves):
            return [f"{name} {text}" for text in texts]
    return [f"curve {number}" for number in range(1, len(curves) + 1)]
