"""Zheng and Ling: PAC codes for source and joint source-channel coding."""

import functools
from collections.abc import Sequence
from typing import Any

from .. import limits
from .._codes.code import Code, preset
from .._codes.source import source_code
from .._support.estimate import Estimate
from ..sim.toolkit import Arithmetic, Compression, Link, Stop, link, search_rate
from ._declarations import (
    Claim,
    Computed,
    Curve,
    Experiment,
    Figure,
    Results,
    about,
    at_least,
    at_most,
    span,
)

_P = 0.11
_POLYNOMIAL = "110101101011"


def _source_figure(length: int, kept: Sequence[float]) -> Figure:
    def coded(polynomial: str, x: float) -> Link:
        lengths: dict[str, Any] = {"source_length": length, "compressed_length": int(x)}
        return link(source_code(p=_P, crc=8, polynomial=polynomial, **lengths), list_size=32)

    def bound(x: float, **which: Any) -> float:
        return limits.frame_error_rate(
            source_length=length, channel_length=int(x), p=_P, channel="noiseless", **which
        )

    def arithmetic(x: float) -> Link:
        return link(Compression(Arithmetic(length, int(x), _P)))

    size, dense = f", N = {length}", span(kept[0], kept[-1], 1)
    return Figure(
        f"figure-3-{length}",
        f"Compressing {length} bits with p = {_P}; CRC-8 and L = 32",
        [
            Curve("Arithmetic" + size, arithmetic, kept),
            Curve("Polar" + size, functools.partial(coded, "1"), kept),
            Curve("PAC" + size, functools.partial(coded, _POLYNOMIAL), kept),
            Computed("Best compressor" + size, functools.partial(bound, bound="optimal"), dense),
            Computed("Normal approximation" + size, bound, dense),
            Computed("With ½ log N" + size, functools.partial(bound, third_order=0.5), dense),
        ],
        x="compressed_length",
    )


def _source_claims(length: int) -> list[Claim]:
    pac, polar, arithmetic = (f"{name}, N = {length}" for name in ("PAC", "Polar", "Arithmetic"))
    return [
        Claim(
            f"N = {length}: bits that PAC saves over polar at FER 1e-2",
            at_least(0),
            lambda r: r.gain(pac, polar, 1e-2),
        ),
        Claim(
            "Bits that polar saves over arithmetic coding",
            at_least(0),
            lambda r: r.gain(polar, arithmetic, 1e-2),
        ),
        Claim(
            "Bits from PAC to the normal approximation, 'very small'",
            at_most(length / 64),
            lambda r: r.gap(pac, 1e-2),
        ),
    ]


_FIGURE_3 = Experiment(
    "pac-fig3",
    "PAC, figure 3: source coding alone",
    [_source_figure(128, span(76, 100, 4)), _source_figure(256, span(144, 174, 6))],
    _source_claims(128) + _source_claims(256),
    notes=(
        "The normal approximation is K = NH + √(NV)·Q⁻¹(FER), and its other form subtracts "
        "½ log2 N. No code can beat the best compressor. The paper's text gives no list size."
    ),
    quick=Stop(errors=300, frames=30_000),
)


def _paper_code(esn0: float) -> Code:
    return preset("pac-128").redesign(design_esn0=esn0)


def _best_rate(frames: int, esn0: float) -> Link:
    splits = (8, 0), (0, 0)
    code, _ = search_rate(_paper_code(esn0), esn0, splits=splits, frames=frames, list_size=128)
    return link(code, esn0, list_size=128)


def _bound(label: str, **which: Any) -> Computed:
    model = {"source_length": 128, "channel_length": 128, "p": _P} | which
    return Computed(
        label, lambda x: limits.frame_error_rate(esn0=x, **model), span(-0.5, 3.5, 0.25)
    )


def _gap(results: Results, label: str, fer: float, **which: Any) -> Estimate | None:
    limit = limits.required_esn0(source_length=128, channel_length=128, p=_P, fer=fer, **which)
    found = results.crossing(label, fer)
    return found.minus(limit) if found else None


def _deep_gap(results: Results, **which: Any) -> Estimate | None:
    """The quick search does not reach FER 1e-4. The paper's 100 bits measure best there."""
    return _gap(results, _BEST if results.full else _FLAT, 1e-4, **which)


_SEPARATE, _NESTED, _FLAT = "Separate, L = 128", "Nested, 128/32/128", "Flat, L = 128"
_BEST = "Flat, L = 128, best rate"
_FIGURE_6 = Experiment(
    "pac-fig6",
    "PAC, figure 6: joint source-channel coding",
    [
        Figure(
            "figure-6",
            "PAC, 128 → 128, p = 0.11, 100 compressed bits with CRC-8",
            [
                Curve(
                    _SEPARATE,
                    lambda x: link(_paper_code(x), x, "separate-scl", list_size=128),
                    span(0.5, 3.5, 0.5),
                ),
                Curve(
                    _NESTED,
                    lambda x: link(_paper_code(x), x, "nested-scl"),
                    span(0, 1, 0.5),
                    full_x=span(0, 2.5, 0.5),
                    cost=10,
                ),
                Curve(_FLAT, lambda x: link(_paper_code(x), x, list_size=128), span(0, 3, 0.5)),
                Curve(
                    _BEST,
                    functools.partial(_best_rate, 10_000),
                    span(0, 2, 0.5),  # beyond that, so short a search sees no errors
                    full_x=span(0, 3, 0.5),
                    full_link=functools.partial(_best_rate, 10**6),
                ),
                _bound("Joint: normal approximation"),
                _bound("Joint: with ½ log n", third_order=0.5),
                _bound("Joint: converse", bound="converse"),
                _bound("Separate: with ½ log n", bound="separate-normal", third_order=0.5),
            ],
        )
    ],
    [
        Claim(
            "Gain of nested over separate decoding at FER 3e-2, 'significant', dB",
            at_least(0.5),
            lambda r: r.gain(_NESTED, _SEPARATE, 3e-2),
        ),
        Claim(
            "Flat decoder less the separate bound at FER 1e-3, dB",
            at_most(0),
            lambda r: _gap(r, _FLAT, 1e-3, bound="separate-normal", third_order=0.5),
        ),
        Claim(
            "Best rate to the normal approximation at FER 1e-3, dB",
            about(0.2, 0.2),
            lambda r: _gap(r, _BEST, 1e-3),
        ),
        Claim("The same at FER 1e-4", about(0.2, 0.2), _deep_gap),
        Claim(
            "The same at FER 1e-4, with ½ log n",
            about(0.2, 0.2),
            functools.partial(_deep_gap, third_order=0.5),
        ),
    ],
    notes=(
        "The paper does not say which joint bound it draws. The normal approximation here is "
        "nC − kH = √(nV + kVs)·Q⁻¹(FER), and its other form adds ½ log2 n on the left. The "
        "separate bound is the best compressor with that form for the channel, at the best rate. "
        "At FER 1e-4 the quick mode takes 100 compressed bits as the best rate."
    ),
    quick=Stop(errors=100, frames=40_000),
)

EXPERIMENTS = [_FIGURE_3, _FIGURE_6]
