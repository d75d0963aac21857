"""Our own comparison: every scheme against the best separate design and the limit."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from .. import limits
from .._codes.code import Code, preset
from .._codes.dpolar import dpolar_code
from .._codes.pac import pac_code
from .._codes.qspc import qspc_code
from ..sim.toolkit import Link, Stop, best_separate, link
from ._declarations import (
    Claim,
    Computed,
    Curve,
    Experiment,
    Figure,
    Results,
    Table,
    at_least,
    at_most,
    span,
)

_SEPARATE, _RANKED = "Best separate design", "Ranked"
_LIST_SIZE = 32
_CONVOLUTION = "1011011"


def _designed(make: Callable[..., Code], **keywords: Any) -> Callable[[float], Link]:
    return lambda x: link(make(design_esn0=x + 1, **keywords), x, "scl", list_size=_LIST_SIZE)


def _preset(name: str) -> Callable[[float], Link]:
    return lambda x: link(preset(name), x, "scl", list_size=_LIST_SIZE)


def _flooding(model: dict[str, Any], kept: int, snrs: Sequence[float]) -> Curve:
    def at(x: float) -> Link:
        code = dpolar_code(compressed_length=kept, systematic=True, design_esn0=x + 1, **model)
        return link(code, x, "fbp", rule="exact")

    return Curve("Systematic D-Polar, exact flooding BP", at, snrs, cost=4)


def _separate(model: dict[str, Any], snrs: Sequence[float]) -> Curve:
    def best(frames: int, x: float) -> Link:
        designs: list[dict[str, Any]] = [
            {"crc": 8, "polynomial": _CONVOLUTION, "design_esn0": x + 0.5}
        ]
        if model["channel_length"] <= 256:  # beyond that, this profile needs far longer lists
            designs.append({"construction": "reed-muller", "polynomial": _CONVOLUTION})
        return link(
            best_separate(
                **model, esn0=x, designs=designs, stop=Stop(100, frames), list_size=_LIST_SIZE
            ),
            x,
        )

    quick, full = (functools.partial(best, frames) for frames in (10_000, 10**6))
    return Curve(_SEPARATE, quick, snrs, full_link=full)


def _experiment(
    model: dict[str, Any], snrs: Sequence[float], curves: list[Curve], gap: float
) -> Experiment:
    k, n, p = model.values()

    def bound(label: str, name: str) -> Computed:
        return Computed(label, lambda x: limits.frame_error_rate(esn0=x, bound=name, **model), snrs)

    def rows(results: Results) -> list[list[str]]:
        def cell(label: str, fer: float) -> str:
            found = results.crossing(label, fer)
            return "{:.2f} ({:.2f} to {:.2f})".format(*found) if found else ""

        fers = 1e-2, 1e-3
        limit = [f"{limits.required_esn0(fer=fer, **model):.2f}" for fer in fers]
        measured = [[c.label, *(cell(c.label, fer) for fer in fers)] for c in curves]
        return [["Normal approximation", *limit], *measured]

    bounds = [bound("Normal approximation", "normal"), bound("Converse", "converse")]
    return Experiment(
        f"schemes-{k}",
        f"Every scheme at {k} → {n}, with the best separate design",
        [Figure("schemes", f"{k} → {n}, p = {p}, L = {_LIST_SIZE}", [*curves, *bounds])],
        [
            Claim(
                "Gain of the ranked code over the separate design at FER 1e-2, dB",
                at_least(0),
                lambda r: r.gain(_RANKED, _SEPARATE, 1e-2),
            ),
            Claim(
                "Ranked code to the normal approximation at FER 1e-3, dB",
                at_most(gap),
                lambda r: r.gap(_RANKED, 1e-3),
            ),
        ],
        tables=[Table("snr", "Es/N0 in dB", ["scheme", "at FER 1e-2", "at FER 1e-3"], rows)],
        notes=(
            "The separate design is the best fixed-length compressor and then a PAC code, at the "
            "rate that measures best at each SNR. It is designed 0.5 dB above that SNR, and the "
            "other codes but the presets 1 dB above."
        ),
        quick=Stop(errors=100, frames=40_000),
    )


_LONG: dict[str, Any] = {"source_length": 512, "channel_length": 1024, "p": 0.07}
_SHORT: dict[str, Any] = {"source_length": 128, "channel_length": 128, "p": 0.11}
EXPERIMENTS = [
    _experiment(
        _LONG,
        span(-7.5, -5, 0.1),
        [
            Curve(_RANKED, _preset("ranked-512"), span(-7, -5.5, 0.5)),
            _separate(_LONG, span(-6, -4.5, 0.5)),
            Curve("D-Polar, the paper's", _preset("dpolar-512"), span(-5.5, -4, 0.5)),
            Curve(
                "D-Polar, joint construction",
                _designed(dpolar_code, construction="joint", **_LONG),
                span(-6, -4, 0.5),
            ),
            Curve(
                "PAC, joint construction",
                _designed(pac_code, construction="joint", crc=8, **_LONG),
                span(-6, -4.5, 0.5),
            ),
            Curve("QSPC, CRC-8", _designed(qspc_code, crc=8, **_LONG), span(-6, -4, 0.5)),
            _flooding(_LONG, 307, span(-5.5, -4, 0.5)),
        ],
        gap=0.6,
    ),
    _experiment(
        _SHORT,
        span(-1, 3, 0.2),
        [
            Curve(_RANKED, _preset("ranked-128"), span(-1, 1.5, 0.5)),
            _separate(_SHORT, span(0, 3, 0.5)),
            Curve("PAC, the paper's", _preset("pac-128"), span(0, 2.5, 0.5)),
            Curve(
                "D-Polar, joint construction",
                _designed(dpolar_code, construction="joint", **_SHORT),
                span(0, 3, 0.5),
            ),
            Curve(
                "PAC, joint construction",
                _designed(pac_code, construction="joint", crc=8, **_SHORT),
                span(0, 2.5, 0.5),
            ),
            Curve("QSPC, CRC-8", _designed(qspc_code, crc=8, **_SHORT), span(0, 3, 0.5)),
            _flooding(_SHORT, 100, span(0, 3, 1)),
        ],
        gap=0,
    ),
]
