"""The list decoders, beside gr-fec's and AFF3CT's on channel codes of the same size."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from .. import polar_code, preset
from .._codes.code import Code
from . import Row, Settings, Timing, in_turns, noisy_frames, seconds_per_call, time_decoder
from ._peers import ChannelCode, aff3ct_modes, time_aff3ct, time_gr_fec


@dataclass(frozen=True)
class _Case:
    name: str
    make: Callable[[], Code]
    esn0: float
    """Near FER 1e-3, since the time depends on the noise."""
    peer: ChannelCode
    decoder: str = "scl"
    with_gr_fec: bool = False


def _polar(crc: int, esn0: float) -> Code:
    return polar_code(source_length=307 - crc, channel_length=1024, crc=crc, design_esn0=esn0)


def _preset(name: str, esn0: float, peer: ChannelCode, with_gr_fec: bool = False) -> _Case:
    label = f"{name}, L = {peer.list_size}"
    return _Case(label, partial(preset, name), esn0, peer, "scl", with_gr_fec)


_CASES = (
    _preset("dpolar-512", -4.25, ChannelCode(1024, 307, 32, -3.25), True),
    _preset("dpolar-512", -4, ChannelCode(1024, 307, 8, -3.25), True),
    _preset("ranked-512", -5.75, ChannelCode(1024, 307, 32, -3.25)),
    _preset("qspc-2048", -1.9, ChannelCode(2048, 640, 32, -3.25), True),
    _preset("pac-128", 2, ChannelCode(128, 100, 128, 3.75)),
    _Case(
        "polar (1024, 307) with CRC-16, adaptive to L = 32",
        partial(_polar, 16, -3.95),
        -3.95,
        ChannelCode(1024, 307, 32, -3.95, crc=16),
        "adaptive-scl",
    ),
    _Case("polar (1024, 307), SC", partial(_polar, 0, -2.5), -2.5, ChannelCode(1024, 307, 1, -2.5)),
)


def _best(rounds: list[Timing]) -> float:
    return min(timing.seconds for timing in rounds)


def _errors(rounds: list[Timing], esn0: float) -> str:
    frames, errors = sum(t.frames for t in rounds), sum(t.errors for t in rounds)
    return f"FER {errors / frames:.1e} ({errors}/{frames}) at {esn0:g} dB"


def _measures(case: _Case, settings: Settings) -> dict[str, Callable[[float], Timing]]:
    code, seeds = case.make(), itertools.count()
    decoder = code.decoder(case.decoder, list_size=case.peer.list_size)
    frames = itertools.cycle(noisy_frames(code, case.esn0, 256)[1])

    def alone(seconds: float) -> Timing:
        return Timing(seconds_per_call(lambda: decoder.decode(next(frames)), seconds / 8), 0, 0)

    measures: dict[str, Callable[[float], Timing]] = {
        "ours": lambda seconds: time_decoder(decoder, case.esn0, seconds, next(seeds)),
        "alone": alone,
    }
    if case.with_gr_fec:
        measures["gr-fec"] = lambda seconds: Timing(time_gr_fec(case.peer, seconds / 4), 0, 0)
    if settings.aff3ct:
        for mode in aff3ct_modes(case.peer):
            measures[mode] = partial(time_aff3ct, settings.aff3ct, case.peer, mode, seeds)
    return measures


def _row(case: _Case, side: str, rounds: list[Timing], ours: float) -> Row:
    best = _best(rounds)
    if side == "ours":
        return Row(case.name, best * 1e6, "µs/frame", _errors(rounds, case.esn0))
    if side == "alone":
        return Row("  one frame alone, from Python", best * 1e6, "µs")
    if side == "gr-fec":
        return Row(f"  gr-fec {case.peer}", best * 1e6, "µs/frame", f"{best / ours:.0f}× ours")
    note = f"{best / ours:.2f}× ours; {_errors(rounds, case.peer.esn0)}"
    return Row(f"  AFF3CT {case.peer}, {side}", best * 1e6, "µs/frame", note)


def run(settings: Settings) -> Iterator[Row]:
    measures = {
        (case, side): measure
        for case in _CASES
        for side, measure in _measures(case, settings).items()
    }
    timings = in_turns(measures, settings.seconds)
    for (case, side), rounds in timings.items():
        yield _row(case, side, rounds, _best(timings[case, "ours"]))
