"""`gr_jscc tx`."""

import math
from collections.abc import Iterable
from pathlib import Path

import click
import numpy as np

from .._codes.code import Code, single_source
from .._io.files import read_bytes
from .._modem import burst_transmitter
from .._radio import transfer
from .._radio.flowgraphs import Feed, run
from .._support.arrays import Bits
from .._support.integers import divide_up
from ._air_options import AirOptions, air_options
from ._air_output import open_output
from ._link_options import LinkOptions, link_options
from ._options import note, only_with, output_option
from ._values import Count


def _file_frames(code: Code, path: Path, repeat: int) -> tuple[Iterable[Bits], int]:
    data = read_bytes(path, transfer.MAX_BYTES)
    transfer.check_carries(code, data)
    model = single_source(code)
    if model.name == "learned":
        note(
            "a file's bits are spread over the frames, so they do not follow the model that the "
            "code learned. It may need much more SNR than its curves say."
        )
    elif (p := model.p) and p < 0.5 and (density := transfer.density(data)) > 1.5 * p:
        note(
            f"{density:.0%} of the file's bits are 1, and the code expects {p:.0%}. "
            "It will need more SNR than its curves say."
        )
    frames = (chunk for _ in range(repeat) for chunk in transfer.split(code, data))
    return frames, repeat * transfer.frame_count(code, data)


@click.command()
@link_options
@air_options
@output_option("A recording, or - for standard output, in place of a radio.")
@click.option("--repeat", type=Count(), default=1, help="Send the FILE this many times.")
def command(link: LinkOptions, air: AirOptions, output: Path | None, repeat: int) -> None:
    """Send a FILE or a test pattern, with a radio or into a recording.

    Nothing is transmitted without --device, and a radio needs --freq. A recording ends in
    .sigmf-meta, .cf32, .cs16, .cs8 or .cu8, or in .wav for sound.

    \b
    Examples:
      gr_jscc tx page.pbm --code ranked-512 --output link.sigmf-meta
      gr_jscc tx --test-pattern --code ranked-512 --device hackrf --freq 433.92M --rate 2M
    """
    air.check(output, "--output")
    code = link.code()
    # With no timeout the bursts do not depend on how fast this machine is.
    transmitter = burst_transmitter(code, air.step, link.frames_per_burst, math.inf)
    frames: Iterable[Bits]
    if pattern := link.pattern(code):
        only_with("a FILE", "repeat")
        if output and str(output) != "-" and link.frames is None:
            raise click.UsageError("--output needs --frames, or the recording would have no end")
        frames, total = pattern.frames(link.frames), link.frames
    else:
        assert link.file
        frames, total = _file_frames(code, link.file, repeat)

    with open_output(air, output, force=link.force, fingerprint=code.fingerprint) as sink:
        if not run(Feed(frames, np.uint8), transmitter, *sink.blocks) and total:
            raise click.Abort
    if total:
        click.echo(f"Sent {total} frames in {divide_up(total, link.frames_per_burst)} bursts.")
