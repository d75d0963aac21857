"""The radio and recording options that `tx`, `rx`, `send` and `listen` share."""

from dataclasses import dataclass, fields, replace
from functools import wraps
from pathlib import Path
from typing import Any

import click

from .._io.recording import (
    FORMATS,
)
from .._radio.band import (
    AUDIO_OFFSET,
    AUDIO_SYMBOL_RATE,
    Band,
    crystal,
)
from .._radio.devices import is_sound_card
from .._support.checks import whole
from ._options import Command, Decorator, only_with, several
from ._values import Hertz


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
        if self.sample_format:
            raise click.UsageError(f"--format {self.sample_format} only applies with {option}")
        if self.freq is None and not is_sound_card(self.device):
            raise click.UsageError("--device needs --freq: there is no default frequency")

    @property
    def step(self) -> int:
        """A transmitter's samples for each symbol."""
        given = self.samples_per_symbol
        return 4 if given is None else whole("--samples-per-symbol", given, 2, 64)

    def for_sound(self) -> "AirOptions":
        return replace(
            self,
            symbol_rate=self.symbol_rate or AUDIO_SYMBOL_RATE,
            offset=AUDIO_OFFSET if self.offset is None else self.offset,
        )

    def band(self, rate: float, step: int, sound: bool) -> Band:
        symbol_rate = self.symbol_rate or rate / step
        return Band(rate * crystal(self.ppm), symbol_rate, step, self.offset or 0, sound)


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
]

input_option = click.option(
    "--input",
    "path",
    type=Path,
    metavar="FILE",
    help="A recording, or - for standard input, in place of a radio.",
)


def _gather(given: dict[str, Any]) -> AirOptions:
    source = click.get_current_context().get_parameter_source("rate")
    if source is click.core.ParameterSource.DEFAULT:  # it gives way to what the samples need
        given["rate"] = None
    return AirOptions(**{field.name: given.pop(field.name) for field in fields(AirOptions)})


def air_options(command: Command) -> Command:
    """Adds the options, and passes them as the `AirOptions` `air`."""

    @wraps(command)
    def gathered(*arguments: Any, **given: Any) -> None:
        air = _gather(given)
        command(*arguments, air=air, **given)

    format_option = click.option(
        "--format",
        "sample_format",
        type=click.Choice(list(FORMATS), case_sensitive=False),
        help="The recording's samples. [default: from its suffix or header]",
    )
    return several(*_OPTIONS, format_option)(gathered)


def air_and_message_options(message_formats: str) -> Decorator:
    """As `air_options`, but --format may also give the `message_format`, as it does elsewhere."""

    def add(command: Command) -> Command:
        @wraps(command)
        def gathered(formats: tuple[str, ...], **given: Any) -> None:
            names = [name.strip().lower() for name in formats]
            for key, of_samples in [("sample_format", True), ("message_format", False)]:
                chosen = [name for name in names if (name in FORMATS) == of_samples]
                if len(chosen) > 1:
                    raise click.UsageError(f"--format is both {chosen[0]} and {chosen[1]}")
                given[key] = chosen[0] if chosen else None
            air = _gather(given)
            command(air=air, **given)

        format_option = click.option(
            "--format",
            "formats",
            multiple=True,
            metavar="NAME",
            help=f"Of the messages: {message_formats}. Or of a raw recording's samples: "
            f"{', '.join(FORMATS)}. Give it twice for both.",
        )
        return several(*_OPTIONS, format_option)(gathered)

    return add
