"""The radio and recording options that `tx`, `rx`, `send` and `listen` share."""

import math
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields, replace
from functools import wraps
from pathlib import Path
from typing import IO, Any

import click
import numpy as np

from .._io.recording import (
    FORMATS,
    Recording,
    Samples,
    is_audio,
    open_recording,
    raw_bytes,
    write_recording,
)
from .._radio.band import (
    AUDIO_OFFSET,
    AUDIO_RATE,
    AUDIO_SYMBOL_RATE,
    HALF_WIDTH,
    PASSBAND,
    RADIO_RATE,
    Band,
    crystal,
    least_rate,
)
from .._radio.blocks import Radio, radio_sink, radio_source
from .._radio.devices import is_sound_card
from .._radio.flowgraphs import Drain, Feed
from .._radio.silence import flushed
from ._options import Command, Decorator, note, only_with, several
from ._values import Hertz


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
def _as_flags() -> Iterator[None]:
    """Names a refused parameter as the user typed it."""
    try:
        yield
    except ValueError as error:
        names = "device|freq|rate|symbol_rate|samples_per_symbol|offset|ppm|gain|antenna"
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


@dataclass(frozen=True)
class AirOptions:
    device: str | None
    freq: float | None
    rate: float | None
    symbol_rate: float | None
    samples_per_symbol: int | None
    offset: float | None
    ppm: float
    gain: float | None
    antenna: str | None
    sample_format: str | None

    def check(self, path: Path | None, option: str) -> None:
        """That there is either a device, or a recording in the option of that name."""
        if (self.device is None) == (path is None):
            raise click.UsageError(f"give either --device and --freq, or {option}")
        if self.device is None:
            only_with("--device", "gain", "antenna")
            return
        only_with(option, "sample_format")
        if self.freq is None and not is_sound_card(self.device):
            raise click.UsageError("--device needs --freq: there is no default frequency")

    @property
    def step(self) -> int:
        """A transmitter's samples for each symbol."""
        return 4 if self.samples_per_symbol is None else self.samples_per_symbol

    def _radio(self, kind: type[Radio], step: int, doing: str) -> Air:
        assert self.device is not None
        with _as_flags():
            radio = kind(
                self.device,
                self.freq,
                self.rate,
                self.symbol_rate,
                step,
                self.offset,
                self.ppm,
                self.gain,
                self.antenna,
            )
        click.echo(f"{doing} on {radio.describe()}. Ctrl-C stops it.", err=True)
        return Air([radio], step, radio.symbol_rate())

    def _for_sound(self) -> "AirOptions":
        return replace(
            self,
            symbol_rate=self.symbol_rate or AUDIO_SYMBOL_RATE,
            offset=AUDIO_OFFSET if self.offset is None else self.offset,
        )

    def _receiver_step(self, search: float, sound: bool) -> int:
        """Where the samples are resampled anyway, enough of them for the whole search."""
        if self.symbol_rate is None or not 0 <= search < math.inf:
            return self.step
        # The mirror image of a BPSK signal is a signal too, and would be delivered as well.
        if sound and self.offset and 0 < self.offset < search * self.symbol_rate:
            raise ValueError(
                f"--max-frequency-offset is {search:g}, but must be at most "
                f"{self.offset / self.symbol_rate:.3g} for sound at this --offset"
            )
        needed = math.ceil((search + HALF_WIDTH) / PASSBAND)
        return min(max(needed, 4), 64) if self.samples_per_symbol is None else self.step

    def open_input(self, path: Path | None, search: float) -> Air:
        """`search` is the receiver's, as a fraction of the symbol rate."""
        self.check(path, "--input")
        if path is None:
            sound = is_sound_card(str(self.device))
            step = (self._for_sound() if sound else self)._receiver_step(search, sound)
            return self._radio(radio_source, step, "Receiving")
        recording = open_recording(path, self.sample_format)
        with _as_flags():
            air = self._for_recording(recording)._read(recording, search)
        air.tell_notes()
        return air

    def _for_recording(self, recording: Recording) -> "AirOptions":
        """What was not given comes from the recording."""
        if self.rate and recording.rate and not math.isclose(self.rate, recording.rate):
            note(f"{recording.name} gives its rate as {recording.rate:.9g}, but --rate is used")
        offset, centre = self.offset, recording.centre
        if self.freq is not None and offset is None:
            if centre is None:
                raise ValueError(
                    f"--freq is {self.freq:.9g}, but {recording.name} does not say where it was "
                    "tuned. Give --offset, the signal's distance from its centre"
                )
            offset = self.freq - centre
        if offset is None:
            offset = recording.offset
        # The centre was truly this much higher, so the signal lies that much lower.
        tuned = centre if self.freq is None else self.freq - (offset or 0)
        if self.ppm and not recording.real:
            if tuned is None:
                raise ValueError(
                    f"--ppm is {self.ppm:g}, but {recording.name} does not say where it was "
                    "tuned. Give --freq and --offset too"
                )
            offset = (offset or 0) - tuned * (crystal(self.ppm) - 1)
        options = replace(
            self,
            rate=self.rate or recording.rate,
            symbol_rate=self.symbol_rate or recording.symbol_rate,
            offset=offset,
        )
        if options.symbol_rate is None and self.samples_per_symbol is None:
            options = replace(options, samples_per_symbol=recording.samples_per_symbol)
        return options._for_sound() if recording.real else options

    def _read(self, recording: Recording, search: float) -> Air:
        step = self._receiver_step(search, recording.real)
        if self.rate is None:
            if self.symbol_rate or self.offset or self.ppm:
                raise ValueError(f"{recording.name} does not give its sample rate: add --rate")
            return Air([Feed(recording.read(), np.complex64)], step, None, recording)
        band = self._band(self.rate, step, recording.real)

        def padded() -> Iterator[Samples]:
            yield from recording.read()
            zeros = math.ceil(band.delay * band.rate)
            for start in range(0, zeros, 1 << 16):
                yield np.zeros(min(zeros - start, 1 << 16), np.complex64)

        return Air([Feed(padded(), np.complex64), *band.down()], step, band.symbol_rate, recording)

    def _band(self, rate: float, step: int, sound: bool) -> Band:
        symbol_rate = self.symbol_rate or rate / max(step, 1)
        return Band(rate * crystal(self.ppm), symbol_rate, step, self.offset or 0, sound)

    @contextmanager
    def open_output(
        self, path: Path | None, *, force: bool, fingerprint: str, live: bool = False
    ) -> Iterator[Air]:
        """A recording appears only if all goes well. If `live`, no burst waits for the next."""
        self.check(path, "--output")
        if path is None:
            yield self._radio(radio_sink, self.step, "Transmitting")
            return
        only_with("--device", "ppm")
        sound = is_audio(path, self.sample_format)
        options = self._for_sound() if sound else self
        rate = self.rate or (AUDIO_RATE if sound else self._own_rate())
        with _as_flags():
            band = options._band(rate, self.step, sound)
        details: dict[str, Any] = {"fingerprint": fingerprint}
        if chain := band.up():
            details |= {"symbol_rate": band.symbol_rate, "offset": band.offset}
            if band.delay:
                chain.insert(0, flushed(math.ceil(band.delay * band.link_rate), each_burst=live))
        else:
            details |= {"samples_per_symbol": self.step}
        if self.symbol_rate and not self.rate and not sound:
            note(f"the recording has {rate:.9g} samples a second. --rate changes that")
        with (
            _piped(self.sample_format)
            if str(path) == "-"
            else write_recording(
                path,
                self.sample_format,
                overwrite=force,
                rate=rate,
                centre=None if self.freq is None else self.freq - band.offset,
                details=details,
            )
        ) as append:
            yield Air([*chain, Drain(append)], self.step, band.symbol_rate)

    def _own_rate(self) -> float:
        """For a recording: the least whole multiple of the symbol rate that will do."""
        if self.symbol_rate is None:
            return RADIO_RATE
        needed = least_rate(self.symbol_rate, self.offset or 0) / self.symbol_rate
        return self.symbol_rate * max(self.step, math.ceil(needed))


@contextmanager
def _piped(sample_format: str | None) -> Iterator[Callable[[Samples], None]]:
    if sys.stdout.isatty():
        raise ValueError("--output is -, but standard output is a terminal: pipe it somewhere")
    pipe = take_standard_output()

    def append(samples: Samples) -> None:
        pipe.write(raw_bytes(samples, sample_format or "cf32"))
        pipe.flush()

    yield append


_OPTIONS: list[Decorator] = [
    click.option(
        "--device",
        help="A SoapySDR driver, driver=NAME,KEY=VALUE, uhd[:ARGUMENTS], or audio[:NAME].",
    ),
    click.option("--freq", type=Hertz(), help="The signal's frequency."),
    click.option(
        "--rate",
        type=Hertz(),
        default="1M",
        help="The sample rate. [default: 1M; 48k for sound; or the recording's]",
    ),
    click.option(
        "--symbol-rate",
        type=Hertz(),
        help="The link's rate. [default: --rate over --samples-per-symbol; 1200 for sound]",
    ),
    click.option("--samples-per-symbol", type=int, help="[default: 4, or the recording's]"),
    click.option(
        "--offset",
        type=Hertz(signed=True),
        help="Where the signal lies from the centre of the samples. [default: 0; 1500 for sound]",
    ),
    click.option("--ppm", default=0.0, help="How fast the radio's crystal runs."),
    click.option(
        "--gain",
        type=float,
        metavar="DB",
        help="[default: a transmitter's own; moderate for a receiver]",
    ),
    click.option("--antenna", help="[default: the device's]"),
    click.option(
        "--format",
        "sample_format",
        type=click.Choice(list(FORMATS), case_sensitive=False),
        help="The recording's samples. [default: from its suffix or header]",
    ),
]

input_option = click.option(
    "--input",
    "path",
    type=Path,
    metavar="FILE",
    help="A recording, or - for standard input, in place of a radio.",
)


def air_options(command: Command) -> Command:
    """Adds the options, and passes them as the `AirOptions` `air`."""

    @wraps(command)
    def gathered(*arguments: Any, **given: Any) -> None:
        source = click.get_current_context().get_parameter_source("rate")
        if source is click.core.ParameterSource.DEFAULT:  # it gives way to what the samples need
            given["rate"] = None
        air = AirOptions(**{field.name: given.pop(field.name) for field in fields(AirOptions)})
        command(*arguments, air=air, **given)

    return several(*_OPTIONS)(gathered)
