"""`gr_jscc sim`."""

from typing import Any

import click

from ..sim import load_frame, simulate
from ..sim._link import CHANNELS
from ..sim._sources import read_bits
from ._tables import live_points, points_table, show, table
from ._values import Count, parse_numbers, parse_pairs

_DECODER_FLAGS = ("list_size", "iterations", "inner_iterations", "alpha", "beta", "weights")


def _replay(path: str, decoder: str | None, options: dict[str, Any]) -> None:
    frame = load_frame(path)
    rows = [
        [str(index), str((bits != result.bits).sum()), str(result.ok[0]), f"{result.metric[0]:.3f}"]
        for index, (bits, result) in enumerate(
            zip(frame.bits, frame.decode(decoder, **options), strict=True)
        )
    ]
    show(table(["source", "bit errors", "ok", "metric"], rows))


@click.command()
@click.option("--code", metavar="NAME", help="A preset, a code file, or 'uncoded'.")
@click.option("--esn0", metavar="DB", help="Es/N0 per channel use: START:STOP:STEP, or a list.")
@click.option("--ebn0", metavar="DB", help="In its place, Eb/N0 per source bit.")
@click.option("--esn0-offsets", metavar="DB", help="Added to each source's SNR, such as 0,3.")
@click.option("--channel", type=click.Choice(CHANNELS, False), help="[default: awgn]")
@click.option("--design-at-each-snr", is_flag=True, help="Construct the code for each point.")
@click.option("--vary", metavar="NAME=VALUES", help="Sweep a keyword of the code, at one SNR.")
@click.option("--decoder", metavar="NAME", help="[default: the code's recommended one]")
@click.option("--list-size", type=int)
@click.option("--iterations", type=int)
@click.option("--inner-iterations", type=int)
@click.option("--alpha", type=float)
@click.option("--beta", type=float)
@click.option("--weights", metavar="FILE")
@click.option("--option", multiple=True, metavar="NAME=VALUE", help="Any other decoder option.")
@click.option("--p", type=float, help="Send bits with this P(1), not the code's model.")
@click.option("--source", metavar="FILE", help="Send the bits of this file.")
@click.option("--packed/--unpacked", default=None, help="It has 8 bits to a byte, or 1.")
@click.option("--errors", type=Count(), help="Stop a point at this many frame errors,")
@click.option("--frames", type=Count(), help="or frames,")
@click.option("--seconds", type=float, help="or seconds. [default: 100 errors or 1e7 frames]")
@click.option("--seed", type=int, default=1, show_default=True)
@click.option("--workers", type=int, help="[default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")
@click.option("--output", metavar="FILE", help="A CSV result file. If it exists, resume it.")
@click.option("--force", "overwrite", is_flag=True, help="Overwrite the output instead.")
@click.option("--save-failures", metavar="FOLDER", help="Save 20 failed frames of each point.")
@click.option("--replay", metavar="FILE", help="Decode one saved frame again, and do no more.")
def command(option: tuple[str, ...], replay: str | None, **given: Any) -> None:
    """Measure error rates against SNR.

    \b
    Example:
      gr_jscc sim --code dpolar-512 --list-size 32 --esn0 -5.5:-4.5:0.5 --output jscl.csv
    """
    options = parse_pairs("--option", option)
    for name in _DECODER_FLAGS:
        if (value := given.pop(name)) is not None and options.setdefault(name, value) != value:
            raise ValueError(f"{name} is given twice, as {value} and as {options[name]}")
    if replay is not None:
        decoder = given.pop("decoder")
        if unused := [name for name, value in given.items() if value and name != "seed"]:
            raise click.UsageError(f"--replay takes only decoder options, not {unused[0]}")
        _replay(replay, decoder, options)
        return
    if given["code"] is None:
        raise click.UsageError("Missing option '--code'.")
    for name in ("esn0", "ebn0", "esn0_offsets"):
        if given[name] is not None:
            given[name] = parse_numbers(name, given[name])
    if given["vary"] is not None:
        [name] = parse_pairs("--vary", [given["vary"]])
        given["vary"] = {name: parse_numbers(name, given["vary"].partition("=")[2])}
    packed = given.pop("packed")
    if given["source"] is not None:
        given["source"] = read_bits(given["source"], packed)

    points: list[Any] = []
    try:
        with live_points() as update:

            def progress(so_far: list[Any]) -> None:
                points[:] = so_far
                update(so_far)

            points[:] = simulate(options=options, progress=progress, **given)
    except KeyboardInterrupt:
        again = (
            "run it again, without --force, to resume" if given["output"] else "nothing is saved"
        )
        click.echo(f"Interrupted: {again}.", err=True)
        raise SystemExit(130) from None
    finally:
        if points:
            show(points_table(points))
    if lost := sum(point.lost_frames for point in points):
        click.echo(f"{lost} of the errors are blocks that the code cannot represent.")
