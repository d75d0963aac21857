"""`gr_jscc send`."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import click
import numpy as np

from .._io.message_file import read_messages, stream_messages
from .._io.message_formats import find_format
from .._radio.flowgraphs import Feed, run
from .._radio.packets import Outbox
from ._air_options import AirOptions, air_and_message_options
from ._air_output import open_output
from ._options import force_option, note, output_option
from ._packet_options import find_message_code, kiss_modem, packet_options


def _messages(path: Path | None, message_format: str | None, outbox: Outbox) -> Iterable[bytes]:
    """A file is checked whole. A pipe is read as it comes, and so its format is not detected."""
    if path and (path.is_file() or not path.exists()):
        found = read_messages(path, message_format)
        click.echo(f"{click.format_filename(path)}: {found.description}", err=True)
        return found.messages
    name = message_format or "text"
    click.echo(f"Reading {find_format(name)[1]} from {path or 'standard input'}.", err=True)

    def stream() -> Iterator[bytes]:
        # Unbuffered, since Python cannot exit while a thread waits in a buffered read.
        with open(path or sys.stdin.fileno(), "rb", buffering=0, closefd=bool(path)) as file:
            yield from stream_messages(file, name, outbox.refuse)

    return stream()


@click.command()
@click.argument("file", required=False, type=click.Path(dir_okay=False, path_type=Path))
@packet_options("Take the messages from KISS clients on this TCP port.")
@click.option(
    "--key-interval",
    type=click.IntRange(0, 2**31 - 1),
    default=0,
    metavar="N",
    help="Make every Nth message a key, to which the others may refer. [default: no keys]",
)
@air_and_message_options(
    "text, hex, base64, kiss, ccsds or fixed:BYTES [default: detected, or text]"
)
@output_option("A recording, or - for standard output, in place of a radio.")
@force_option()
def command(
    file: Path | None,
    code: str,
    kiss_port: int | None,
    kiss_host: str,
    key_interval: int,
    air: AirOptions,
    message_format: str | None,
    output: Path | None,
    force: bool,
) -> None:
    """Send each message of a FILE or of standard input as a packet, as soon as it arrives.

    A message that does not fit the code is named and left out, and the exit status is then 1.
    Packets are neither secret nor authenticated.

    \b
    Examples:
      gr_jscc send readings.txt --code link.json --output air.wav
      gr_jscc send --code link.json --device hackrf --freq 433.92M --symbol-rate 9600
      gr_jscc send --code link.json --device audio --kiss-port 8001
    """
    air.check(output, "--output")
    if kiss_port is not None and (file or message_format):
        raise click.UsageError("--kiss-port takes the place of a FILE and its --format")
    file = None if str(file) == "-" else file
    message_code = find_message_code(code)
    outbox = Outbox(message_code, air.step, key_interval, note)
    if kiss_port is None:
        outbox.fill_from(_messages(file, message_format, outbox))

    with (
        kiss_modem(kiss_host, kiss_port, outbox.put),
        open_output(
            air, output, force=force, fingerprint=message_code.fingerprint, live=True
        ) as sink,
    ):
        finished = run(Feed(outbox.packets(), np.complex64, bursts=True), *sink.blocks)
        if not finished and file and file.is_file():
            raise click.Abort
    seconds = outbox.samples / air.step / (sink.symbol_rate or 1)
    click.echo(
        f"Sent {outbox.sent} packets in {seconds:.3g} s of signal."
        if finished
        else f"Stopped after {outbox.sent} packets. The last ones may not have left.",
        err=True,
    )
    if outbox.error:
        raise outbox.error
    if outbox.refused:
        raise ValueError(f"{outbox.refused} of the messages could not be sent")
