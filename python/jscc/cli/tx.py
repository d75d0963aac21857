"""`gr_jscc tx`."""

import math
from collections.abc import Iterable
from pathlib import Path

import click
import numpy as np

from .._codes.code import Code
from .._io.files import read_bytes
from .._io.recording import write_recording
from .._modem import burst_transmitter
from .._radio import transfer
from .._radio.flowgraphs import Drain, Feed, Silence, run
from .._support.arrays import Bits
from ._link_options import LinkOptions, link_options
from ._options import note, only_with, output_option
from ._values import Count

_SILENCE_SECONDS = 0.5


def _file_frames(code: Code, path: Path, repeat: int) -> tuple[Iterable[Bits], int]:
    data = read_bytes(path, transfer.MAX_BYTES)
    transfer.check_carries(code, data)
    p = code.parameters.get("p")
    if "weight_distribution" in code.parameters:
        note(
            "a file's bits are spread over the frames, so they do not follow the model that the "
            "code learned. It may need much more SNR than its curves say."
        )
    elif p and p < 0.5 and (density := transfer.density(data)) > 1.5 * p:
        note(
            f"{density:.0%} of the file's bits are 1, and the code expects {p:.0%}. "
            "It will need more SNR than its curves say."
        )
    frames = (chunk for _ in range(repeat) for chunk in transfer.split(code, data))
    return frames, repeat * transfer.frame_count(code, data)


@click.command()
@link_options
@output_option("Write a recording, in place of a radio.")
@click.option("--repeat", type=Count(), default=1, help="Send the FILE this many times.")
def command(link: LinkOptions, output: Path | None, repeat: int) -> None:
    """Send a FILE or a test pattern, with a radio or into a recording.

    Nothing is transmitted without --device and --freq. A recording ends in .sigmf-meta, .cf32,
    .cs16, .cs8 or .cu8.

    \b
    Examples:
      gr_jscc tx page.pbm --code ranked-512 --output link.sigmf-meta
      gr_jscc tx --test-pattern --code ranked-512 --device hackrf --freq 433.92M --rate 2M
    """
    radio = link.radio(output, "--output")
    code = link.code()
    step = 4 if link.samples_per_symbol is None else link.samples_per_symbol
    # With no timeout the bursts do not depend on how fast this machine is.
    transmitter = burst_transmitter(code, step, link.frames_per_burst, math.inf)
    frames: Iterable[Bits]
    if pattern := link.pattern(code):
        only_with("a FILE", "repeat")
        if output and link.frames is None:
            raise click.UsageError("--output needs --frames, or the recording would have no end")
        frames, total = pattern.frames(link.frames), link.frames
    else:
        assert link.file
        frames, total = _file_frames(code, link.file, repeat)
    source = Feed(frames, np.uint8)
    bursts = total and -(-total // link.frames_per_burst)

    if radio:
        silence = Silence(math.ceil(_SILENCE_SECONDS * radio.rate), bursts)
        sink = radio.open(transmit=True)
        click.echo(f"Transmitting on {radio.frequency / 1e6:.9g} MHz. Ctrl-C stops it.", err=True)
        if not run(source, transmitter, silence, sink):
            if total:
                raise click.Abort
            return
    else:
        assert output
        with write_recording(
            output,
            link.sample_format,
            overwrite=link.force,
            rate=link.rate,
            frequency=link.freq,
            details={"fingerprint": code.fingerprint, "samples_per_symbol": step},
        ) as append:
            if not run(source, transmitter, Drain(append)):
                raise click.Abort
    click.echo(f"Sent {total} frames in {bursts} bursts.")
