"""The whole packet receiver on one core, at 4 samples a symbol: from samples to messages."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from .._io.recording import Samples
from .._messages.code import MessageCode, message_code
from .._messages.model import learn_model
from .._messages.packets import receive_packets, transmit_packet
from . import Row, Settings, best_rows

_ESN0, _STEP = -6, 4
# A receiver may work ahead of its allowance at first, so a row needs a long stream.
_SYMBOLS = 100_000


def _noise(count: int, rng: np.random.Generator) -> Samples:
    parts = rng.standard_normal(2 * count, np.float32)
    return (parts * np.float32(10 ** (-_ESN0 / 20) / math.sqrt(2))).view(np.complex64)


def _packets(code: MessageCode, size: int, count: int, rng: np.random.Generator) -> list[Samples]:
    """Enough for `count` samples, each at a frequency of its own."""
    packets: list[Samples] = []
    while count > 0:
        sent = transmit_packet(code, rng.bytes(size), _STEP)
        cycles = rng.uniform(-0.1, 0.1) / _STEP * np.arange(len(sent))
        packets.append(np.asarray(sent * np.exp(2j * np.pi * cycles), np.complex64))
        count -= len(sent)
    return packets


def _row(name: str, code: MessageCode, samples: Samples, sent: int, _: float, **search: Any) -> Row:
    start = time.perf_counter()
    arrived = receive_packets(code.decoder(), samples, _STEP, **search)
    speed = len(samples) / _STEP / (time.perf_counter() - start) / 1e3
    return Row(name, speed, "ksymbol/s", f"{len(arrived)} of {sent} packets")


def _measures(count: int) -> Iterator[Callable[[float], Row]]:
    rng = np.random.default_rng(1)
    for size in (64, 4, 16):
        code = message_code(learn_model([rng.bytes(size) for _ in range(500)]), esn0=_ESN0)
        packets = _packets(code, size, count, rng)
        sent = np.concatenate(packets)
        noise = _noise(len(sent), rng)
        yield partial(_row, f"{size} bytes, back to back", code, sent + noise, len(packets))
    yield partial(_row, "16 bytes, 2 dB too weak", code, sent * 10**-0.1 + noise, len(packets))
    yield partial(_row, "noise", code, noise, 0)
    noise = noise[: count // 4]
    yield partial(_row, "noise, max_drift=1e-4", code, noise, 0, max_drift=1e-4)
    yield partial(_row, "noise, max_frequency_offset=1", code, noise, 0, max_frequency_offset=1)


def run(settings: Settings) -> Iterator[Row]:
    count = math.ceil(min(settings.seconds, 1) * _SYMBOLS) * _STEP
    yield from best_rows(_measures(count), settings.seconds)
