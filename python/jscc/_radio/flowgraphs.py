"""The transmitting and the receiving flowgraph. Their ends are radios, or Python callables."""

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._codes.code import Decoder
from .._support.arrays import Bits
from .blocks import Radio
from .signals import asked_to_end

# A LimeSDR calibrates itself as it starts.
_START_SECONDS = _STOP_SECONDS = 30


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

    def check(self) -> None:
        if self.error:
            raise self.error


class Feed(_End):
    """A source of the items in some arrays. An empty array means that more are to come.

    With `bursts`, each array gets the tags that start and end a burst.
    """

    def __init__(
        self, pieces: Iterable[NDArray[Any]], dtype: type, *, bursts: bool = False
    ) -> None:
        super().__init__("feed", None, [dtype])
        self._pieces, self._bursts = iter(pieces), bursts
        self._rest: NDArray[Any] = np.empty(0)

    def handle(self, items: NDArray[Any]) -> int:
        start = time.monotonic()
        while not len(self._rest):
            if time.monotonic() - start > 0.1:  # the flowgraph cannot stop while this waits
                return 0
            if (piece := next(self._pieces, None)) is None:
                return -1
            self._rest = piece.ravel()
            if len(self._rest):
                self._tag("tx_sob", 0)
        count = min(len(items), len(self._rest))
        items[:count], self._rest = self._rest[:count], self._rest[count:]
        if not len(self._rest):
            self._tag("tx_eob", count - 1)
        return count

    def _tag(self, key: str, item: int) -> None:
        if self._bursts:
            self.add_item_tag(0, self.nitems_written(0) + item, pmt.intern(key), pmt.PMT_T)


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


def run(
    *blocks: Any,
    enough: Callable[[], bool] = lambda: False,
    messages: Iterable[tuple[Any, str, Any, str]] = (),
) -> bool:
    """Runs a chain of blocks until it ends or `enough` says so. False after Ctrl-C or `kill`.

    `messages` are connections of message ports. However it ends, the blocks are stopped first.
    """
    graph = gr.top_block()
    graph.connect(*blocks)
    for connection in messages:
        graph.msg_connect(*connection)
    started, ended = threading.Event(), threading.Event()
    failures: list[Exception] = []

    def drive() -> None:  # in a thread, since it never returns if a block fails to start
        try:
            graph.start()
            started.set()
            graph.wait()
        except Exception as error:
            failures.append(error)
            started.set()
        ended.set()

    def check(*kinds: type[_End | Radio]) -> None:
        for block in blocks:
            if isinstance(block, kinds):
                block.check()

    with asked_to_end() as signals:
        threading.Thread(target=drive, daemon=True).start()
        deadline = time.monotonic() + _START_SECONDS
        while not started.wait(0.1):
            if time.monotonic() > (deadline - _START_SECONDS + 5 if signals else deadline):
                raise OSError("the device did not start its stream. Any line above says why")
        try:
            while not (ended.wait(0.1) or signals or enough()):
                check(_End, Radio)
        finally:
            graph.stop()
            if not ended.wait(_STOP_SECONDS) and any(isinstance(b, Radio) for b in blocks):
                raise OSError("the device's driver did not stop. Unplug the device")
    if failures:
        raise OSError(f"the flowgraph did not start: {failures[0]}")
    check(_End)
    return not signals
