"""Jin and Yang: joint source-channel polarization with side information."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from scipy import optimize

from .. import limits
from .._codes.qspc import predict_qspc, qspc_code
from .._support.estimate import Estimate
from ..sim.toolkit import Link, Stop, crossing, first_crossing, link
from ._declarations import (
    Claim,
    Computed,
    Curve,
    Experiment,
    Figure,
    Results,
    Table,
    about,
    at_least,
    at_most,
    span,
)
from ._qspc_baselines import SHIFT, SNR, Classic, entropy, esn0_for


class _Panel(NamedTuple):
    """Each of the paper's figures varies the rate, the source's entropy and the SNR."""

    name: str
    fixed: str
    axis: str
    setting: Callable[[float], tuple[float, float, float]]  # the rate, q and the SNR
    limit: Callable[[], float]
    x: Sequence[float]

    def keywords(self, length: int, x: float, crc: int = 0) -> dict[str, Any]:
        rate, q, snr = self.setting(x)
        systematic = round(rate * length)
        return {
            "source_length": systematic - crc,
            "channel_length": length - systematic,
            "q": q,
            "crc": crc,
            "design_esn0": round(snr - SHIFT, 6),
        }

    def label(self, kind: str, length: int) -> str:
        return f"({self.name}) {kind}, N = {length}"

    def figure(self, number: int, title: str, curves: Sequence[Curve | Computed]) -> Figure:
        limit = self.limit()
        ends = {limit: 1.0, limit + 1e-9: 1e-4}  # a vertical line
        lines = [*curves, Computed(f"({self.name}) Limit", ends.__getitem__, list(ends))]
        return Figure(f"figure-{number}{self.name}", f"{title}, {self.fixed}", lines, x=self.axis)


def _crossover(bits: float) -> float:
    return round(float(optimize.brentq(lambda q: entropy(q) - bits, 0, 0.5)), 6)


def _capacity() -> float:
    return limits.capacity(2.1 - SHIFT)


_PANELS = [
    _Panel(
        "a",
        "q = 0.11, SNR 2.1 dB",
        "Rate K/N",
        lambda x: (x, 0.11, 2.1),
        lambda: _capacity() / (_capacity() + entropy(0.11)),
        [k / 32 for k in range(18, 9, -1)],
    ),
    _Panel(
        "b",
        "rate 18/32, SNR 2.1 dB",
        "H(V|S) (bits)",
        lambda x: (18 / 32, _crossover(x), 2.1),
        lambda: _capacity() * 14 / 18,
        span(0.5, 0.05, -0.05),
    ),
    _Panel(
        "c",
        "rate 15/32, q = 0.11",
        SNR,
        lambda x: (15 / 32, 0.11, x),
        lambda: esn0_for(entropy(0.11) * 15 / 17) + SHIFT,
        span(0, 5.5, 0.5),
    ),
]
_BOUND_LENGTHS = (2**10, 2**11, 2**12, 2**16)
_LENGTHS = (2**10, 2**12)
_NOTES = (
    "The paper's text does not give the lengths of figures 8 and 9; here they are 1024 and 4096. "
    "Every code is designed at its own point."
)


def _bound(panel: int, length: int, x: float) -> float:
    keywords = _PANELS[panel].keywords(length, x)
    return predict_qspc(construction="tal-vardy", **keywords).upper_bound


def _bound_curve(panel: int, length: int) -> Computed:
    xs = _PANELS[panel].x[: 6 if length == 2**16 else None]  # the longest code falls off the page
    return Computed(_PANELS[panel].label("Bound", length), partial(_bound, panel, length), xs)


def _distance(results: Results, panel: _Panel, length: int) -> float:
    """From the limit to where the bound is 1e-3, or NaN if the curve does not get there."""
    line = results.computed[panel.label("Bound", length)]
    at = first_crossing(list(line), list(line.values()), 1e-3)
    return math.nan if at is None else abs(at - panel.limit())


def _narrowing(results: Results, panel: _Panel) -> float | None:
    distances = [_distance(results, panel, length) for length in _BOUND_LENGTHS]
    ratios = [longer / shorter for shorter, longer in itertools.pairwise(distances)]
    return None if any(map(math.isnan, ratios)) else max(ratios)


_FIGURE_7 = Experiment(
    "qspc-fig7",
    "QSPC, figure 7: the upper bound on SC decoding",
    [
        panel.figure(7, "Upper bound", [_bound_curve(i, length) for length in _BOUND_LENGTHS])
        for i, panel in enumerate(_PANELS)
    ],
    [
        Claim(
            f"({panel.name}) Distance to the limit over that of the next shorter code, at worst",
            at_most(1),
            partial(_narrowing, panel=panel),
        )
        for panel in _PANELS
    ],
    tables=[
        Table(
            "limits",
            "The limit, and how far from it the bound is 1e-3",
            ["axis", "limit", *(f"N = {length}" for length in _BOUND_LENGTHS)],
            lambda r: [
                [p.axis, f"{p.limit():.3f}", *(f"{_distance(r, p, n):.3f}" for n in _BOUND_LENGTHS)]
                for p in _PANELS
            ],
        )
    ],
)


def _curves(panel: _Panel, length: int, crc: int, list_size: int) -> list[Curve | Computed]:
    def proposed(x: float) -> Link:
        keywords = panel.keywords(length, x, crc)
        return link(qspc_code(**keywords), keywords["design_esn0"], list_size=list_size)

    def classic(x: float) -> Link:
        keywords = panel.keywords(length, x, crc)
        esn0 = keywords.pop("design_esn0")
        return link(Classic(**keywords, length=length, esn0=esn0, list_size=list_size), esn0)

    def predicted(x: float) -> float:
        return predict_qspc(**panel.keywords(length, x)).fer

    cost = length / 2048
    curves: list[Curve | Computed] = [
        Curve(panel.label("QSPC", length), proposed, panel.x, cost=cost),
        Curve(panel.label("Classic", length), classic, panel.x, cost=cost),
    ]
    if list_size == 1:
        curves.append(Computed(panel.label("Predicted", length), predicted, panel.x))
    return curves


def _gain(results: Results, panel: _Panel, length: int) -> Estimate | None:
    """How much nearer to the limit the QSPC reaches FER 1e-2, in the axis's unit."""
    sign = math.copysign(1, panel.x[1] - panel.x[0])
    ours, theirs = (
        crossing(
            [replace(p, axis_value=sign * p.x) for p in results.curve(panel.label(kind, length))],
            1e-2,
        )
        for kind in ("QSPC", "Classic")
    )
    return theirs.minus(ours) if ours and theirs else None


def _agreement(results: Results, panel: _Panel) -> Estimate | None:
    """Frame errors over those predicted, where that is under 0.1 a frame."""
    seen = expected = 0.0
    for length in _LENGTHS:
        line = results.computed[panel.label("Predicted", length)]
        for point in results.curve(panel.label("QSPC", length)):
            if line[point.x] < 0.1:
                seen, expected = seen + point.frame_errors, expected + point.frames * line[point.x]
    spread = 1.96 * math.sqrt(seen)
    return Estimate(*((seen + d) / expected for d in (0, -spread, spread))) if seen else None


def _simulated(number: int, decoder: str, crc: int, list_size: int, *claims: Claim) -> Experiment:
    gains = [
        Claim(
            f"({panel.name}) Gain over the classic code at FER 1e-2, N = {length}: {panel.axis}",
            at_least(0),
            partial(_gain, panel=panel, length=length),
        )
        for panel in _PANELS
        for length in _LENGTHS
    ]
    return Experiment(
        f"qspc-fig{number}",
        f"QSPC, figure {number}: {decoder} decoding, against the classic systematic code",
        [
            p.figure(number, decoder, [c for n in _LENGTHS for c in _curves(p, n, crc, list_size)])
            for p in _PANELS
        ],
        [*gains, *claims],
        notes=_NOTES,
        quick=Stop(errors=100, frames=10_000),
    )


_AGREEMENT = [
    Claim(
        f"({panel.name}) Measured over predicted errors, below FER 0.1",
        about(1, 0.25),
        partial(_agreement, panel=panel),
    )
    for panel in _PANELS
]
EXPERIMENTS = [_FIGURE_7, _simulated(8, "SC", 0, 1, *_AGREEMENT), _simulated(9, "CA-SCL", 16, 32)]
