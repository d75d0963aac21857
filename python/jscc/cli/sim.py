"""`gr_jscc sim`."""

from typing import Any

import click

from .._io.bit_file import read_bits
from .._messages.code import MessageCode
from ..limits import CHANNELS
from ..sim import load_frame, simulate
from ..sim.toolkit import find_subject, symbols_per_message
from ._message_files import read_message_files
from ._options import (
    code_option,
    decoder_options,
    force_option,
    message_format_option,
    note,
    only_with,
    output_option,
    packed_option,
    scheduler_option,
    seed_option,
    workers_option,
)
from ._tables import live_points, points_table, show, table
from ._values import Count, parse_numbers, parse_pairs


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
@code_option("A preset, a code file, or 'uncoded'.")
@click.option("--esn0", metavar="DB", help="Es/N0 per channel use: START:STOP:STEP, or a list.")
@click.option("--ebn0", metavar="DB", help="In its place, Eb/N0 per source bit.")
@click.option("--esn0-offsets", metavar="DB", help="Added to each source's SNR, such as 0,3.")
@click.option("--channel", type=click.Choice(CHANNELS, False), help="[default: awgn]")
@click.option("--design-at-each-snr", is_flag=True, help="Construct the code for each point.")
@click.option("--vary", metavar="NAME=VALUES", help="Sweep a keyword of the code, at one SNR.")
@decoder_options
@click.option("--p", type=float, help="Send bits with this P(1), not the code's model.")
@click.option("--source", metavar="FILE", help="Send the bits of this file.")
@packed_option
@click.option("--messages", metavar="FILE", help="For a message code: send these messages.")
@message_format_option
@click.option("--key-interval", type=int, default=0, help="Make every so many of them a key.")
@click.option("--errors", type=Count(), help="Stop a point at this many frame errors,")
@click.option("--frames", type=Count(), help="or frames,")
@click.option("--seconds", type=float, help="or seconds. [default: 100 errors or 1e7 frames]")
@seed_option("Seeds the bits and the noise.")
@workers_option
@scheduler_option
@output_option("A CSV result file. If it exists, resume it.")
@force_option("Overwrite the output instead.")
@click.option("--save-failures", metavar="FOLDER", help="Save 20 failed frames of each point.")
@click.option("--replay", metavar="FILE", help="Decode one saved frame again, and do no more.")
def command(options: dict[str, Any], force: bool, replay: str | None, **given: Any) -> None:
    """Measure error rates against SNR.

    \b
    Examples:
      gr_jscc sim --code dpolar-512 --list-size 32 --esn0 -5.5:-4.5:0.5 --output jscl.csv
      gr_jscc sim --code link.json --messages today.log --esn0 -8:-5.5:0.5 --output link.csv
    """
    if replay is not None:
        decoder = given.pop("decoder")
        only_with("a sweep, not with --replay", "force", *given)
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
    given["code"] = find_subject(given["code"])
    packed, message_format = given.pop("packed"), given.pop("message_format")
    if given["source"] is None:
        only_with("--source", "packed")
    elif isinstance(given["code"], MessageCode):
        raise click.UsageError("a message code takes --messages, not --source")
    else:
        given["source"] = read_bits(given["source"], packed, given["code"].source_length, note)
    if given["messages"] is None:
        only_with("--messages", "message_format", "key_interval")
    else:
        given["messages"] = read_message_files((given["messages"],), message_format)

    points: list[Any] = []
    try:
        with live_points() as update:

            def progress(so_far: list[Any]) -> None:
                points[:] = so_far
                update(so_far)

            points[:] = simulate(options=options, overwrite=force, progress=progress, **given)
    except KeyboardInterrupt:
        again = (
            "run it again, without --force, to resume" if given["output"] else "nothing is saved"
        )
        click.echo(f"Interrupted: {again}.", err=True)
        raise SystemExit(130) from None
    finally:
        if measured := [point for point in points if point.frames]:
            show(points_table(measured))
    symbols = symbols_per_message(points[0])
    if symbols:
        click.echo(f"A message takes {symbols:.1f} symbols on average.")
    if lost := sum(point.lost_frames for point in points):
        kind = "messages" if symbols else "blocks"
        click.echo(f"{lost} of the errors are {kind} that the code cannot represent.")
