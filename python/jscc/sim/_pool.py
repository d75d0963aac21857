"""Where frames are decoded: on threads, since decoders release the GIL, or on a Dask cluster."""

import os
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import Any

from .._core import version as __version__
from .._support.checks import whole
from .._support.optional import require
from ._link import Outcome, Trials

Submit = Callable[[int, int], "Future[Outcome]"]


@dataclass(frozen=True)
class Pool:
    bind: Callable[[Trials], Submit]
    """Gives the function that starts `Trials.run`."""
    width: Callable[[], int]
    """How many tasks can run at once."""
    task_seconds: float
    """Long enough to hide the cost of a task, and short enough to lose."""


_current: ContextVar[Pool | None] = ContextVar("pool", default=None)


def _unpack(version: str, data: bytes) -> Trials:
    if version != __version__:
        raise ValueError(f"a worker has gr-jscc {__version__}, but must have {version}")
    link: Trials = pickle.loads(data)
    return link


def _run(link: Trials, first: int, stop: int) -> Outcome:
    return link.run(first, stop)


@contextmanager
def _cluster(scheduler: Any) -> Iterator[Pool]:
    require("distributed", "a scheduler")
    import distributed

    own = not isinstance(scheduler, distributed.Client)
    client = distributed.Client(scheduler, timeout=10, set_as_default=False) if own else scheduler
    executor = client.get_executor(pure=False)

    def bind(link: Trials) -> Submit:
        # Unlike scattered data, a task's result is made again when its worker dies.
        shared = client.submit(_unpack, __version__, pickle.dumps(link), pure=False)
        return partial(executor.submit, _run, shared)

    def width() -> int:
        if client.status != "running":
            raise ConnectionError("the scheduler is gone")
        return int(sum(client.nthreads().values())) or 1

    try:
        yield Pool(bind, width, 0.5)
    except (CancelledError, distributed.comm.CommClosedError) as error:
        raise ConnectionError("the scheduler is gone, or it cancelled the run") from error
    except RuntimeError as error:
        if not isinstance(error.__cause__, ImportError):
            raise
        raise ValueError(f"the scheduler must have gr-jscc too: {error.__cause__}") from error
    finally:
        if client.status == "running":
            executor.shutdown(wait=False)
        if own:
            client.close()


@contextmanager
def _threads(workers: int | None) -> Iterator[Pool]:
    if workers is None:
        has_affinity = hasattr(os, "sched_getaffinity")
        workers = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    count = whole("workers", workers, 1, 1024)
    threads = ThreadPoolExecutor(count)
    try:
        yield Pool(lambda link: lambda *span: threads.submit(link.run, *span), lambda: count, 0.1)
    finally:
        threads.shutdown(cancel_futures=True)


@contextmanager
def open_pool(workers: int | None = None, scheduler: Any = None) -> Iterator[Pool]:
    """`scheduler` is the address of a Dask scheduler, or a `distributed.Client`.

    With neither argument it gives the enclosing pool, if any, so that a search inside an
    experiment uses the workers that the user chose.
    """
    if scheduler is not None and workers is not None:
        raise ValueError(f"workers is {workers}, but must be left out with a scheduler")
    if scheduler is None and workers is None and (enclosing := _current.get()):
        yield enclosing
        return
    with _threads(workers) if scheduler is None else _cluster(scheduler) as pool:
        token = _current.set(pool)
        try:
            yield pool
        finally:
            _current.reset(token)
