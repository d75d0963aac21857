"""`gr_jscc demo`: a picture crosses a noisy channel in a flowgraph, and then messages do."""

import os
import time
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import click
import numpy as np
from gnuradio import blocks, gr
from PIL import Image
from rich.console import Console
from rich.table import Column, Table

from .. import _blocks, limits
from .._codes.code import Decoder
from .._codes.dpolar import dpolar_code
from .._codes.ranked import ranked_code
from .._core import simd_target
from .._io.files import atomic_output, check_output
from .._messages.appraisal import split_sample
from .._support.arrays import Bits
from .._support.checks import real, whole
from .._support.integers import divide_up
from . import _message_demo
from ._message_files import read_message_files
from ._options import force_option, message_format_option, only_with, output_option, seed_option
from ._picture import own_picture, read_picture, side_by_side
from ._weather import weather_readings

_SOURCE_LENGTH, _CHANNEL_LENGTH, _LIST_SIZE = 512, 1024, 32
# A code for a blank page would have nothing to send.
_LEAST_DENSITY = 0.005
# This far above the limit, joint D-Polar decoding works and separate decoding does not yet.
_MARGIN_DB = 2.0
_READINGS = 3000  # three weeks of them


@dataclass(frozen=True)
class _Reception:
    bits: Bits
    ber: float
    fer: float
    seconds: float


def _send(bits: Bits, decoder: Decoder, esn0: float, seed: int, threads: int) -> _Reception:
    """Sends whole frames through a flowgraph. One seed gives one noise, whatever the decoder."""
    top = gr.top_block()
    source, sink = blocks.vector_source_b(bits.tolist()), blocks.vector_sink_b(1, bits.size)
    encoder, channel = _blocks.encoder_bb(decoder.code), _blocks.bpsk_awgn_bf(esn0, seed)
    receiver, errors = _blocks.decoder_fb(decoder, threads), _blocks.ber_sink_b(_SOURCE_LENGTH)
    top.connect(source, encoder, channel, receiver, sink)
    top.connect(source, (errors, 0))
    top.connect(receiver, (errors, 1))
    start = time.perf_counter()
    top.run()
    seconds = time.perf_counter() - start
    received = np.array(sink.data(), np.uint8)
    if received.size < bits.size:  # run() returns quietly on Ctrl-C
        raise click.Abort
    return _Reception(received, errors.ber(), errors.fer(), seconds)


def _default_esn0(p: float) -> float:
    limit = limits.required_esn0(
        source_length=_SOURCE_LENGTH, channel_length=_CHANNEL_LENGTH, p=p, fer=1e-2
    )
    return round(limit + _MARGIN_DB, 1)


def _decoders(p: float, esn0: float) -> dict[str, Decoder]:
    ranked, dpolar = (
        make(source_length=_SOURCE_LENGTH, channel_length=_CHANNEL_LENGTH, p=p, design_esn0=esn0)
        for make in (ranked_code, dpolar_code)
    )
    return {
        "ranked": ranked.decoder("scl", list_size=_LIST_SIZE),
        "D-Polar, joint": dpolar.decoder("scl", list_size=_LIST_SIZE),
        "D-Polar, separate": dpolar.decoder("separate-scl", list_size=_LIST_SIZE),
    }


def _free_name() -> Path:
    names = (Path("demo.png" if n == 1 else f"demo-{n}.png") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _check_picture_output(path: Path, force: bool) -> None:
    if Image.registered_extensions().get(path.suffix.lower()) not in Image.SAVE:
        raise ValueError(f"--output is {path}, but must end as a picture does, such as .png")
    check_output(path, overwrite=force)


def _send_picture(
    pixels: Bits, esn0: float | None, seed: int, threads: int, output: Path, force: bool
) -> None:
    # The rarer colour is sent as 1. Interleaving spreads it evenly, as the codes' model assumes.
    common = np.uint8(pixels.mean() > 0.5)
    density = float(np.mean(pixels != common))
    frames = divide_up(pixels.size, _SOURCE_LENGTH)
    places = np.random.default_rng(0).permutation(frames * _SOURCE_LENGTH)[: pixels.size]
    bits = np.zeros(frames * _SOURCE_LENGTH, np.uint8)
    bits[places] = pixels.ravel() ^ common

    p = max(float(bits.mean()), _LEAST_DENSITY)
    esn0 = _default_esn0(p) if esn0 is None else esn0
    height, width = pixels.shape
    click.echo(f"Picture: {width} x {height}, density {density:.3f}, {frames} frames")
    click.echo(
        f"Link: {_SOURCE_LENGTH} bits in {_CHANNEL_LENGTH} BPSK symbols, Es/N0 {esn0:g} dB, "
        f"list size {_LIST_SIZE}, {simd_target()}, threads {threads}"
    )

    figures = (Column(name, justify="right") for name in ("BER", "FER", "frames/s", "Mbit/s"))
    table = Table("decoder", *figures, box=None, pad_edge=False)
    pictures = {"sent": pixels}
    for name, decoder in _decoders(p, esn0).items():
        with Console(stderr=True).status(name):
            got = _send(bits, decoder, esn0, seed, threads)
        speed = f"{frames / got.seconds:.0f}", f"{bits.size / got.seconds / 1e6:.2f}"
        table.add_row(name, f"{got.ber:.2e}", f"{got.fer:.2e}", *speed)
        pictures[f"{name}: BER {got.ber:.1e}"] = (got.bits[places] ^ common).reshape(height, width)
    Console().print(table)

    with atomic_output(output, overwrite=force) as scratch:
        side_by_side(pictures).save(scratch)
    click.echo(f"Wrote {click.format_filename(output)}")


@click.command()
@click.argument(
    "picture", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option("--messages", type=Path, metavar="FILE", help="In place of the weather station's.")
@message_format_option
@click.option("--esn0", type=float, help="The picture's Es/N0 in dB.  [default: 2 over the limit]")
@output_option("Where the pictures go.  [default: demo.png, or demo-2.png if that exists]")
@force_option()
@seed_option("Seeds the noise.")
@click.option("--threads", type=click.IntRange(1, 256), help="For decoding.  [default: all cores]")
def command(
    picture: Path | None,
    messages: Path | None,
    message_format: str | None,
    esn0: float | None,
    output: Path | None,
    force: bool,
    seed: int,
    threads: int | None,
) -> None:
    """Send a picture, and then a weather station's messages, through a noisy channel.

    PICTURE is in any format that Pillow reads; without one the demo draws its own. It goes as one
    bit a pixel, interleaved, through a flowgraph with BPSK and AWGN, in codes that are fitted to
    its density. Every decoder meets the same noise.

    A model then learns from a simulated weather station, and its later readings go as packets.
    With a PICTURE, that part is left out unless you give --messages.

    \b
    Examples:
      gr_jscc demo --messages readings.log
      gr_jscc demo page.png --esn0 -4.5 --output received.png
    """
    output = output or (Path("demo.png") if force else _free_name())
    _check_picture_output(output, force)
    if esn0 is not None:
        real("--esn0", esn0, -30, 30)
    whole("--seed", seed, 0)
    threads = threads or min(os.cpu_count() or 1, 16)
    pixels = read_picture(picture) if picture else own_picture()
    if messages:
        log = read_message_files((messages,), message_format)
        split_sample(log)  # refuses a short one before any work is done
    else:
        only_with("--messages", "message_format")

    _send_picture(pixels, esn0, seed, threads, output, force)
    if messages:
        click.echo(f"\nMessages: {len(log)} from {click.format_filename(messages)}")
        _message_demo.run(log, seed)
    elif not picture:
        click.echo(f"\nMessages: {_READINGS} readings of a simulated weather station")
        _message_demo.run(weather_readings(_READINGS, seed), seed)
