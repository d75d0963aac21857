"""A radio's 2.4 MS/s, resampled and then received and decoded. Real time is 2.4."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .._codes.code import preset
from .._modem import burst_receiver, burst_transmitter
from .._radio.band import Band
from . import Row, Settings, best_rows, noisy_frames

_RATE, _OFFSET, _ESN0 = 2.4e6, 300e3, -6


def _speed(source: Any, chain: list[Any], counted: Any, seconds: float) -> tuple[float, str]:
    graph = gr.top_block()
    graph.connect(source, *chain)
    graph.start()
    start, cpu = time.perf_counter(), time.process_time()
    time.sleep(seconds)
    while not (count := counted.nitems_written(0)):
        time.sleep(0.01)
    elapsed, cpu = time.perf_counter() - start, time.process_time() - cpu
    graph.stop()
    graph.wait()
    return count / elapsed / 1e6, f"{cpu / elapsed:.1f} cores"


def _measures(symbol_rate: int) -> list[Callable[[float], Row]]:
    code, band = preset("ranked-512"), Band(_RATE, symbol_rate, 4, _OFFSET)
    bits = noisy_frames(code, _ESN0, 4)[0].ravel().tolist()

    def transmitter() -> list[Any]:
        return [burst_transmitter(code, timeout=math.inf), *band.up()]

    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_b(bits), *transmitter(), sink)
    graph.run()
    sent = np.array(sink.data(), np.complex64)
    deviation = 0.5 * math.sqrt(_RATE / symbol_rate / 2) * 10 ** (-_ESN0 / 20)
    samples = sent + np.random.default_rng(1).normal(0, deviation, (len(sent), 2)) @ [1, 1j]

    def receive(seconds: float) -> Row:
        source, receiver = blocks.vector_source_c(samples, True), burst_receiver(code.decoder())
        speed, cores = _speed(source, [*band.down(), receiver], source, seconds)
        bursts = receiver.status().bursts
        return Row(f"receiving {symbol_rate} baud", speed, "Msample/s", f"{cores}, {bursts} bursts")

    def transmit(seconds: float) -> Row:
        chain = [*transmitter(), blocks.null_sink(gr.sizeof_gr_complex)]
        speed, cores = _speed(blocks.vector_source_b(bits, True), chain, chain[-2], seconds)
        return Row(f"transmitting {symbol_rate} baud", speed, "Msample/s", cores)

    return [receive, transmit]


def run(settings: Settings) -> Iterator[Row]:
    yield from best_rows(_measures(250_000) + _measures(9600), settings.seconds)
