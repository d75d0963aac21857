"""Benchmarks. Each public module of this package is a suite with `run(settings) -> [Row]`."""

import importlib
import pkgutil
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from .._codes.code import Decoder
from .._codes.noisy_frames import noisy_frames as noisy_frames

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Settings:
    seconds: float = 1.0
    """About how long to time each row."""
    aff3ct: Path | None = None
    """AFF3CT's program, to time beside ours."""
    files: tuple[Path, ...] = ()
    """The user's messages, with the next two."""
    format: str | None = None
    max_size: int | None = None


@dataclass(frozen=True)
class Row:
    """One measurement, such as Row("dpolar-512, L = 32", 61.2, "µs/frame", "83× gr-fec")."""

    name: str
    value: float
    unit: str
    note: str = ""


def suite_names() -> list[str]:
    return sorted(m.name for m in pkgutil.iter_modules(__path__) if not m.name.startswith("_"))


def run_suite(name: str, settings: Settings) -> Iterable[Row]:
    rows: Iterable[Row] = importlib.import_module(f".{name}", __name__).run(settings)
    return rows


def seconds_per_call(work: Callable[[], object], seconds: float) -> float:
    """The median time of `work`, over at least three calls. The first also warms it up."""
    times: list[float] = []
    while len(times) < 3 or sum(times) < seconds:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
        if times[0] > 10 * seconds:
            break
    return float(np.median(times))


def in_turns(
    measures: Mapping[_Key, Callable[[float], _Value]], seconds: float
) -> dict[_Key, list[_Value]]:
    """Gives each measure its seconds in short rounds, in turn, so that all meet the same load."""
    count = max(round(seconds), 3)
    rounds = [{key: each(seconds / count) for key, each in measures.items()} for _ in range(count)]
    return {key: [own[key] for own in rounds] for key in measures}


def best_seconds(works: Mapping[_Key, Callable[[], object]], seconds: float) -> dict[_Key, float]:
    """The time of each work in its best round."""
    measures = {key: partial(seconds_per_call, work) for key, work in works.items()}
    return {key: min(times) for key, times in in_turns(measures, seconds).items()}


def best_rows(measures: Iterable[Callable[[float], Row]], seconds: float) -> list[Row]:
    """For measures of throughput: the row of each one's best round."""
    rounds = in_turns(dict(enumerate(measures)), seconds).values()
    return [max(rows, key=lambda row: row.value) for rows in rounds]


@dataclass(frozen=True)
class Timing:
    seconds: float
    """For one frame, on average."""
    frames: int
    errors: int


def time_decoder(decoder: Decoder, esn0: float, seconds: float, seed: int = 0) -> Timing:
    """Makes and decodes batches of fresh frames for about this long, and times the decoding."""
    code, batch, frames, errors = decoder.code, 1, 0, 0
    end = time.perf_counter() + seconds
    times: list[float] = []
    while time.perf_counter() < end or not times:
        bits, llr = noisy_frames(code, esn0, batch, seed=seed << 32 | frames)
        start = time.perf_counter()
        result = decoder.decode(llr)
        took = time.perf_counter() - start
        frames += batch
        errors += int((result.bits != bits).any(axis=-1).sum())
        # Batches grow until the call costs nothing, and only those of the last size count.
        if not times and took < 0.01 and batch * code.channel_length < 2**21:
            batch *= 2
        else:
            times.append(took / batch)
    return Timing(float(np.mean(times)), frames, errors)
