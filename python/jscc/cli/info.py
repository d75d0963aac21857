"""`gr_jscc info`."""

import json

import click

from .. import __version__, preset, preset_names, simd_target, simd_targets
from .._codes.code import Code, find_code


def describe(code: Code) -> None:
    """Prints a code's family, parameters, fingerprint and decoders."""
    lines = {"family": code.family, "channel_length": code.channel_length} | code.parameters
    lines |= {"fingerprint": code.fingerprint, "decoders": ", ".join(code.decoders) or "none"}
    for name, value in lines.items():
        text = value if isinstance(value, str) else json.dumps(value)
        if isinstance(value, list) and len(text) > 70:
            text = f"{len(value)} values"
        click.echo(f"{name:<22}{text}")


@click.command()
@click.argument("code", required=False)
def command(code: str | None) -> None:
    """Describe CODE, a preset or a code file. Without it, list the presets.

    \b
    Example:
      gr_jscc info dpolar-512
    """
    if code is not None:
        describe(find_code(code))
    else:
        click.echo(f"{'gr-jscc':<22}{__version__}")
        for name in preset_names():
            made = preset(name)
            lengths = f"{made.source_length} -> {made.channel_length}"
            click.echo(f"{name:<22}{made.family:<8}{lengths:<14}{made.fingerprint}")
    click.echo(f"{'SIMD target':<22}{simd_target()} (available: {', '.join(simd_targets())})")
