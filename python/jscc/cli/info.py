"""`gr_jscc info`."""

import json
import textwrap

import click

from .. import __version__, preset, preset_names, simd_target, simd_targets
from .._codes.code import Code
from .._messages.code import MessageCode
from .._messages.lookup import find_any_code


def describe(code: Code) -> None:
    """Prints a code's family, parameters, fingerprint and decoders."""
    lines = {"family": code.family, "channel_length": code.channel_length} | code.parameters
    lines |= {"fingerprint": code.fingerprint, "decoders": ", ".join(code.decoders) or "none"}
    for name, value in lines.items():
        text = value if isinstance(value, str) else json.dumps(value)
        if isinstance(value, list) and len(text) > 70:
            text = f"{len(value)} values"
        click.echo(f"{name:<22}{text}")


def describe_message_code(code: MessageCode) -> None:
    model = code.model
    lines = {"family": "message"} | code.parameters
    lines |= {
        "channel_lengths": ", ".join(map(str, code.channel_lengths)),
        "model": f"{model.fingerprint}, {model.size} bytes of tables" if model else "none",
        "fingerprint": code.fingerprint,
    }
    for name, value in lines.items():
        click.echo(textwrap.fill(f"{name:<22}{value}", 80, subsequent_indent=" " * 22))


@click.command()
@click.argument("code", required=False)
def command(code: str | None) -> None:
    """Describe CODE, a preset or a code file of either kind. Without it, list the presets.

    \b
    Example:
      gr_jscc info dpolar-512
    """
    found = None if code is None else find_any_code(code)
    if isinstance(found, MessageCode):
        describe_message_code(found)
    elif found:
        describe(found)
    else:
        click.echo(f"{'gr-jscc':<22}{__version__}")
        for name in preset_names():
            made = preset(name)
            lengths = f"{made.source_length} -> {made.channel_length}"
            click.echo(f"{name:<22}{made.family:<8}{lengths:<14}{made.fingerprint}")
    click.echo(f"{'SIMD target':<22}{simd_target()} (available: {', '.join(simd_targets())})")
