"""Takes up a sweep from its result file."""

import fcntl
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .._io.files import PathLike, hidden_beside
from ._point import Point
from ._result_file import SETTINGS, read_results


def _same(first: object, second: object) -> bool:
    if isinstance(first, float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-9)
    if isinstance(first, str) and isinstance(second, str):
        return first.strip().lower() == second.strip().lower()
    return first == second


def resume(path: PathLike, fresh: Callable[[float], list[Point]]) -> dict[float, list[Point]]:
    """The points of a result file, if this sweep would have made every one of them."""
    advice = "choose another output, or overwrite it (--force)"
    found: dict[float, list[Point]] = {}
    try:
        for point in read_results(path):
            found.setdefault(point.x, []).append(point)
    except ValueError as error:
        raise ValueError(f"cannot resume from {error}; {advice}") from None
    for x, points in found.items():
        points.sort(key=lambda point: point.source_index)
        try:
            wanted = fresh(x)
        except ValueError as error:
            raise ValueError(f"{path} holds another sweep ({error}): {advice}") from None
        for old, new in zip(points, wanted, strict=False):
            for name in SETTINGS:
                if not _same(was := getattr(old, name), now := getattr(new, name)):
                    raise ValueError(
                        f"{path} has {name} {was!r}, but this run has {now!r}: {advice}"
                    )
        if len(points) != len(wanted) or len({point.frames for point in points}) > 1:
            raise ValueError(f"{path} must have one row for each source at {x:g}: {advice}")
    return found


@contextmanager
def alone(output: PathLike) -> Iterator[None]:
    """Two runs with one output would each drop the other's points."""
    lock = hidden_beside(Path(output).resolve(), "lock")
    with lock.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ValueError(f"output is {output}, which another run is writing") from None
        except OSError:
            pass  # some network file systems have no locks
        try:
            yield
        finally:
            lock.unlink(missing_ok=True)
