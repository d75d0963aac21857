"""The options that `tx` and `rx` share."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from .._codes.code import Code, find_code
from .._radio.pattern import Pattern
from ._options import Decorator, force_option, note, only_with, seed_option, several
from ._values import Count


@dataclass(frozen=True)
class LinkOptions:
    """What both ends of a link are told."""

    file: Path | None
    code_name: str
    test_pattern: bool
    frames: int | None
    seed: int
    p: float | None
    own_model: bool
    frames_per_burst: int
    force: bool

    def code(self) -> Code:
        code = find_code(self.code_name)
        if not code.has_channel_code or len(code.encoders) > 1 or code.needs_side_information:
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
            if self.own_model:
                only_with("the default pattern, not with --own-model", "p")
            pattern = Pattern(code, self.seed, self.p, own_model=self.own_model)
            if self.p is None and not pattern.follows(code):
                note("the pattern does not follow the code's model. Give both ends --own-model.")
            return pattern
        only_with("--test-pattern", "frames", "seed", "p", "own_model")
        return None


_OPTIONS: list[Decorator] = [
    click.argument("file", required=False, type=click.Path(dir_okay=False, path_type=Path)),
    click.option(
        "--code", "code_name", metavar="NAME", required=True, help="A preset or a code file."
    ),
    click.option("--test-pattern", is_flag=True, help="Seeded frames, in place of a FILE."),
    click.option("--frames", type=Count(), help="The pattern's length. [default: no end]"),
    seed_option("The pattern's seed."),
    click.option("--p", type=float, help="The pattern's P(1). [default: the code's]"),
    click.option(
        "--own-model", is_flag=True, help="Let the pattern follow a side_distribution too."
    ),
    click.option(
        "--frames-per-burst", type=int, default=4, show_default=True, help="From 1 to 256."
    ),
    force_option("Overwrite output files."),
]


def link_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the shared options, and passes them as a `LinkOptions` before the command's own."""

    @wraps(command)
    def gathered(**given: Any) -> None:
        command(
            LinkOptions(**{field.name: given.pop(field.name) for field in fields(LinkOptions)}),
            **given,
        )

    return several(*_OPTIONS)(gathered)
