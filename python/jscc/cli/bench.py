"""`gr_jscc bench`."""

import platform
from pathlib import Path

import click

from .. import simd_target
from ..bench import Settings, run_suite, suite_names


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


@click.command()
@click.argument("suites", nargs=-1, type=click.Choice(suite_names()))
@click.option(
    "--seconds",
    type=click.FloatRange(0, 3600, min_open=True),
    default=1.0,
    show_default=True,
    help="About how long to time each row.",
)
@click.option(
    "--aff3ct",
    type=click.Path(exists=True, dir_okay=False, executable=True, path_type=Path),
    help="AFF3CT's program. The suite 'decoders' then times it too.",
)
def command(suites: tuple[str, ...], seconds: float, aff3ct: Path | None) -> None:
    """Measure speed on this machine: every suite, or those named.

    Rows use one core unless they say otherwise. Keep the machine idle meanwhile.

    \b
    Example:
      gr_jscc bench decoders --seconds 0.5
    """
    click.echo(f"{_processor()}, SIMD target {simd_target()}")
    for suite in suites or suite_names():
        click.secho(f"\n{suite}", bold=True)
        for row in run_suite(suite, Settings(seconds, aff3ct)):
            digits = 0 if row.value >= 1000 else 1 if row.value >= 10 else 2
            line = f"  {row.name:<52}{row.value:>10.{digits}f} {row.unit:<10} {row.note}"
            click.echo(line.rstrip())
