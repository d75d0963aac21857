"""The transmitting and the receiving flowgraph. Their ends are radios, or Python callables."""

import math
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._codes.code import Decoder
from .._support.arrays import Bits


@dataclass(frozen=True)
class Frame:
    """A frame that was received and decoded."""

    number: int
    bits: Bits
    ok: bool
    esn0: float


class _End(gr.sync_block):
    """Keeps an exception for `run`: one that reached the scheduler would hang the flowgraph."""

    error: Exception | None = None

    def work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> int:
        try:
            return self.handle((inputs or outputs)[0])
        except Exception as error:
            self.error = error
            return -1

    def handle(self, items: NDArray[Any]) -> int:
        raise NotImplementedError


class Feed(_End):
    """A source of the items in some arrays."""

    def __init__(self, pieces: Iterable[NDArray[Any]], dtype: type) -> None:
        super().__init__("feed", None, [dtype])
        self._pieces = iter(pieces)
        self._rest: NDArray[Any] = np.empty(0)

    def handle(self, items: NDArray[Any]) -> int:
        while not len(self._rest):
            if (piece := next(self._pieces, None)) is None:
                return -1
            self._rest = piece.ravel()
        count = min(len(items), len(self._rest))
        items[:count], self._rest = self._rest[:count], self._rest[count:]
        return count


class Drain(_End):
    """A sink that passes complex samples to a function."""

    def __init__(self, take: Callable[[NDArray[Any]], None]) -> None:
        super().__init__("drain", [np.complex64], None)
        self._take = take

    def handle(self, items: NDArray[Any]) -> int:
        self._take(items)
        return len(items)


class FrameSink(_End):
    """Decodes what `burst_llr_cf` received. Unlike a message port, it can make a file wait.

    `lose` is given the numbers of the frames that were lost. A jump in the numbers is no loss by
    itself: the transmitter may have restarted, or another may have taken its turn.
    """

    def __init__(
        self,
        decoder: Decoder,
        take: Callable[[Frame], None],
        lose: Callable[[range], None] = lambda _: None,
    ) -> None:
        super().__init__("frames", [np.float32], None)
        self._decoder, self._take, self._lose = decoder, take, lose
        self._llr = np.empty(0, np.float32)
        self._tags: dict[tuple[int, str], Any] = {}

    def handle(self, items: NDArray[Any]) -> int:
        length = self._decoder.code.channel_length
        first = (self.nitems_read(0) - len(self._llr)) // length
        for tag in self.get_tags_in_window(0, 0, len(items)):
            self._tags[tag.offset // length, pmt.symbol_to_string(tag.key)] = tag.value
        llr = np.concatenate([self._llr, items])
        count = len(llr) // length
        frames, self._llr = llr[: count * length].reshape(count, length), llr[count * length :]
        received = frames.any(axis=1)
        result = self._decoder.decode(frames[received])
        decoded = zip(result.bits, result.ok, strict=True)
        for index, arrived in enumerate(received, first):
            number = pmt.to_uint64(self._tags[index, "jscc_frame"])
            if (index, "jscc_skipped") in self._tags:
                skipped = pmt.to_uint64(self._tags[index, "jscc_skipped"])
                self._lose(range(max(number - skipped, 0), number))
            if arrived:
                bits, ok = next(decoded)
                esn0 = pmt.to_double(self._tags[index, "jscc_esn0"])
                self._take(Frame(number, bits, bool(ok), esn0))
            else:
                self._lose(range(number, number + 1))
        self._tags = {key: value for key, value in self._tags.items() if key[0] >= first + count}
        return len(items)


class Silence(gr.basic_block):
    """Puts zeros before and after some bursts, and drops their tags.

    A radio needs time to settle, and loses what is still in its buffers when it is closed.
    """

    def __init__(self, samples: int, bursts: int | None) -> None:
        super().__init__("silence", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._length = self._zeros = samples
        self._bursts = math.inf if bursts is None else bursts

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._zeros else 1]

    def general_work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> int:
        if count := min(self._zeros, len(outputs[0])):
            outputs[0][:count] = 0
            self._zeros -= count
            return count
        count = min(len(inputs[0]), len(outputs[0]))
        outputs[0][:count] = inputs[0][:count]
        self._bursts -= len(self.get_tags_in_window(0, 0, count, pmt.intern("tx_eob")))
        self._zeros = 0 if self._bursts else self._length
        self.consume(0, count)
        return count


@contextmanager
def _asked_to_end() -> Iterator[list[int]]:
    """Collects SIGTERM, so that `kill` keeps a measurement, and leaves no half-written file."""
    heard: list[int] = []
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGTERM, lambda number, _: heard.append(number))
            stack.callback(signal.signal, signal.SIGTERM, before)
        yield heard


def run(*blocks: Any, enough: Callable[[], bool] = lambda: False) -> bool:
    """Runs a chain of blocks until it ends or `enough` says so. False after Ctrl-C or `kill`."""
    graph = gr.top_block()
    graph.connect(*blocks)
    ended = threading.Event()

    def wait() -> None:
        graph.wait()
        ended.set()

    def errors() -> list[Exception]:
        return [block.error for block in blocks if isinstance(block, _End) and block.error]

    with _asked_to_end() as signals:
        graph.start()
        threading.Thread(target=wait, daemon=True).start()
        try:
            while not (ended.wait(0.1) or errors() or signals or enough()):
                pass
        except KeyboardInterrupt:
            signals.append(signal.SIGINT)
        finally:
            graph.stop()
            ended.wait()
    if errors():
        raise errors()[0]
    return not signals
