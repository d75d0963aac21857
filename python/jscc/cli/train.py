"""`gr_jscc train`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
import numpy as np
from rich.console import Console
from rich.progress import Progress

from .._codes.code import Code, find_code
from .._io.files import check_output
from ..sim.toolkit import link
from ..training import Weights, save_weights, train
from ._options import code_option, force_option, output_option, seed_option
from ._tables import show, table
from ._values import Count, parse_numbers


@contextmanager
def _progress() -> Iterator[Callable[[float, str], None]]:
    """A bar on a terminal, and elsewhere a line for each tenth."""
    console, tenths = Console(stderr=True), 0

    def line(share: float, text: str) -> None:
        nonlocal tenths
        if int(10 * share) > tenths:
            tenths = int(10 * share)
            click.echo(f"{share:4.0%} {text}", err=True)

    if not console.is_terminal:
        yield line
        return
    with Progress(console=console, transient=True) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda share, text: bar.update(task, completed=share, description=text)


def _check(code: Code, weights: Weights, frames: int) -> Iterator[list[str]]:
    """Each SNR's set beside two fixed scalings, on the same new frames."""
    training = weights["training"]
    for found in weights["sets"]:
        if found["esn0"] is None:
            continue
        means = [f"{np.mean(found[name]):.4f}" for name in ("alpha", "beta")]
        cases: list[tuple[list[str], dict[str, Any]]] = [
            (["trained", *means], {"weights": weights}),
            *((["fixed", f"{x:g}", f"{x:g}"], {"alpha": x, "beta": x}) for x in (0.9375, 1)),
        ]
        for cells, options in cases:
            made = link(code, found["esn0"], "fbp", iterations=training["iterations"], **options)
            errors = made.run(0, frames).bit_errors
            ber = errors.mean() / code.source_length
            yield [f"{found['esn0']:g}", *cells, str(np.count_nonzero(errors)), f"{ber:.2e}"]


@click.command()
@code_option(required=True)
@click.option(
    "--esn0",
    required=True,
    metavar="DB",
    help="Es/N0 per channel use. A list or START:STOP:STEP gives a set for each, and one for all.",
)
@output_option("The weights file to write.", required=True)
@force_option()
@click.option("--per-stage", is_flag=True, help="Learn a weight for each stage and iteration.")
@click.option("--iterations", type=Count(), help="Of the decoder. [default: 200]")
@click.option("--unfold", type=Count(), help="Iterations to train on. [default: at most 12]")
@click.option("--frames", type=Count(), help="For a set. [default: 9990; per stage 20000]")
@click.option("--batch", type=Count(), help="Frames in a step. [default: 30; per stage 100]")
@click.option("--learning-rate", type=float, help="Adam's. [default: 0.02; per stage 0.005]")
@seed_option("Seeds the training frames.")
@click.option(
    "--check-frames",
    type=click.IntRange(0, 10**7),
    default=5000,
    show_default=True,
    help="New frames on which to compare the result with fixed scaling.",
)
def command(
    code: str, esn0: str, output: Path, force: bool, check_frames: int, **given: Any
) -> None:
    """Learn the scaling of the decoder fbp, with PyTorch.

    The defaults are the paper's recipe, for one alpha and one beta. --per-stage makes fewer errors.

    \b
    Example:
      gr_jscc train --code dpolar-128-sys --esn0 -4 --iterations 12 --output weights.json
    """
    found, snrs = find_code(code), parse_numbers("esn0", esn0)
    check_output(output, overwrite=force)
    with _progress() as progress:
        weights = train(found, snrs, progress=progress, **given)
    save_weights(output, weights, overwrite=force)
    unfold, iterations = (weights["training"][key] for key in ("unfold", "iterations"))
    if unfold < iterations:
        click.echo(
            f"Trained on a shorter unfolding: {unfold} of the decoder's {iterations} iterations. "
            "Later iterations repeat these weights."
        )
    click.echo(f"Wrote {output}")
    if check_frames:
        header = ["Es/N0", "scaling", "mean alpha", "mean beta", "frame errors", "BER"]
        title = f"{check_frames} new frames, {iterations} iterations"
        show(table(header, _check(found, weights, check_frames), title))
