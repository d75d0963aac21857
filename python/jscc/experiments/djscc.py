"""Jin and Yang: distributed joint source-channel coding with quasi-uniform systematic codes."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from .._codes.djscc import djscc_code
from .._support.estimate import Estimate
from ..sim.toolkit import Link, Stop, link
from ._declarations import (
    Claim,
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
from ._qspc_baselines import SHIFT, SNR, Classic, ClassicPair, SeparatePair, two_sources

_Q = 0.11
_QSPC, _CLASSIC = "QSPC", "Classic"
# Table 1: of each source, the compressed bits of a block, and the bits in a channel block.
_SEPARATE = {
    "DSSCC 1": ((1024, 650), (465, 591)),
    "DSSCC 2": ((900, 900), (409, 818)),
    "DSSCC 3": ((1024, 900), (465, 818)),
}
_NOTES = (
    "Every code is designed at each SNR. The paper does not say at which BER or for which source "
    "it reads its gains; here it is 1e-3, for the second source, which limits every scheme. The "
    "result files hold both. The CRCs of the separate schemes count inside the sizes of table 1."
)


def _link(scheme: str, crc: int, decoder: str, list_size: int, snr: float) -> Link:
    esn0 = round(snr - SHIFT, 6)
    options: dict[str, Any] = {"crc": crc, "decoder": decoder, "list_size": list_size}
    if scheme in _SEPARATE:
        return link(SeparatePair(*_SEPARATE[scheme], esn0, q=_Q, **options), esn0)
    if scheme == _CLASSIC:
        first = Classic(640 - crc, 1408, 2048, esn0, **options)
        return link(ClassicPair(first, Classic(640 - crc, 704, 2048, esn0, q=_Q, **options)), esn0)
    code = djscc_code(
        source_length=640 - crc,
        channel_lengths=[1408, 704],
        distribution=two_sources(_Q),
        design_esn0=esn0,
        crc=crc,
    )
    return link(code, esn0, decoder, list_size=list_size)


def _curves(
    schemes: Sequence[str], snrs: Sequence[float], *decoding: Any, sources: Sequence[int] = (1,)
) -> list[Curve]:
    costs = {name: 6 if name in _SEPARATE else 1 for name in schemes}
    return [
        Curve(name, partial(_link, name, *decoding), snrs, cost=cost, sources=sources)
        for name, cost in costs.items()
    ]


def _gain(results: Results, baseline: str) -> Estimate | None:
    return results.gain(_QSPC, baseline, 1e-3, "ber", source=1)


def _gains(baselines: Sequence[str], most: float) -> list[Claim]:
    paper = about(round((most + 0.2) / 2, 2), round((most - 0.2) / 2, 2))
    return [Claim(f"Gain over {b}, dB", paper, partial(_gain, baseline=b)) for b in baselines]


def _floor(results: Results) -> float | None:
    before, after = (results.at("DSSCC 1", snr, "ber", 1) for snr in (4, 5))
    return after.value / before.value if before and after and before.value else None


_ALL = [_QSPC, _CLASSIC, *_SEPARATE]
_TITLE = "Two sources, q = 0.11, rates 2.2 and 1.1"
_FIGURE_7 = Experiment(
    "djscc-fig7",
    "Distributed QSPC, figure 7: SC decoding",
    [
        Figure(
            "figure-7",
            f"{_TITLE}, SC: source 1",
            _curves(_ALL, span(0, 7, 0.5), 0, "scl", 1),
            x=SNR,
            y="ber",
        )
    ],
    [
        *_gains([_CLASSIC, "DSSCC 2", "DSSCC 3"], 2),
        Claim("Floor of DSSCC 1: its BER at 5 dB over that at 4 dB", at_least(0.5), _floor),
    ],
    notes=_NOTES,
    quick=Stop(errors=200, frames=20_000),
)

_FIGURE_8 = Experiment(
    "djscc-fig8",
    "Distributed QSPC, figure 8: list decoding with a CRC",
    [
        Figure(
            "figure-8",
            f"{_TITLE}, L = 32: source 1",
            _curves(_ALL, span(0, 6, 0.5), 16, "scl", 32),
            x=SNR,
            y="ber",
        )
    ],
    _gains([_CLASSIC, "DSSCC 1"], 1),
    notes=_NOTES,
    quick=Stop(errors=100, frames=6000),
)

_ADAPTIVE = [_QSPC, _CLASSIC, "DSSCC 1"]
_ADAPTIVE_SNRS = span(-1, 4, 0.5)
# N·log₂N of the blocks that one bit of each source costs. A separate scheme's second source also
# pays for decompression.
_JOINT_WORK = (2048 * 11 / 624,) * 2
_SEPARATE_WORK = (10 * 1040 / 449, 10 * (650 / 575 + 1))


def _complexity(results: Results, label: str, snr: float) -> float | None:
    """L·N·log₂N, summed over the decoders, for one bit of each source."""
    first, second = (results.at(label, snr, "mean_list_size", source) for source in (0, 1))
    work = _SEPARATE_WORK if label in _SEPARATE else _JOINT_WORK
    return first.value * work[0] + second.value * work[1] if first and second else None


def _relative_work(results: Results, snr: float) -> float | None:
    ours, theirs = (_complexity(results, label, snr) for label in (_QSPC, "DSSCC 1"))
    return ours / theirs if ours and theirs else None


_FIGURE_9 = Experiment(
    "djscc-fig9",
    "Distributed QSPC, figure 9: the cost of adaptive list decoding",
    [
        Figure(
            "figure-9",
            f"{_TITLE}, adaptive to L = 32",
            _curves(_ADAPTIVE, _ADAPTIVE_SNRS, 16, "adaptive-scl", 32, sources=(0, 1)),
            x=SNR,
            y="mean_list_size",
        )
    ],
    [
        Claim(
            f"Work of the QSPC over that of DSSCC 1 at {snr} dB",
            paper,
            partial(_relative_work, snr=snr),
        )
        for snr, paper in [(-1, at_least(1)), (1.5, at_most(1)), (3, at_least(1))]
    ],
    tables=[
        Table(
            "complexity",
            "Mean L·N·log₂N for one bit of each source",
            [SNR, *_ADAPTIVE],
            lambda r: [
                [f"{x:g}", *(f"{w:.0f}" if (w := _complexity(r, s, x)) else "" for s in _ADAPTIVE)]
                for x in _ADAPTIVE_SNRS
            ],
        )
    ],
    notes="The paper's text names a low, a middle and a high SNR region, but not their limits.",
    quick=Stop(errors=1200, frames=1200),
    full=Stop(errors=100_000, frames=100_000),
)

EXPERIMENTS = [_FIGURE_7, _FIGURE_8, _FIGURE_9]
