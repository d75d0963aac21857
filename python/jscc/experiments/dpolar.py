"""Dong, Niu, Dai, Wang and Yuan: joint successive cancellation list decoding of D-Polar codes."""

from typing import Any

from ..sim.toolkit import Stop
from ._declarations import (
    Claim,
    Curve,
    Expected,
    Experiment,
    Figure,
    Results,
    Table,
    about,
    at_least,
    at_most,
    span,
    written,
)
from ._dpolar_case import list_curve

_NOTES = (
    "The paper constructs both codes by Gaussian approximation. Here the source set comes from "
    "density evolution with a least row weight, and the channel set is designed at each SNR."
)


_SEPARATE = "Separate SCL, L = 32"
_J4, _J8, _J32 = (f"J-SCL, L = {size}" for size in (4, 8, 32))
_GAINS = {_J4: 0.96, _J8: 1.22, _J32: 1.54}
_OURS, _PAPERS, _BETWEEN = "", ", paper's set", ", no least weight"
# By what they add to a curve's label.
_SOURCE_SETS: dict[str, dict[str, Any]] = {
    _OURS: {},
    _BETWEEN: {"min_row_weight": 1},
    _PAPERS: {"min_row_weight": 1, "source_construction": "gaussian"},
}


def _decoders(source_set: str, sizes: tuple[int, ...] = (4, 8, 32)) -> list[Curve]:
    keywords, joint = _SOURCE_SETS[source_set], [*span(-3, 0, 0.5), 1.5]
    separate = [*span(-2, 1, 0.5), 2]
    return [
        list_curve(_SEPARATE + source_set, separate, decoder="separate-scl", **keywords),
        *(list_curve(f"J-SCL, L = {n}{source_set}", joint, size=n, **keywords) for n in sizes),
    ]


def _figure_3(name: str, title: str, curves: list[Curve]) -> Figure:
    return Figure(
        name, f"D-Polar, 512 → 1024, K = 307, p = 0.07: {title}", curves, x="ebn0_db", y="ber"
    )


def _source_sets(results: Results) -> list[list[str]]:
    def gain(name: str, ber: float) -> str:
        found = results.gain(_J32 + name, _SEPARATE + name, ber, "ber")
        return written(found) if found else "not reached"

    return [
        [
            name.removeprefix(", ") or "ours",
            *(written(results.last(curve + name, "ber")) for curve in (_SEPARATE, _J32)),
            *(gain(name, ber) for ber in (1e-3, 1e-4)),
        ]
        for name in _SOURCE_SETS
    ]


def _gain(label: str) -> Claim:
    text = f"Gain of {label} over separate decoding at BER 1e-4, dB"
    return Claim(text, about(_GAINS[label], 0.2), lambda r: r.gain(label, _SEPARATE, 1e-4, "ber"))


def _floor(label: str, paper: Expected) -> Claim:
    return Claim(f"BER floor of {label}", paper, lambda r: r.last(label, "ber"))


_FIGURE_3 = Experiment(
    "dpolar-fig3",
    "D-Polar, figure 3: joint against separate list decoding",
    [
        _figure_3("figure-3", "our source set", _decoders(_OURS)),
        _figure_3("figure-3-papers-set", "the paper's source set", _decoders(_PAPERS)),
        _figure_3("figure-3-between", "a set between them", _decoders(_BETWEEN, (32,))),
    ],
    [
        *map(_gain, _GAINS),
        _floor(_J4, at_least(1e-5)),
        _floor(_J8, at_least(1e-5)),
        _floor(_J32, at_most(3e-6)),  # "about 1e-6"
        _floor(_J32 + _PAPERS, at_most(3e-6)),
    ],
    tables=[
        Table(
            "source-sets",
            "The source set's part, with L = 32",
            ["source set", "separate floor", "joint floor", "gain at BER 1e-3", "gain at BER 1e-4"],
            _source_sets,
        )
    ],
    notes=f"{_NOTES} The paper's set is by Gaussian approximation with no least row weight, and "
    "the one between is ours with none.",
    quick=Stop(errors=100, frames=40_000),
)

_WIDE, _TIGHT, _SPARSE = "p = 0.07, K = 307", "p = 0.07, K = 256", "p = 0.04, K = 256"
_FIGURE_4 = Experiment(
    "dpolar-fig4",
    "D-Polar, figure 4: the source's bias and the compression rate",
    [
        Figure(
            "figure-4",
            "D-Polar, 512 → 1024, J-SCL with L = 32",
            [
                list_curve(_WIDE, span(-3.5, -1, 0.5)),
                list_curve(_TIGHT, [*span(-3.5, -1, 0.5), 0], kept=256),
                list_curve(_SPARSE, [*span(-3.5, -1, 0.5), 0], kept=256, p=0.04),
            ],
            x="ebn0_db",
            y="ber",
        )
    ],
    [
        Claim(
            "Gain of K = 256 over K = 307 at p = 0.07 and BER 1e-2, dB",
            about(0.84, 0.2),
            lambda r: r.gain(_TIGHT, _WIDE, 1e-2, "ber"),
        ),
        Claim(
            "Gain of p = 0.04 over p = 0.07 at K = 256 and BER 1e-2, dB",
            about(0.32, 0.2),
            lambda r: r.gain(_SPARSE, _TIGHT, 1e-2, "ber"),
        ),
        Claim(
            "BER floor at p = 0.07, K = 256, about 1e-3",
            Expected("3e-04 to 3e-03", 3e-4, 3e-3),
            lambda r: r.last(_TIGHT, "ber"),
        ),
        Claim(
            "BER floor at p = 0.04, K = 256, about 1e-5",
            at_most(3e-5),
            lambda r: r.last(_SPARSE, "ber"),
        ),
    ],
    notes=f"{_NOTES} The paper does not say at which BER it reads these gains.",
    quick=Stop(errors=100, frames=40_000),
)

_FIGURE_5 = Experiment(
    "dpolar-fig5",
    "D-Polar, figure 5: one channel use for each source bit",
    [
        Figure(
            "figure-5",
            "D-Polar, 1024 → 1024, K = 512, J-SCL with L = 32",
            [
                list_curve(f"p = {p}", [*span(-3, -1, 0.5), 0.5], length=1024, kept=512, p=p)
                for p in (0.07, 0.04)
            ],
            x="ebn0_db",
            y="ber",
        )
    ],
    [Claim("BER floor at p = 0.04", at_most(1e-7), lambda r: r.last("p = 0.04", "ber"))],
    notes=_NOTES,
    quick=Stop(errors=100, frames=20_000),
    full=Stop(errors=200, frames=10**8),
)

EXPERIMENTS = [_FIGURE_3, _FIGURE_4, _FIGURE_5]
