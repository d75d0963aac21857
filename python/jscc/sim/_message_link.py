"""The user's messages through a message code and a channel, one at a time."""

import json
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._core import version as __version__
from .._messages.code import MessageDecoder, MessageResult
from .._messages.traffic import encode_run, mean_symbols
from ._link import Outcome, receive
from ._point import MESSAGE_FAMILY, Point
from ._schemes import digest

_KEPT_KEYS = 4  # as many as a receiver keeps


class Traffic:
    """Encoded messages in a shuffled order, in which each key stays before those that use it.

    So any first part of a point is a fair sample of the file.
    """

    def __init__(
        self, decoder: MessageDecoder, messages: Sequence[bytes], key_interval: int, seed: int
    ) -> None:
        self.decoder, self.key_interval, self.seed = decoder, key_interval, seed
        self.run = encode_run(decoder.code, messages, key_interval)
        if not any(sent.symbols for sent in self.run):
            raise ValueError(f"messages has {len(messages)}, but must have one that fits the code")
        self.keys = [index for index, sent in enumerate(self.run) if sent.key]
        groups = [
            i if sent.key_index is None else sent.key_index for i, sent in enumerate(self.run)
        ]
        places = np.random.default_rng(seed).permutation(len(groups))
        self.order = np.argsort(places[groups], kind="stable")
        self.place = np.argsort(self.order)
        contents = b"".join(len(message).to_bytes(4, "big") + message for message in messages)
        self.name = f"data {digest(contents)} ({len(messages)} messages)"
        self.mean_bits = max(round(8 * sum(map(len, messages)) / len(messages)), 1)

    def keys_before(self, index: int) -> list[bytes]:
        """The latest first."""
        end = int(np.searchsorted(self.keys, index))
        return [self.run[i].message for i in reversed(self.keys[max(end - _KEPT_KEYS, 0) : end])]


@dataclass(frozen=True, eq=False)
class MessageLink:
    """One point. A frame is a message, and each has noise of its own, by its number."""

    traffic: Traffic
    channel: str
    esn0: float
    block = 1

    def points(self, axis: str, x: float) -> list[Point]:
        traffic, code = self.traffic, self.traffic.decoder.code
        symbols = mean_symbols(traffic.run)
        more = {"key_interval": traffic.key_interval, "mean_symbols": round(symbols, 2)}
        point = Point(
            esn0_db=self.esn0,
            axis=axis,
            family=MESSAGE_FAMILY,
            source_length=traffic.mean_bits,
            channel_length=round(symbols),
            parameters=json.dumps(code.parameters | more, sort_keys=True),
            fingerprint=code.fingerprint,
            source=traffic.name,
            channel=self.channel,
            decoder=MESSAGE_FAMILY,
            decoder_options=json.dumps(traffic.decoder.options, sort_keys=True),
            seed=traffic.seed,
            version=f"gr-jscc {__version__}",
        )
        return [point]

    def _send(self, number: int, done: dict[int, MessageResult]) -> MessageResult:
        """The receiver has the message's own key only if that arrived, and the keys before it."""
        if number in done:
            return done[number]
        traffic = self.traffic
        index = int(traffic.order[number % len(traffic.run)])
        sent = traffic.run[index]
        references = traffic.keys_before(index if sent.key_index is None else sent.key_index)
        if sent.key_index is not None:
            key = self._send(
                number - int(traffic.place[index] - traffic.place[sent.key_index]), done
            )
            if key.key and key.message is not None:
                references = [key.message, *references][:_KEPT_KEYS]
        stream = [round(1e6 * (self.esn0 + 1000)), number]
        rng = np.random.default_rng(np.random.SeedSequence(traffic.seed, spawn_key=stream))
        llr = receive(rng, sent.bits, self.channel, self.esn0)
        done[number] = traffic.decoder.decode(llr, dict.fromkeys(references))
        return done[number]

    def run(self, first: int, stop: int) -> Outcome:
        """A message arrives whole or not at all, so every bit of a wrong one counts as wrong."""
        began, traffic = time.perf_counter(), self.traffic
        wrong, ok, unfit = np.zeros((3, 1, stop - first), bool)
        done: dict[int, MessageResult] = {}
        for offset, number in enumerate(range(first, stop)):
            sent = traffic.run[traffic.order[number % len(traffic.run)]]
            if sent.symbols:
                result = self._send(number, done)
                wrong[0, offset], ok[0, offset] = result.message != sent.message, result.ok
            else:
                wrong[0, offset] = unfit[0, offset] = True
        errors = np.where(wrong, traffic.mean_bits, 0).astype(np.int32)
        unknown, seconds = np.zeros_like(errors), time.perf_counter() - began
        return Outcome(errors, ok, unfit, unknown, unknown, seconds, seconds, [])


def symbols_per_message(point: Point) -> float | None:
    """None unless the point is of a message code."""
    symbols = (
        json.loads(point.parameters).get("mean_symbols") if point.family == MESSAGE_FAMILY else None
    )
    return float(symbols) if isinstance(symbols, int | float) and symbols > 0 else None
