"""Zeros around bursts: for a radio that must never run dry, and for filters that hold samples."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

_START, _END = pmt.intern("tx_sob"), pmt.intern("tx_eob")
_POLL_SECONDS = 0.02
# Silence is sent this far ahead of the clock. It is also the time that a radio gets to settle.
_LEAD_SECONDS = 0.5
# What a device holds before it has taken any sample, or holds back until a buffer is full. The
# most that is known is a HackRF's six buffers of 131,072 samples, at its least rate of 1 MS/s.
_HIDDEN_SECONDS = 1.0
_SLOW_CLOCK = 1 + 100e-6


class _Lookout(gr.sync_block):
    """Reads the same input as another block. Python has no other way to learn that it ended."""

    def __init__(self) -> None:
        super().__init__("lookout", [np.complex64], None)
        self._changed, self._seen, self._ended = threading.Condition(), 0, False

    def start(self) -> bool:
        self._seen, self._ended = self.nitems_read(0), False
        return True

    def work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> int:
        with self._changed:
            self._seen = self.nitems_read(0) + len(inputs[0])
            self._changed.notify()
        return len(inputs[0])

    def stop(self) -> bool:
        with self._changed:
            self._ended = True
            self._changed.notify()
        return True

    def beyond(self, item: int) -> bool | None:
        """Whether there are more items, after a short wait. None if there never will be."""
        with self._changed:
            if self._ended:
                return self._seen > item or None
            return self._changed.wait_for(lambda: self._seen > item, _POLL_SECONDS)


class _Filler(gr.basic_block):
    """Passes bursts without their tags, and adds the zeros that a subclass asks for."""

    def __init__(self) -> None:
        super().__init__("silence", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.lookout = _Lookout()
        self.zeros = self.zeros_after_burst = 0
        self.in_burst = False

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0]

    def general_work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> int:
        if count := min(self.zeros, len(outputs[0])):
            outputs[0][:count] = 0
            self.zeros -= count
        elif count := min(len(inputs[0]), len(outputs[0])):
            if ends := self._marks(_END, count):
                count, self.zeros = min(ends) + 1, self.zeros_after_burst
            self.in_burst = not ends and (self.in_burst or bool(self._marks(_START, count)))
            outputs[0][:count] = inputs[0][:count]
            self.consume(0, count)
        elif (more := self.lookout.beyond(self.nitems_read(0))) is None:
            if self.finished():
                return -1
        elif not more and not self.in_burst:
            self.idle()
        self.passed(count)
        return count

    def _marks(self, key: Any, count: int) -> list[int]:
        first = self.nitems_read(0)
        return [tag.offset - first for tag in self.get_tags_in_window(0, 0, count, key)]

    def passed(self, count: int) -> None:
        """Called after each turn, with the samples that it gave."""

    def idle(self) -> None:
        """Called while no burst is waiting."""

    def finished(self) -> bool:
        """Called once the input has ended, until it is true."""
        raise NotImplementedError


class _Flusher(_Filler):
    def __init__(self, zeros: int, each_burst: bool) -> None:
        super().__init__()
        self.zeros_after_burst, self._at_end = (zeros, 0) if each_burst else (0, zeros)

    def finished(self) -> bool:
        self.zeros, self._at_end = self._at_end, 0
        return not self.zeros


class _Playout:
    """How much a device has sent, from how much it has taken and the time that has passed.

    Drivers queue up to seconds of samples, do not say how many, and drop them when they close.
    """

    def __init__(self, taken: Callable[[], float]) -> None:
        self._taken, self._before, self._empty_at = taken, taken(), -math.inf
        self._started = False
        self.dry = 0.0
        """The seconds for which the device has had nothing to send, at the least."""

    def seconds(self) -> float:
        taken, now = self._taken(), time.monotonic()
        more = (taken - self._before) * _SLOW_CLOCK
        if self._started:
            self.dry += max(now - self._empty_at - more, 0)
        self._started = self._started or more > 0
        self._empty_at = max(self._empty_at, now) + more
        self._before = taken
        return taken - (self._empty_at - now)


class _Pacer(_Filler):
    def __init__(self, rate: float, delay: float, taken: Callable[[], float]) -> None:
        super().__init__()
        self._rate, self._delay, self._taken = rate, delay, taken
        self._warned = False
        # Python's cost is for each call, so a fast stream needs more than the usual buffer.
        self.set_min_output_buffer(max(int(_POLL_SECONDS * rate), 8192))

    def start(self) -> bool:
        self._playout, self._empty_at = _Playout(self._taken), -math.inf
        self._end: float | None = None
        self.zeros = 0 if self.in_burst else math.ceil(_LEAD_SECONDS * self._rate)
        return True

    def passed(self, count: int) -> None:
        self._empty_at = max(self._empty_at, time.monotonic()) + count / self._rate
        dry = self._playout.dry
        self._playout.seconds()
        if self.in_burst and self._playout.dry > dry and not self._warned:
            self._warned = True
            self.logger.warn(
                "samples came too slowly for the device, so bursts may have gaps. Lower the rate, "
                "or stop other programs"
            )

    def idle(self) -> None:
        # By the clock, because a full queue would delay the next burst by seconds.
        lacking = time.monotonic() + _LEAD_SECONDS - self._empty_at
        self.zeros = int(min(max(lacking, 0), _LEAD_SECONDS) * self._rate)

    def finished(self) -> bool:
        if self._end is None:
            self._end = self.nitems_written(0) / self._rate + self._delay + _HIDDEN_SECONDS
        time.sleep(_POLL_SECONDS)
        self.idle()
        return self._playout.seconds() >= self._end


class _Silence(gr.hier_block2):
    def __init__(self, filler: _Filler) -> None:
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("silence", stream, stream)
        self._filler = filler
        self.connect(self, filler, self)
        self.connect(self, filler.lookout)


def flushed(zeros: int, *, each_burst: bool) -> Any:
    """A block that adds zeros after each burst, or after the last."""
    return _Silence(_Flusher(zeros, each_burst))


def paced(rate: float, delay: float, taken: Callable[[], float]) -> Any:
    """A block that makes one unbroken stream of bursts, which ends once they have been sent.

    `rate` is that of its own samples. Blocks that hold `delay` seconds lead to a device, which
    has `taken()` seconds.
    """
    return _Silence(_Pacer(rate, delay, taken))
