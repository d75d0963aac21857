"""`gr_jscc plot`."""

import json
from dataclasses import replace
from pathlib import Path

import click

from .. import limits
from .._io.chart import Series, check_picture, draw
from .._messages.traffic import energy
from .._support.checks import real
from ..sim import Point, read_results
from ..sim.toolkit import (
    crossing,
    distinctions,
    gap,
    limit_model,
    limit_position,
    rate,
    split_curves,
    symbols_per_message,
)
from ._limit_lines import BOUND_NAMES, limit_lines, position
from ._options import force_option, output_option


def _curves(files: tuple[str, ...], labels: tuple[str, ...]) -> list[tuple[str, list[Point]]]:
    if labels and len(labels) != len(files):
        raise ValueError(f"--label is given {len(labels)} times, but there are {len(files)} files")
    stems = [Path(file).stem for file in files]
    curves: list[tuple[str, list[Point]]] = []
    for file, label in zip(
        files, labels or (stems if len(set(stems)) == len(files) else files), strict=True
    ):
        parts = split_curves(read_results(file))
        if not parts:
            raise ValueError(f"{file} has no points")
        names = [f"{label}, {text}" for text in distinctions(parts)] if len(parts) > 1 else [label]
        curves += zip(names, parts, strict=True)
    return curves


def _against_snr(points: list[Point], asked: bool) -> list[Point]:
    """A curve of one link at several SNRs can go on any SNR axis, whichever it was run on."""
    snrs = {point.esn0_db for point in points} - {None}
    one_link = all(limit_model(point) == limit_model(points[0]) for point in points)
    wanted = asked or points[0].axis in ("esn0_db", "ebn0_db")
    if wanted and one_link and len(snrs) == len(points):
        return [replace(point, axis="esn0_db", axis_value=None) for point in points]
    return points


# By default, 1e-3 or else the nearest power of ten that the curve crosses.
_USUAL_RATES = [1e-3, 1e-4, 1e-2, 1e-5, 1e-1, 1e-6, 1e-7]


def _message_text(points: list[Point], target: float | None, symbols: float) -> str:
    """By default at the loss that the code was designed for."""
    designed = json.loads(points[0].parameters).get("fer", _USUAL_RATES[0])
    for fer in [target] if target else [real("fer", designed, 0, 1), *_USUAL_RATES]:
        if at := crossing(points, fer):
            return (
                f"loss {fer:g} at Es/N0 {at.value:.2f} dB ({at.low:.2f} to {at.high:.2f}), which "
                f"is E/N0 {energy(symbols, at.value):.2f} dB for a message of {symbols:.0f} symbols"
            )
    return f"the curve does not cross {f'a loss of {target:g}' if target else 'any power of ten'}"


def _gap_text(points: list[Point], target: float | None, bound: str) -> str:
    if symbols := symbols_per_message(points[0]):
        return _message_text(points, target, symbols)
    if limit_position(points[0], 0.1, bound) is None:
        return "no limit is known for this source or sweep"
    for fer in [target] if target else _USUAL_RATES:
        if (found := gap(points, fer, bound)) and (at := crossing(points, fer)):
            name, unit = ("", "bits") if points[0].esn0_db is None else ("Es/N0 ", "dB")
            return (
                f"FER {fer:g} at {name}{at.value:.2f} {unit}, gap "
                f"{found.value:.2f} {unit} ({found.low:.2f} to {found.high:.2f})"
            )
    crossed = f"FER {target:g}" if target else "any power of ten"
    return f"no gap, since the curve or the limit does not cross {crossed}"


@click.command()
@click.argument("files", nargs=-1, required=True)
@output_option("A PNG, SVG or PDF. Without it, only print the gaps.")
@force_option()
@click.option(
    "--x",
    type=click.Choice(["esn0", "ebn0", "energy"], False),
    help="energy is that of a whole message or frame. [default: what was swept]",
)
@click.option(
    "--y",
    type=click.Choice(["fer", "ber", "mean_list_size", "mean_iterations"], False),
    default="fer",
    show_default=True,
    help="The column to draw.",
)
@click.option(
    "--bound",
    type=click.Choice([*limits.BOUNDS, "none"], False),
    multiple=True,
    default=["normal"],
    help="Limits to draw with the FER. Gaps are to the first. [default: normal]",
)
@click.option("--fer", type=float, help="Measure gaps here. [default: 1e-3, or as near as can be]")
@click.option("--label", multiple=True, help="One for each file. [default: its name]")
@click.option("--title", default="", help="Above the plot.")
def command(
    files: tuple[str, ...],
    output: Path | None,
    force: bool,
    x: str | None,
    y: str,
    bound: tuple[str, ...],
    fer: float | None,
    label: tuple[str, ...],
    title: str,
) -> None:
    """Draw result files with their intervals and the limit, and print the gaps.

    \b
    Example:
      gr_jscc plot jscl.csv separate.csv --output curves.pdf
    """
    if output is not None:
        check_picture(output, overwrite=force)
    if fer is not None:
        real("fer", fer, 1e-9, 0.99)
    curves = _curves(files, label)
    if not x and all(points[0].axis == "ebn0_db" for _, points in curves):
        x = "ebn0"
    curves = [(name, _against_snr(points, bool(x))) for name, points in curves]
    swept = sorted({points[0].axis for _, points in curves})
    if len(swept) > 1 or (x and swept != ["esn0_db"]):
        raise ValueError(f"the files sweep {' and '.join(swept)}, but must share the x axis")
    axis = f"{x}_db" if x else swept[0]
    of_messages = all(symbols_per_message(points[0]) for _, points in curves)
    if y != "fer" and any(symbols_per_message(points[0]) for _, points in curves):
        raise ValueError(f"--y is {y}, but must be fer for a message code")
    bounds = [name for name in bound if name != "none"]
    if bounds:
        limit = "" if of_messages else f"Limit: {BOUND_NAMES[bounds[0]]}. "
        click.echo(f"{limit}Brackets hold 95% intervals.")
        for name, points in curves:
            click.echo(f"{name}: {_gap_text(points, fer, bounds[0])}")
    if output is not None:
        series = [
            Series(name, [position(p, axis) for p in points], [rate(p, y) for p in points])
            for name, points in curves
        ]
        if y == "fer":
            series += limit_lines([points for _, points in curves], bounds, axis)
        y_label = "Share of messages lost or wrong" if of_messages else y
        draw(output, series, axis, y_label, title=title, log=y in ("fer", "ber"), overwrite=force)
