"""What lies between a modem and the air, for the commands that send and receive."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import IO, Any

import click

from .._io.recording import (
    Recording,
)
from .._radio.blocks import Radio
from ._air_options import AirOptions
from ._options import note


@dataclass(frozen=True)
class Air:
    """The blocks between a modem and a radio or a recording."""

    blocks: list[Any]
    samples_per_symbol: int
    symbol_rate: float | None
    """None for a recording that does not say."""
    recording: Recording | None = None

    def tell_notes(self) -> None:
        """Says what has been found wrong with the recording since the last call."""
        while self.recording and self.recording.notes:
            note(self.recording.notes.pop(0))


@contextmanager
def as_flags() -> Iterator[None]:
    """Names a refused parameter as the user typed it."""
    try:
        yield
    except ValueError as error:
        names = (
            "device|freq|rate|symbol_rate|samples_per_symbol|offset|ppm|gain|antenna|"
            "max_frequency_offset|max_drift"
        )
        text = re.sub(f"^({names})(?= is )", lambda m: "--" + m[0].replace("_", "-"), str(error))
        raise ValueError(text) from None


def take_standard_output() -> IO[bytes]:
    """Keeps it for data, and sends all else to standard error: GNU Radio and drivers log there."""
    with suppress(OSError):
        if sys.stdout.fileno() == 1:
            sys.stdout.flush()
            data = os.fdopen(os.dup(1), "wb")
            os.dup2(2, 1)
            return data
    return sys.stdout.buffer


def open_radio(options: AirOptions, kind: type[Radio], step: int, doing: str) -> Air:
    assert options.device is not None
    with as_flags():
        radio = kind(
            options.device,
            options.freq,
            options.rate,
            options.symbol_rate,
            step,
            options.offset,
            options.ppm,
            options.gain,
            options.antenna,
        )
    click.echo(f"{doing} on {radio.describe()}. Ctrl-C stops it.", err=True)
    return Air([radio], step, radio.symbol_rate())
