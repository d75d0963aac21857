"""The options that `tx` and `rx` share."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from .._checks import real
from .._code import Code, find_code
from .._radio.devices import Radio
from .._radio.pattern import Pattern
from .._radio.recording import FORMATS
from ._values import Count

_PREFIXES = {"k": "e3", "K": "e3", "M": "e6", "G": "e9"}


class Hertz(click.ParamType):
    """A frequency, such as 433.92e6 or 433.92M."""

    name = "Hz"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        text = str(value).strip().removesuffix("Hz").replace(" ", "")
        try:
            return real("it", float(text[:-1] + _PREFIXES.get(text[-1:], text[-1:])), 1, 1e12)
        except ValueError:
            self.fail(f"{value!r} must be from 1 to 1e12 Hz, as in 433.92e6 or 433.92M", param, ctx)


@dataclass(frozen=True)
class Link:
    """What both ends of a link are told."""

    file: Path | None
    code_name: str
    test_pattern: bool
    frames: int | None
    seed: int
    p: float | None
    device: str | None
    freq: float | None
    rate: float
    gain: float | None
    antenna: str | None
    sample_format: str | None
    samples_per_symbol: int | None
    frames_per_burst: int
    force: bool

    def code(self) -> Code:
        code = find_code(self.code_name)
        if code.family in ("source", "djscc") or code.needs_side_information:
            raise ValueError(
                f"--code is {self.code_name}, but must be a channel or joint code for one source "
                "that needs no side information, such as ranked-512"
            )
        return code

    def pattern(self, code: Code) -> Pattern | None:
        """None for a file."""
        if self.test_pattern == (self.file is not None):
            raise click.UsageError("give either a FILE or --test-pattern")
        if self.test_pattern:
            return Pattern(code, self.seed, self.p)
        only_with("--test-pattern", "frames", "seed", "p")
        return None

    def radio(self, recording: Path | None, option: str) -> Radio | None:
        """None for a recording, which `option` names."""
        if (self.device is None) == (recording is None):
            raise click.UsageError(f"give either --device and --freq, or {option}")
        if self.device is None:
            only_with("--device", "gain", "antenna")
            return None
        only_with(option, "sample_format")
        if self.freq is None:
            raise click.UsageError("--device needs --freq: there is no default frequency")
        return Radio(self.device, self.freq, self.rate, self.gain, self.antenna)


def only_with(needed: str, *names: str) -> None:
    """Refuses those of the named options that the user gave, since they would do nothing."""
    context = click.get_current_context()
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if option.name in names and source is click.core.ParameterSource.COMMANDLINE:
            raise click.UsageError(f"{option.opts[0]} only applies with {needed}")


_OPTIONS = [
    click.argument("file", required=False, type=click.Path(dir_okay=False, path_type=Path)),
    click.option("--code", "code_name", required=True, help="A preset or a code file."),
    click.option("--test-pattern", is_flag=True, help="Seeded frames, in place of a FILE."),
    click.option("--frames", type=Count(), help="The pattern's length. [default: no end]"),
    click.option("--seed", type=int, default=1, show_default=True, help="The pattern's seed."),
    click.option("--p", type=float, help="The pattern's P(1). [default: the code's]"),
    click.option("--device", help="A SoapySDR driver, driver=NAME,KEY=VALUE, or uhd[:ARGUMENTS]."),
    click.option("--freq", type=Hertz(), help="The centre frequency."),
    click.option("--rate", type=Hertz(), default="1M", show_default=True, help="The sample rate."),
    click.option("--gain", type=float, metavar="DB", help="[default: the device's]"),
    click.option("--antenna", help="[default: the device's]"),
    click.option(
        "--format",
        "sample_format",
        type=click.Choice(list(FORMATS), case_sensitive=False),
        help="The recording's samples. [default: from its suffix or metadata]",
    ),
    click.option("--samples-per-symbol", type=int, help="[default: 4, or the recording's]"),
    click.option("--frames-per-burst", type=int, default=4, show_default=True),
    click.option("--force", is_flag=True, help="Overwrite output files."),
]


def link_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the shared options, and passes them as a `Link` before the command's own."""

    @wraps(command)
    def gathered(**given: Any) -> None:
        command(Link(**{field.name: given.pop(field.name) for field in fields(Link)}), **given)

    decorated: Callable[..., None] = gathered
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
