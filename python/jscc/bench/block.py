"""decoder_fb in a flowgraph: against the array API on one core, and with two threads."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr

from .. import _blocks
from .._codes.code import Decoder, preset
from .._support.arrays import Llrs
from . import Row, Settings, noisy_frames, seconds_per_call

_FRAMES = 512
_ROUNDS = 5


@contextmanager
def _cores(count: int) -> Iterator[None]:
    """Confines this thread, and those that it starts, where the system allows that."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def _array(decoder: Decoder, llr: Llrs, repeats: int, threads: int) -> int:
    """With two threads this is the most that the machine can give."""
    with _cores(threads), ThreadPoolExecutor(threads) as pool:
        return sum(len(done.bits) for done in pool.map(decoder.decode, np.split(llr, 2) * repeats))


def _block(decoder: Decoder, llr: Path, repeats: int, threads: int) -> int:
    """A whole flowgraph, with its source and its start."""
    top, block = gr.top_block(), _blocks.decoder_fb(decoder, threads)
    length = decoder.code.source_length
    top.connect(
        blocks.file_source(gr.sizeof_float, str(llr), True),
        block,
        blocks.head(gr.sizeof_char, repeats * _FRAMES * length),
        blocks.null_sink(gr.sizeof_char),
    )
    with _cores(threads):
        top.run()
    return int(block.nitems_written(0)) // length


def _medians(*works: Callable[[], int]) -> list[float]:
    """µs a frame of works that return their frames. In turns, so that all meet the same load."""
    times = np.zeros((_ROUNDS, len(works)))
    for index in np.ndindex(times.shape):
        start = time.perf_counter()
        frames = works[index[1]]()
        times[index] = 1e6 * (time.perf_counter() - start) / frames
    return list(np.median(times, axis=0))


def run(settings: Settings) -> Iterator[Row]:
    code = preset("dpolar-512")
    _, llr = noisy_frames(code, -4.5, _FRAMES)
    with tempfile.TemporaryDirectory() as folder:
        stored = Path(folder, "llr")
        llr.tofile(stored)
        for list_size in (32, 8):
            decoder = code.decoder("scl", list_size=list_size)
            once = seconds_per_call(partial(decoder.decode, llr), 0.01)
            repeats = max(1, round(2 * settings.seconds / _ROUNDS / once))
            array, pair, one, two = _medians(
                partial(_array, decoder, llr, repeats, 1),
                partial(_array, decoder, llr, repeats, 2),
                partial(_block, decoder, stored, repeats, 1),
                partial(_block, decoder, stored, repeats, 2),
            )
            name = f"dpolar-512, L = {list_size}"
            yield Row(f"{name}, array API", array, "µs/frame")
            yield Row(f"{name}, array API, 2 threads", pair, "µs/frame", f"{array / pair:.2f}×")
            yield Row(f"{name}, block", one, "µs/frame", f"{array / one:.0%} of the array's speed")
            yield Row(f"{name}, block, 2 threads", two, "µs/frame", f"{one / two:.2f}×")
