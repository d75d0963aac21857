"""`gr_jscc listen`."""

import base64
import json
import math
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .. import packet_receiver
from .._io.kiss import kiss_frame
from .._io.message_lines import printable
from .._messages.packets import PULSES, Packet
from .._radio.band import HALF_WIDTH
from .._radio.flowgraphs import run
from .._radio.packets import Inbox
from .._support.checks import one_of, real
from ._air import Air, as_flags, take_standard_output
from ._air_input import open_input
from ._air_options import (
    AirOptions,
    air_and_message_options,
    input_option,
)
from ._options import note
from ._packet_options import find_message_code, kiss_modem, packet_options
from ._reception import likeliest, met, search_options
from ._values import Count

if TYPE_CHECKING:
    from .._packets import PacketStatus

# In symbol rates. 93% of a rectangular pulse's energy lies within its figure.
_HALF_WIDTHS = {"rrc": HALF_WIDTH, "rectangular": 1.5}


def _json(packet: Packet, air: Air) -> bytes:
    """docs/guides/sending.md defines the fields."""
    text = None
    with suppress(UnicodeDecodeError):
        text = packet.message.decode()
    rate = air.symbol_rate
    fields: dict[str, Any] = {
        "version": 1,
        "text": text,
        "hex": packet.message.hex(),
        "key": packet.key,
        "esn0": round(packet.esn0, 2),
        "frequency_offset": round(packet.frequency_offset, 6),
        "offset_hz": rate and round(packet.frequency_offset * rate, 2),
        "sample": packet.sample,
        "seconds": rate and round(packet.sample / air.samples_per_symbol / rate, 6),
        "unix_time": round(time.time(), 3),
    }
    return json.dumps(fields).encode() + b"\n"


_FORMATS: dict[str, Callable[[Packet, Air], bytes]] = {
    "text": lambda packet, _: printable(packet.message).encode() + b"\n",
    "hex": lambda packet, _: packet.message.hex().encode() + b"\n",
    "base64": lambda packet, _: base64.b64encode(packet.message) + b"\n",
    "json": _json,
    "kiss": lambda packet, _: kiss_frame(packet.message),
}


def _troubles(status: "PacketStatus", max_drift: float, air: Air) -> list[str]:
    # A short packet says little of its drift, so the estimate is news only near the limit.
    drift = status.drift if abs(status.drift) > max_drift / 2 else math.nan
    found = met(status.band, drift, max_drift, air)
    if status.lost:
        found.append(f"{status.lost} packets that began but did not decode")
    if status.dropped:
        found.append(f"{status.dropped} weak candidates that it had no time for")
    return found


def _not_sent(_: bytes) -> None:
    note("a KISS client's frame is ignored: `gr_jscc send --kiss-port` transmits")


@click.command()
@packet_options("Also give the messages to KISS clients on this TCP port.")
@air_and_message_options(f"{', '.join(_FORMATS)} [default: text]")
@input_option
@search_options
@click.option(
    "--pulse",
    type=click.Choice(PULSES),
    default="rrc",
    show_default=True,
    help="The sender's: root-raised cosine as from `send`, or unshaped.",
)
@click.option("--list-size", type=int, help="The most paths that the decoder tries.")
@click.option("--count", type=Count(), help="Stop after this many messages.")
@click.option("--seconds", type=float, help="Stop after this long.")
def command(
    code: str,
    kiss_port: int | None,
    kiss_host: str,
    air: AirOptions,
    message_format: str | None,
    path: Path | None,
    max_frequency_offset: float,
    max_drift: float,
    pulse: str,
    list_size: int | None,
    count: int | None,
    seconds: float | None,
) -> None:
    """Print each message as its packet arrives, from a radio or a recording.

    Only messages go to standard output. The exit status is 1 if the samples or --seconds ran out
    before any arrived. Packets are neither secret nor authenticated.

    \b
    Examples:
      gr_jscc listen --code link.json --input air.wav
      gr_jscc listen --code link.json --device rtlsdr --freq 433.92M --symbol-rate 9600
      gr_jscc listen --code link.json --input - --format cu8 --rate 250k --symbol-rate 9600
    """
    air.check(path, "--input")
    line = _FORMATS[one_of("--format", message_format or "text", _FORMATS)]
    limit = math.inf if seconds is None else real("--seconds", seconds, 0, math.inf)
    decoder = find_message_code(code).decoder(list_size=list_size)
    output = take_standard_output()
    received, esn0_sum = 0, 0.0

    def deliver(packet: Packet) -> None:
        nonlocal received, esn0_sum
        if received == count:
            return
        received, esn0_sum = received + 1, esn0_sum + packet.esn0
        if server:
            server.send(packet.message)
        output.write(line(packet, source))
        output.flush()

    # The port opens first, since opening a pipe waits for its first samples.
    with kiss_modem(kiss_host, kiss_port, _not_sent) as server:
        source = open_input(air, path, max_frequency_offset, _HALF_WIDTHS[pulse])
        with as_flags():
            step = source.samples_per_symbol
            receiver = packet_receiver(decoder, step, max_frequency_offset, max_drift, pulse)
        if server and source.recording and source.recording.size is not None:
            click.echo("The recording starts when a client connects.", err=True)
            server.connected.wait()
        inbox, start = Inbox(deliver), time.monotonic()
        finished = run(
            *source.blocks,
            receiver,
            messages=[(receiver, "messages", inbox, "messages")],
            enough=lambda: received == count
            or time.monotonic() - start > limit
            or bool(inbox.error),
        )
        inbox.finish()
    source.tell_notes()
    status = receiver.status()
    if troubles := _troubles(status, max_drift, source):
        note(f"the receiver met: {'; '.join(troubles)}")
    if received:
        mean = esn0_sum / received
        click.echo(f"Received {received} packets, at a mean Es/N0 of {mean:.1f} dB.", err=True)
        return
    unread = (
        f"{status.lost} began, but did not decode: the signal is too weak or cut, drifts faster "
        "than --max-drift, or refers to a key that was missed"
    )
    why = f"no packet of this code was found in {status.band.samples} samples. " + likeliest(
        status.band, source, unread if status.lost else None
    )
    if finished:
        raise ValueError(why)
    note(why)
