"""Belief propagation: Yu et al.'s trained flooding decoder, and the TL-BP curves of Dong et al."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from .._codes.code import Code, preset
from ..sim.toolkit import Link, Stop, link
from ..training import train
from ._declarations import Claim, Curve, Experiment, Figure, Results, Table, about, at_least, span
from ._dpolar_case import design, list_curve

Options = Callable[[Code, float], dict[str, Any]]
"""A decoder's scaling, for a code and an Es/N0."""


def _fixed(scale: float) -> Options:
    return lambda *_: {"alpha": scale, "beta": scale}


def _shipped(code: Code, _: float) -> dict[str, Any]:
    """The weights of the preset of this length, though the sets may differ from the preset's."""
    weights = preset(f"dpolar-{code.source_length}-sys").decoder("fbp").options["weights"]
    return {"weights": weights | {"fingerprint": code.fingerprint}}


def _trained(code: Code, esn0: float) -> dict[str, Any]:
    return {"weights": train(code, esn0)}


@dataclass(frozen=True)
class _Case:
    """A code, and the Eb/N0 values to measure it at."""

    length: int
    kept: int
    p: float
    ebn0: Sequence[float]
    systematic: bool = True

    def link(self, decoder: str, options: Options, ebn0: float) -> Link:
        code, esn0 = design(ebn0, self.length, self.kept, self.p, self.systematic)
        outer, inner = (4, 3) if self.length == 128 else (25, 40)
        nested = {"iterations": outer, "inner_iterations": inner}
        limits = nested if decoder == "tl-bp" else {"iterations": outer * inner}
        return link(code, esn0, decoder, options=limits | options(code, esn0))

    def curve(self, label: str, decoder: str, options: Options) -> Curve:
        return Curve(label, partial(self.link, decoder, options), self.ebn0)

    def turbo(self, name: str) -> list[Curve]:
        return [
            self.curve(f"TL-BP scaled, {name}", "tl-bp", _fixed(0.9375)),
            self.curve(f"TL-BP unscaled, {name}", "tl-bp", _fixed(1)),
        ]

    def flooding(self, name: str) -> list[Curve]:
        quick, full = (partial(self.link, "fbp", options) for options in (_shipped, _trained))
        return [
            self.curve(f"FBP scaled, {name}", "fbp", _fixed(0.9375)),
            Curve(f"FBP trained, {name}", quick, self.ebn0, full_link=full),
        ]


def _figure(name: str, title: str, curves: Sequence[Curve]) -> Figure:
    return Figure(name, title, curves, x="ebn0_db", y="ber")


def _gain(better: str, worse: str, ber: float, paper: float) -> Claim:
    text = f"{better} over {worse} at BER {ber:.0e}, dB".replace("e-0", "e-")
    return Claim(text, about(paper, 0.25), lambda r: r.gain(better, worse, ber, "ber"))


def _floor(label: str, paper: float) -> Claim:
    text = f"BER floor of {label}, about {paper:.0e}".replace("e-0", "e-")
    return Claim(text, at_least(paper * 0.3), lambda r: r.last(label, "ber"))


_DESIGN = (
    "The source set comes from density evolution with a least row weight, and the channel set is "
    "designed at each SNR. Scaled means alpha = beta = 0.9375; the papers do not say how they "
    "scale TL-BP."
)


def _against_turbo(number: int, gains: Sequence[tuple[_Case, float]], frames: int) -> Experiment:
    length, figures, claims = gains[0][0].length, [], []
    for case, gain in gains:
        name = f"p = {case.p}"
        title = f"Systematic D-Polar, {length} → {2 * length}, K = {case.kept}, {name}"
        curves = case.turbo(name) + case.flooding(name)
        figures.append(_figure(f"figure-{number}-p{case.p}", title, curves))
        claims += [_gain(curves[-1].label, turbo.label, 1e-4, gain) for turbo in curves[:2]]
    return Experiment(
        f"fbp-fig{number}",
        f"Trained flooding BP, figure {number}: against TL-BP at {length} source bits",
        figures,
        claims,
        notes=f"{_DESIGN} The quick mode's trained curves use the weights of dpolar-{length}-sys. "
        "The full mode trains at each point by the paper's recipe, on 12 unfolded iterations.",
        quick=Stop(errors=100, frames=frames),
    )


_SHORT = _Case(128, 77, 0.02, span(-2, 2, 0.5))
_FIGURE_4 = _against_turbo(
    4, [(_Case(128, 77, 0.01, span(-3, 2, 0.5)), 2.15), (_SHORT, 2.25)], frames=100_000
)
_FIGURE_5 = _against_turbo(
    5,
    [
        (_Case(512, 307, 0.07, [*span(-2, 0, 0.5), 1, 2]), 1.0),
        (_Case(512, 307, 0.04, [*span(-3, 0, 0.5), 1, 2]), 0.2),
        (_Case(512, 307, 0.02, [*span(-4, 0, 0.5), 1, 2]), 0.25),
    ],
    frames=10_000,
)

_ALPHAS = [0.9026, 0.8822, 0.8829, 0.8421, 0.8974, 0.9065, 0.9416, 0.9806, 0.9477]
_BETAS = [0.9481, 0.9493, 0.9120, 0.9685, 0.9374, 0.9206, 0.9267, 0.8949, 0.8774]


def _published(_: Code, esn0: float) -> dict[str, Any]:
    column = round(2 * (esn0 + 5))
    return {"alpha": _ALPHAS[column], "beta": _BETAS[column]}


def _table_1(results: Results) -> list[list[str]]:
    rows, frames = [], 2_000_000 if results.full else 100_000
    for ebn0 in _SHORT.ebn0:
        row = [f"{ebn0:g}"]
        for options in (_published, _trained):
            made = _SHORT.link("fbp", options, ebn0)
            used = made.scheme.options
            pair = used["weights"]["sets"][0] if "weights" in used else used
            ber = made.run(0, frames).bit_errors.mean() / _SHORT.length
            row += [f"{pair['alpha']:.4f}", f"{pair['beta']:.4f}", f"{ber:.1e}"]
        rows.append(row)
    return rows


_TABLE_1 = Experiment(
    "fbp-table1",
    "Trained flooding BP, table 1: trains alpha and beta at nine SNRs, with PyTorch",
    [
        _figure(
            "scalings",
            "Systematic D-Polar, 128 → 256, K = 77, p = 0.02, flooding 12",
            [
                _SHORT.curve("Unscaled", "fbp", _fixed(1)),
                _SHORT.curve("Scaled", "fbp", _fixed(0.9375)),
                _SHORT.curve("The paper's table", "fbp", _published),
                _SHORT.curve("Shipped weights", "fbp", _shipped),
            ],
        )
    ],
    tables=[
        Table(
            "table-1",
            "Trained scaling, 128 → 256, K = 77, p = 0.02",
            ["Eb/N0"]
            + [f"{who} {what}" for who in ("paper's", "our") for what in ("alpha", "beta", "BER")],
            _table_1,
        )
    ],
    notes="Both BERs are of our decoder, on the same new frames. Min-sum's gradients are noisy, "
    "so another seed gives other pairs.",
    quick=Stop(errors=100, frames=100_000),
)


def _against_list(name: str, case: _Case) -> list[Curve]:
    label = f"J-SCL, {name}"
    joint = list_curve(label, case.ebn0, length=case.length, kept=case.kept, p=case.p)
    return [joint, *case.turbo(name)]


_RANGE = [*span(-2.5, 0, 0.5), 1]
_MAIN = _against_list("K = 307", _Case(512, 307, 0.07, _RANGE))
_PLAIN = _Case(512, 307, 0.07, _RANGE, systematic=False).turbo("non-systematic")
_TIGHT = [
    _against_list(f"K = 256, p = {p}", _Case(512, 256, p, [*span(-3.5, -1, 0.5), 0]))
    for p in (0.07, 0.04)
]
_DENSE, _SPARSE = (
    _against_list(f"rate 1, p = {p}", _Case(1024, 512, p, [*span(start, 0, 0.5), 1]))
    for p, start in ((0.07, -2.5), (0.04, -3.5))
)
_TURBO = Experiment(
    "dpolar-tl-bp",
    "D-Polar, figures 3 to 5: TL-BP against J-SCL with L = 32",
    [
        _figure("figure-3", "D-Polar, 512 → 1024, p = 0.07", _MAIN + _PLAIN),
        _figure("figure-4", "D-Polar, 512 → 1024", _TIGHT[0] + _TIGHT[1]),
        _figure("figure-5", "D-Polar, 1024 → 1024, K = 512", _DENSE + _SPARSE),
    ],
    [
        *(_gain(_MAIN[0].label, turbo.label, 1e-3, 0.36) for turbo in _MAIN[1:]),
        _gain(_MAIN[1].label, _PLAIN[0].label, 1e-3, 0.42),
        _gain(_MAIN[0].label, _PLAIN[0].label, 1e-3, 0.78),
        _floor(_MAIN[1].label, 1e-4),
        _gain(_DENSE[0].label, _DENSE[1].label, 1e-3, 1.47),
        _gain(_SPARSE[0].label, _SPARSE[1].label, 1e-4, 0.64),
        _floor(_SPARSE[1].label, 1e-5),
    ],
    notes=f"{_DESIGN} TL-BP runs 25 × 40 iterations, as in the flooding paper. J-SCL decodes the "
    "non-systematic code.",
    quick=Stop(errors=50, frames=10_000),
)

EXPERIMENTS = [_TABLE_1, _FIGURE_4, _FIGURE_5, _TURBO]
