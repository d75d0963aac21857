"""Options that mean the same in every command that has them."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from ._values import parse_pairs

Command = Callable[..., None]
Decorator = Callable[[Command], Command]


def several(*options: Decorator) -> Decorator:
    def add(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return add


def code_option(text: str = "A preset or a code file.", *, required: bool = False) -> Decorator:
    return click.option("--code", metavar="NAME", required=required, help=text)


def output_option(text: str, *, required: bool = False, metavar: str = "FILE") -> Decorator:
    return click.option("--output", "-o", type=Path, metavar=metavar, required=required, help=text)


def force_option(text: str = "Overwrite the output.") -> Decorator:
    return click.option("--force", is_flag=True, help=text)


def seed_option(text: str) -> Decorator:
    return click.option("--seed", type=int, default=1, show_default=True, help=text)


model_options = several(
    click.option("--source-length", type=int, help="User bits in a frame, without any CRC."),
    click.option("--channel-length", type=int, help="Channel uses in a frame."),
    click.option("--p", type=float, help="The probability that a source bit is 1."),
    click.option("--q", type=float, help="The crossover probability of side information."),
)
packed_option = click.option(
    "--packed/--unpacked",
    default=None,
    help="That file has eight bits to a byte, or one. [default: from its contents]",
)
message_format_option = click.option(
    "--format",
    "message_format",
    metavar="NAME",
    help="Of the messages: text, hex, base64, kiss, ccsds or fixed:BYTES. [default: detected]",
)
workers_option = click.option(
    "--workers", type=click.IntRange(1, 1024), help="Threads. [default: one for each core]"
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's cluster."
)


def _llr_scale(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text  # the decoder says what it allows


_llr_scale.__name__ = "number|auto"  # for the help

_DECODER_FLAGS = {
    "list_size": (int, "The paths of a list decoder."),
    "iterations": (int, "The most that belief propagation runs."),
    "inner_iterations": (int, "Of each graph in a round of tl-bp."),
    "alpha": (float, "Min-sum's scaling in the channel graph."),
    "beta": (float, "Min-sum's scaling in the source graph."),
    "weights": (click.Path(), "A weights file for fbp."),
    "llr_scale": (_llr_scale, "Multiplies the LLRs; auto finds the factor for each frame."),
}


def decoder_options(command: Command) -> Command:
    """Passes the decoder's name as `decoder`, and all of its options as `options`."""

    @wraps(command)
    def gathered(*arguments: Any, option: tuple[str, ...], **given: Any) -> None:
        options = parse_pairs("--option", option)
        for name in _DECODER_FLAGS:
            if (value := given.pop(name)) is not None and options.setdefault(name, value) != value:
                raise ValueError(f"{name} is given twice, as {value} and as {options[name]}")
        command(*arguments, options=options, **given)

    return several(
        click.option("--decoder", metavar="NAME", help="[default: the code's recommended one]"),
        *(
            click.option(f"--{name.replace('_', '-')}", type=kind, help=text)
            for name, (kind, text) in _DECODER_FLAGS.items()
        ),
        click.option(
            "--option", multiple=True, metavar="NAME=VALUE", help="Any other decoder option."
        ),
    )(gathered)


def only_with(needed: str, *names: str) -> None:
    """Refuses those of the named options that the user gave, since they would do nothing."""
    context = click.get_current_context()
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if option.name in names and source is click.core.ParameterSource.COMMANDLINE:
            raise click.UsageError(f"{option.opts[0]} only applies with {needed}")


def note(text: str) -> None:
    """Tells of input that is used, but perhaps not as the user meant."""
    click.echo(f"Note: {text}", err=True)
