"""Design by simulation: the best rate for an SNR, and the SNR for an error rate."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._codes.code import Code
from .._support.checks import real
from .._support.estimate import Estimate
from ._curves import crossing
from ._link import Link, link
from ._point import Point
from ._pool import Pool, open_pool
from ._sweep import Stop, sweep

Progress = Callable[[list[Point]], None] | None
# Choosing on frames of their own keeps the winner's luck out of a later measurement.
SEARCH_SEED = 0
USUAL_SPLITS = ((8, 0), (0, 0), (0, 8))  # a source CRC, none, and a channel CRC


def measure(made: Link, stop: Stop, pool: Pool, progress: Progress = None) -> Point:
    return sweep(lambda _: made, [made.esn0[0] or 0], stop, pool, progress=progress)[0]


def search_step(source_length: int) -> int:
    """A step in the compressed length that changes the error rate enough to be seen."""
    return max(round(math.sqrt(source_length) / 3), 1)


def descend(lengths: range, start: int, error_rate: Callable[[int], float]) -> tuple[float, int]:
    """Walks from the length nearest to `start` while the error rate falls. Gives both."""
    at = min(range(len(lengths)), key=lambda index: abs(lengths[index] - start))
    best = error_rate(lengths[at])
    for step in (-1, 1):
        first = at
        while best > 0 and 0 <= at + step < len(lengths):
            if (tried := error_rate(lengths[at + step])) >= best:
                break
            best, at = tried, at + step
        if at != first:
            break
    return best, lengths[at]


def search_rate(
    code: Code,
    esn0: float,
    *,
    splits: Iterable[tuple[int, int]] = USUAL_SPLITS,
    errors: int = 100,
    frames: int = 20_000,
    workers: int | None = None,
    progress: Progress = None,
    decoder: str = "scl",
    **options: Any,
) -> tuple[Code, Point]:
    """The D-Polar or PAC code like `code` that measures best at an Es/N0 in dB, and its point.

    For each split (crc, channel_crc) it walks downhill from the code's compressed length, in
    steps of √source_length / 3. Other keywords stay, `design_esn0` too.
    A candidate with no errors in `frames` ends the search, as nothing could be seen to beat it.
    """
    if "channel_crc" not in code.parameters:
        raise ValueError(f"code is a {code.family} code, but must be a dpolar or pac code")
    stop, start = Stop(errors, frames), int(code.parameters["compressed_length"])
    step = search_step(code.source_length)
    tried: list[tuple[Code, Point]] = []

    def try_split(crc: int, channel_crc: int, near: int, pool: Pool) -> tuple[float, int]:
        def error_rate(length: int) -> float:
            made = code.redesign(
                compressed_length=length,
                crc=crc,
                channel_crc=channel_crc,
                design_esn0=code.parameters["design_esn0"],
            )
            trial = link(made, esn0, decoder, seed=SEARCH_SEED, options=options)
            tried.append((made, measure(trial, stop, pool, progress)))
            return tried[-1][1].fer

        longest = min(code.source_length, code.channel_length - channel_crc)
        lengths = range(crc + 1 + (near - crc - 1) % step, longest + 1, step)
        return descend(lengths, near, error_rate) if lengths else (1, near)

    with open_pool(workers) as pool:
        for crc, channel_crc in splits:
            fer, start = try_split(crc, channel_crc, start, pool)
            if fer == 0:
                break
    if not tried:
        raise ValueError(f"splits is {splits}, but must have one that leaves room for the source")
    return min(tried, key=lambda pair: pair[1].fer)


def measure_esn0(
    code: Code,
    fer: float,
    *,
    source: ArrayLike | None = None,
    errors: int = 50,
    seed: int = 1,
    workers: int | None = None,
    progress: Progress = None,
    decoder: str | None = None,
    **options: Any,
) -> tuple[Estimate | None, Sequence[Point]]:
    """The Es/N0 in dB at which a code reaches `fer` on these frames, or on its model.

    It returns the estimate and the points behind it, at a cost of about 4·errors/fer frames. The
    estimate is None if no SNR from −20 to 20 dB gives that rate, as with a floor above it.
    """
    fer = real("fer", fer, 1e-7, 0.9)
    points: dict[float, Point] = {}
    esn0 = float(min(max(round(code.parameters.get("design_esn0", 0)) - 2, -20), 20))

    with open_pool(workers) as pool:

        def above(x: float, count: int) -> bool:
            made = link(code, x, decoder, source=source, seed=seed, options=options)
            points[x] = measure(made, Stop(count, math.ceil(count / fer)), pool, progress)
            return points[x].fer >= fer

        # A few errors are enough to find the place in steps of 1 dB, and then of 0.25 dB.
        few = max(errors // 5, 1)
        rising = above(esn0, few)
        step = 1 if rising else -1
        while abs(esn0 + step) <= 20 and above(esn0 + step, few) == rising:
            esn0 += step
        if abs(esn0 + step) > 20:
            return None, sorted(points.values(), key=lambda point: point.x)
        esn0 = min(esn0, esn0 + step)
        for step_db in (0.5, 0.25):
            if above(esn0 + step_db, few):
                esn0 += step_db
        while esn0 > -20 and not above(esn0, errors):
            esn0 -= 0.25
        while esn0 < 20 and above(esn0 + 0.25, errors):
            esn0 += 0.25
        # A point that is within chance of the target leaves the interval open on its side.
        if points[esn0].fer_low < fer:
            above(esn0 - 0.25, errors)
        if esn0 < 20 and points[esn0 + 0.25].fer_high > fer:
            above(esn0 + 0.5, errors)
    ordered = sorted(points.values(), key=lambda point: point.x)
    if found := crossing(ordered, fer):
        return found, ordered
    # A drop to no errors at all still brackets the answer.
    low = max((point.x for point in ordered if point.fer_low >= fer), default=-math.inf)
    high = min((point.x for point in ordered if point.fer_high <= fer), default=math.inf)
    return Estimate(esn0 + 0.25, low, high), ordered
