"""`gr_jscc bench`."""

import platform
from pathlib import Path

import click

from .. import simd_target
from .._io.message_file import FORMATS
from ..bench import Settings, run_suite, suite_names


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def _split(words: tuple[str, ...]) -> tuple[list[str], tuple[Path, ...]]:
    """The suites, and the files that follow 'messages'."""
    known = suite_names()
    after = words.index("messages") + 1 if "messages" in words else len(words)
    files = tuple(Path(word) for word in words[after:] if word not in known or Path(word).is_file())
    suites = [*words[:after], *(word for word in words[after:] if Path(word) not in files)]
    for suite in suites:
        if suite not in known:
            raise click.UsageError(f"a suite is {suite!r}, but must be one of: {', '.join(known)}")
    if "messages" in suites and not files:
        raise click.UsageError("'messages' needs a file of them: gr_jscc bench messages FILE")
    return suites or [suite for suite in known if suite != "messages"], files


@click.command(epilog=f"Suites: {', '.join(suite_names())}.")
@click.argument("suites", nargs=-1)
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
@click.option(
    "--format",
    help=f"How to read files of messages: {', '.join(FORMATS)} or fixed:N.  [default: detect it]",
)
@click.option("--max-size", type=int, help="The most bytes for a message model's tables.")
def command(
    suites: tuple[str, ...],
    seconds: float,
    aff3ct: Path | None,
    format: str | None,
    max_size: int | None,
) -> None:
    """Measure speed on this machine: every suite, or those named.

    Rows use one core unless they say otherwise. Keep the machine idle meanwhile. The suite
    'messages' is followed by files. It learns a model from the first half of each, and gives the
    mean bits for a message of the second half.

    \b
    Examples:
      gr_jscc bench decoders --seconds 0.5
      gr_jscc bench messages readings.log
    """
    chosen, files = _split(suites)
    click.echo(f"{_processor()}, SIMD target {simd_target()}")
    for suite in chosen:
        click.secho(f"\n{suite}", bold=True)
        for row in run_suite(suite, Settings(seconds, aff3ct, files, format, max_size)):
            digits = 0 if row.value >= 1000 else 1 if row.value >= 10 else 2
            line = f"  {row.name:<52}{row.value:>10.{digits}f} {row.unit:<10} {row.note}"
            click.echo(line.rstrip())
