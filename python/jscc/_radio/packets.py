"""The ends of a flowgraph that sends or receives packets."""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._io.recording import Samples
from .._messages.code import MessageCode
from .._messages.packets import Packet, transmit_packet

_PORT = pmt.intern("messages")


class Outbox:
    """Turns messages from any thread into packets, with keys as `packet_transmitter` has them.

    That block's message port takes all that it is given. This makes a fast sender wait.
    """

    def __init__(
        self, code: MessageCode, step: int, key_interval: int, tell: Callable[[str], None]
    ) -> None:
        self._code, self._step, self._interval, self._tell = code, step, key_interval, tell
        self._waiting: queue.Queue[bytes | None] = queue.Queue(16)
        self.sent = self.refused = self.samples = 0
        self.error: Exception | None = None
        """What ended the messages early."""

    def put(self, message: bytes) -> None:
        self._waiting.put(message)

    def refuse(self, why: str) -> None:
        self.refused += 1
        self._tell(f"a message is not sent: {why}")

    def fill_from(self, messages: Iterable[bytes]) -> None:
        """Reads them in the background. The packets end when they do."""

        def fill() -> None:
            try:
                for message in messages:
                    self.put(message)
            except Exception as error:
                self.error = error
            self._waiting.put(None)

        threading.Thread(target=fill, daemon=True).start()

    def packets(self) -> Iterator[Samples]:
        """An empty array means that no message has come yet."""
        last_key, number = None, 0
        while True:
            try:
                if (message := self._waiting.get(timeout=0.1)) is None:
                    return
            except queue.Empty:
                yield np.empty(0, np.complex64)
                continue
            number += 1
            key = self._interval > 0 and self.sent % self._interval == 0
            try:
                samples = transmit_packet(
                    self._code, message, self._step, key=key, reference=None if key else last_key
                )
            except ValueError as error:
                self.refuse(f"number {number}: {error}")
                continue
            last_key = message if key else last_key
            self.sent, self.samples = self.sent + 1, self.samples + len(samples)
            yield samples


class Inbox(gr.basic_block):
    """Passes the PDUs on its port `messages` to a function."""

    def __init__(self, take: Callable[[Packet], None]) -> None:
        super().__init__("inbox", None, None)
        self._take = take
        self.error: Exception | None = None
        """What the function raised. It is then called no more."""
        self.message_port_register_in(_PORT)
        self.set_msg_handler(_PORT, self.handle)

    def handle(self, pdu: Any) -> None:
        if self.error:
            return
        try:
            about = pmt.to_python(pmt.car(pdu))
            fields = (about[name] for name in ("key", "esn0", "frequency_offset", "sample"))
            self._take(Packet(bytes(pmt.u8vector_elements(pmt.cdr(pdu))), *fields))
        except Exception as error:
            self.error = error

    def finish(self) -> None:
        """After the flowgraph has ended, which it may do with the last PDUs still in the port."""
        while self.nmsgs(_PORT):
            self.handle(self.delete_head_nowait(_PORT))
        if self.error:
            raise self.error
