"""The whole burst receiver at 4 samples a symbol: from samples to decoded PDUs."""

import math
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from gnuradio import blocks, gr

from .._codes.code import Code, preset
from .._io.recording import Samples
from .._modem import burst_receiver, burst_transmitter
from . import Row, Settings, best_rows, noisy_frames

_BURSTS = 16
_UNIT = "Msample/s"


def _noise(count: int, esn0: float) -> Samples:
    parts = np.random.default_rng(1).standard_normal(2 * count, np.float32)
    return (parts * np.float32(10 ** (-esn0 / 20) / math.sqrt(2))).view(np.complex64)


def _bursts(code: Code, esn0: float) -> Samples:
    """Back to back, at a frequency offset of 5% that stays continuous when they are repeated."""
    bits, _ = noisy_frames(code, esn0, 4 * _BURSTS)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter = burst_transmitter(code, timeout=math.inf)
    graph.connect(blocks.vector_source_b(bits.ravel().tolist()), transmitter, sink)
    graph.run()
    sent = np.array(sink.data())
    shifted = sent * np.exp(2j * np.pi * np.arange(len(sent)) / 80)
    return np.asarray(shifted + _noise(len(sent), esn0), np.complex64)


def _row(name: str, code: Code, samples: Samples, seconds: float, max_offset: float = 0.1) -> Row:
    receiver = burst_receiver(code.decoder(), max_frequency_offset=max_offset)
    graph, source = gr.top_block(), blocks.vector_source_c(samples, True)
    graph.connect(source, receiver)
    graph.start()
    start, cpu = time.perf_counter(), time.process_time()
    time.sleep(seconds)
    while not source.nitems_written(0):
        time.sleep(0.01)
    count, bursts = source.nitems_written(0), receiver.status().bursts
    elapsed, cpu = time.perf_counter() - start, time.process_time() - cpu
    graph.stop()
    graph.wait()
    return Row(name, count / elapsed / 1e6, _UNIT, f"{cpu / elapsed:.1f} cores, {bursts} bursts")


def run(settings: Settings) -> Iterator[Row]:
    measures = []
    for name, esn0 in [("ranked-512", -6), ("dpolar-512", -4.5)]:
        code = preset(name)
        measures.append(partial(_row, f"{name}, bursts at {esn0} dB", code, _bursts(code, esn0)))
    noise = _noise(1 << 20, 0)
    for offset in (0.1, 0.02):
        label = f"noise, searching ±{offset:.0%}"
        measures.append(partial(_row, label, code, noise, max_offset=offset))
    yield from best_rows(measures, settings.seconds)
