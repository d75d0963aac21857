"""Runs points until they stop, and keeps their result file up to date."""

import functools
import math
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from .._io.files import PathLike, check_output
from .._support.checks import real, whole
from ._link import Outcome, Trials
from ._point import Point
from ._pool import Pool
from ._result_file import write_results
from ._resume import alone, resume

AnyLink = TypeVar("AnyLink", bound=Trials)

_SAVE_SECONDS = 1.0
_MOST_FRAMES = 2**17  # in one task, which bounds the memory


@dataclass(frozen=True)
class Stop:
    """A point stops at the first of these. With several sources, the worst one's errors count."""

    errors: int | None = None
    frames: int | None = None
    seconds: float | None = None

    def __post_init__(self) -> None:
        for name in ("errors", "frames"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, whole(name, getattr(self, name), 1))
        if self.seconds is not None:
            real("seconds", self.seconds, 0.001, 1e9)
        elif self.errors is None and self.frames is None:
            raise ValueError("errors, frames and seconds are all None, but one must be given")

    def progress(self, points: Sequence[Point]) -> float:
        """The share of a point that is done: 1 or more when it stops."""
        return max(
            max(point.frame_errors for point in points) / (self.errors or math.inf),
            points[0].frames / (self.frames or math.inf),
            points[0].seconds / (self.seconds or math.inf) if points[0].frames else 0,
        )


def _add(point: Point, outcome: Outcome, count: int) -> Point:
    """Adds the first `count` frames of an outcome."""
    part = point.source_index, slice(count)
    errors, wrong = outcome.bit_errors[part].astype(np.int64), outcome.wrong[part]
    frames = point.frames + count

    def mean(before: float, values: NDArray[np.int32]) -> float:
        return (round(before * point.frames) + int(values[part].sum())) / frames

    return replace(
        point,
        frames=frames,
        frame_errors=point.frame_errors + int(wrong.sum()),
        bit_errors=point.bit_errors + int(errors.sum()),
        bit_errors_squared=point.bit_errors_squared + int(errors @ errors),
        undetected_errors=point.undetected_errors + int((wrong & outcome.ok[part]).sum()),
        lost_frames=point.lost_frames + int(outcome.lost[part].sum()),
        mean_list_size=mean(point.mean_list_size, outcome.list_size),
        mean_iterations=mean(point.mean_iterations, outcome.iterations),
        decode_seconds=point.decode_seconds + outcome.decode_seconds * count / outcome.ok.shape[1],
    )


def _wanted(points: Sequence[Point], outcome: Outcome, stop: Stop) -> int:
    """How many of an outcome's frames count: those up to the error that ends the point."""
    before = np.array([[point.frame_errors] for point in points])
    worst = (before + outcome.wrong.cumsum(axis=1)).max(axis=0)
    return min(int(np.searchsorted(worst, stop.errors or math.inf)) + 1, len(worst))


def run_point(
    link: AnyLink,
    points: list[Point],
    stop: Stop,
    pool: Pool,
    failed: Callable[[AnyLink, int], None] | None,
    faulted: Callable[[str], None],
) -> Generator[list[Point], None, None]:
    """Carries on from `points`, and yields them as they grow.

    Frames count strictly in the order of their numbers, so neither the size of the tasks nor
    the order in which they finish can change the result.
    """
    submit = pool.bind(link)
    tasks: deque[Future[Outcome]] = deque()
    began = time.monotonic() - points[0].seconds
    following, size = points[0].frames, 1
    try:
        while stop.progress(points) < 1:
            width = pool.width()
            running = [task for task in tasks if not task.done()]
            # Each worker has a task in hand and one waiting. Finished tasks queue up behind a
            # slow one, but not without limit.
            while len(running) < 2 * width and len(tasks) < 16 * width:
                end = following + size
                if size >= link.block:
                    end -= end % link.block
                end = min(end, stop.frames or end)
                if end == following:
                    break
                tasks.append(submit(following, end))
                running.append(tasks[-1])
                following = end
            if not tasks[0].done():
                wait(running, timeout=0.25, return_when=FIRST_COMPLETED)
            while tasks and tasks[0].done() and stop.progress(points) < 1:
                outcome = tasks.popleft().result()
                for fault in outcome.faults:
                    faulted(fault)
                count = _wanted(points, outcome, stop)
                if failed:
                    for offset in np.flatnonzero(outcome.wrong[:, :count].any(axis=0)):
                        failed(link, points[0].frames + int(offset))
                points = [_add(point, outcome, count) for point in points]
                size = _task_size(points, outcome, stop, pool.task_seconds, width, link.block)
            points = [replace(point, seconds=time.monotonic() - began) for point in points]
            yield points
    finally:
        for task in tasks:
            task.cancel()


def _task_size(
    points: list[Point], last: Outcome, stop: Stop, seconds: float, width: int, block: int
) -> int:
    """Tasks grow until they take `seconds`, and shrink near the end so that little is wasted."""
    count = last.ok.shape[1]
    fits = count * seconds / max(last.seconds, 1e-6)
    # A whole block is drawn and encoded for any part of it, so a smaller task saves only decoding.
    fits = max(fits, min(count * seconds / max(last.decode_seconds, 1e-6), block))
    fits = min(fits, 8 * count, _MOST_FRAMES)
    errors = max(point.frame_errors for point in points)
    left = points[0].frames * ((stop.errors or math.inf) - errors) / (errors + 1)
    left = min(left, (stop.frames or math.inf) - points[0].frames)
    return max(int(min(fits, max(left / (2 * width), fits / 8))), 1)


def sweep(
    link_at: Callable[[float], AnyLink],
    values: Sequence[float],
    stop: Stop,
    pool: Pool,
    *,
    axis: str = "esn0_db",
    output: PathLike | None = None,
    overwrite: bool = False,
    progress: Callable[[list[Point]], None] | None = None,
    failed: Callable[[AnyLink, int], None] | None = None,
    until_clean: bool = False,
) -> list[Point]:
    """Simulates the link at each value in turn, resuming from `output` if that exists.

    It returns the points of these values. The file also keeps any others that it had. With
    `until_clean`, it ends at the first point with no errors.
    """
    values = list(dict.fromkeys(round(float(x), 6) for x in values))
    results: dict[float, list[Point]] = {}
    unsaved = warned = False
    link_at = functools.lru_cache(16)(link_at)  # a link can take a search to make

    def save() -> None:
        nonlocal unsaved
        if output is not None and unsaved:
            write_results(output, (p for x in sorted(results) for p in results[x]), overwrite=True)
            unsaved = False

    def warn_once(fault: str) -> None:
        nonlocal warned
        if not warned:
            warned = True
            warnings.warn(
                "the scheme's encode raised a ValueError, and each frame that does so counts as "
                "lost. If it means that a frame cannot be represented, raise "
                f"jscc.UnrepresentableError.\n{fault}",
                stacklevel=1,
            )

    def so_far() -> list[Point]:
        return [point for x in values for point in results.get(x, [])]

    with ExitStack() as stack:
        if output is not None:
            check_output(output, overwrite=True)
            stack.enter_context(alone(output))
            if Path(output).exists() and not overwrite:
                results = resume(output, lambda x: link_at(x).points(axis, x))
        stack.callback(save)
        for x in values:
            if x not in results or stop.progress(results[x]) < 1:
                link, saved = link_at(x), time.monotonic()
                start = results.get(x) or link.points(axis, x)
                with closing(run_point(link, start, stop, pool, failed, warn_once)) as steps:
                    for results[x] in steps:
                        unsaved = unsaved or results[x][0].frames > 0
                        if time.monotonic() - saved > _SAVE_SECONDS:
                            save()
                            saved = time.monotonic()
                        if progress:
                            progress(so_far())
                save()
            elif progress:
                progress(so_far())
            if until_clean and not any(point.frame_errors for point in results[x]):
                values = values[: values.index(x) + 1]
                break
    return so_far()
