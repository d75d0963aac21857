"""`gr_jscc reproduce`."""

from dataclasses import replace
from pathlib import Path

import click

from .._support.checks import one_of
from ..experiments import discover, run
from ..sim.toolkit import open_pool
from ._options import force_option, output_option, scheduler_option, workers_option
from ._tables import live_points, show, table
from ._values import Count


@click.command()
@click.argument("name", required=False)
@click.option("--full/--quick", help="Hours for a paper's precision, or minutes. [default: quick]")
@click.option("--errors", type=Count(), help="Frame errors at a point, in place of the mode's.")
@click.option("--frames", type=Count(), help="Most frames at a point, in place of the mode's.")
@click.option(
    "--refine",
    type=click.IntRange(0, 20),
    default=0,
    metavar="N",
    help="Up to N times, double both limits at the points on which an undecided claim rests.",
)
@output_option("A run resumes from it. [default: NAME or NAME-full]", metavar="FOLDER")
@click.option(
    "--format",
    "suffix",
    type=click.Choice(["png", "svg", "pdf"], False),
    default="png",
    show_default=True,
    help="Of the plots.",
)
@force_option("Overwrite the folder's results, and start again.")
@workers_option
@scheduler_option
def command(
    name: str | None,
    full: bool,
    errors: int | None,
    frames: int | None,
    refine: int,
    output: Path | None,
    suffix: str,
    force: bool,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Rerun a paper's figure, and print its claims beside what we measure.

    Without NAME, list the experiments.

    \b
    Example:
      gr_jscc reproduce dpolar-fig3
    """
    experiments = discover()
    if name is None:
        show(table(["name", "experiment"], [[e.name, e.title] for e in experiments.values()]))
        return
    experiment = experiments[one_of("name", name.lower(), experiments)]
    stop = experiment.full if full else experiment.quick
    stop = replace(stop, errors=errors or stop.errors, frames=frames or stop.frames)
    folder = Path(output or (f"{experiment.name}-full" if full else experiment.name))
    with open_pool(workers, scheduler) as pool, live_points() as update:
        report = run(
            experiment,
            folder,
            pool,
            full=full,
            stop=stop,
            refine=refine,
            suffix=f".{suffix}",
            overwrite=force,
            progress=update,
        )
    for part, rows in report:
        show(table(part.header, rows, part.title))
    if experiment.notes:
        click.echo(experiment.notes)
    mode = "Full" if full else "Quick"
    click.echo(f"{mode} mode: {stop.errors} errors or {stop.frames} frames at a point.")
    if refine:
        click.echo(f"Up to {2**refine} times as many where a claim was undecided.")
    for figure in experiment.figures:
        click.echo(f"Wrote {folder / figure.name}.{suffix}")
