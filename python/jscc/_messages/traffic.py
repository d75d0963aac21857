"""A run of messages as a sender would encode it, keys included."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._support.arrays import Bits
from .._support.checks import whole
from .._support.errors import UnrepresentableError
from .code import MessageCode


@dataclass(frozen=True)
class Sent:
    message: bytes
    key: bool
    key_index: int | None
    """Where in the run the key lies that it may refer to."""
    symbols: int
    """0 if it does not fit the code."""
    packed: bytes

    @property
    def bits(self) -> Bits:
        return np.unpackbits(np.frombuffer(self.packed, np.uint8), count=self.symbols)


def encode_run(code: MessageCode, messages: Iterable[bytes], key_interval: int = 0) -> list[Sent]:
    """As `message_encoder` does: a message that does not fit is dropped, and is never a key."""
    interval = whole("key_interval", key_interval, 0, 2**31 - 1)
    run: list[Sent] = []
    count = 0
    last_key: int | None = None
    for message in messages:
        key = interval > 0 and count % interval == 0
        key_index = None if key else last_key
        reference = None if key_index is None else run[key_index].message
        try:
            bits = code.encode(message, key, reference)
        except UnrepresentableError:
            run.append(Sent(message, False, None, 0, b""))
            continue
        count, last_key = count + 1, len(run) if key else last_key
        run.append(Sent(message, key, key_index, len(bits), np.packbits(bits).tobytes()))
    return run


def mean_symbols(run: Iterable[Sent]) -> float:
    """Over the messages that fit. NaN if none does."""
    lengths = [sent.symbols for sent in run if sent.symbols]
    return sum(lengths) / len(lengths) if lengths else math.nan


def energy(symbols: float, esn0: float) -> float:
    """E/N0 in dB of so many symbols."""
    return esn0 + 10 * math.log10(symbols)
