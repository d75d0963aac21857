"""Puts off the signals that end a process, until a transmitter is off and files are whole."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

# Those that end a process unless it catches them, and do not mean that it has crashed.
_NAMES = "INT TERM HUP QUIT USR1 USR2 ALRM VTALRM PROF XCPU PWR IO"
_ENDING = [getattr(signal, f"SIG{n}") for n in _NAMES.split() if hasattr(signal, f"SIG{n}")]


@contextmanager
def asked_to_end() -> Iterator[list[int]]:
    """Collects them, however many come. One that is ignored, as under nohup, stays ignored."""
    heard: list[int] = []
    with ExitStack() as stack:
        for number in _ENDING if threading.current_thread() is threading.main_thread() else []:
            before = signal.getsignal(number)
            if before in (signal.SIG_DFL, signal.default_int_handler) or (
                callable(before) and number in (signal.SIGINT, signal.SIGTERM)
            ):
                signal.signal(number, lambda number, _: heard.append(number))
                stack.callback(signal.signal, number, before)
        yield heard
