"""`gr_jscc rx`."""

import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from rich.console import Console
from rich.live import Live
from rich.text import Text

from .._codes.code import Decoder
from .._io.files import atomic_output, check_output
from .._modem import burst_llr_cf
from .._radio.flowgraphs import Frame, FrameSink, run
from .._radio.pattern import Pattern, Tally
from .._radio.transfer import Assembler
from .._support.checks import real
from ._air import as_flags
from ._air_input import open_input
from ._air_options import AirOptions, air_options, input_option
from ._link_options import LinkOptions, link_options
from ._options import decoder_options, note, only_with
from ._reception import frequency, likeliest, met, search_options

_LOG_SECONDS = 2


class _Receiver:
    """A radio or a recording, and the blocks behind it."""

    def __init__(
        self,
        link: LinkOptions,
        air: AirOptions,
        path: Path | None,
        decoder: Decoder,
        max_offset: float,
        max_drift: float,
        seconds: float,
    ) -> None:
        self.decoder, self._seconds, self._max_drift = decoder, seconds, max_drift
        if path:
            only_with("--device", "seconds")
        self.radio = path is None
        self.failure: OSError | None = None
        """Why a radio stopped, after bursts had arrived."""
        self._air = open_input(air, path, max_offset)
        self._step = self._air.samples_per_symbol
        with as_flags():
            self._llr = burst_llr_cf(
                decoder.code, self._step, link.frames_per_burst, max_offset, max_drift
            )

    def signal(self) -> str:
        status = self._llr.status()
        bursts = "no burst yet"
        if status.bursts:
            bursts = (
                f"bursts {status.bursts}, lost {status.lost_bursts}; the last at Es/N0 "
                f"{status.esn0:.1f} dB, {frequency(status.frequency_offset, self._air)}"
                + (", and fading" if status.doppler_spread > 0 else "")
            )
        return "; ".join([bursts, *met(status.band, status.drift, self._max_drift, self._air)])

    def _why_nothing(self) -> str:
        status = self._llr.status()
        if status.refused_bursts:
            return f"no burst could be read: {status.refusal}"
        if troubles := met(status.band, status.drift, self._max_drift, self._air):
            note(f"the receiver met: {'; '.join(troubles)}")
        unread = (
            f"{status.unread_headers} began, but no header could be read: the signal is too weak "
            "or cut, drifts faster than --max-drift, or has a slightly different --symbol-rate"
        )
        why = likeliest(status.band, self._air, unread if status.unread_headers else None)
        return (
            f"no burst was found at {self._step} samples a symbol, in {status.band.samples} "
            f"samples. {why}"
        )

    def run(
        self,
        take: Callable[[Frame], None],
        done: Callable[[], bool],
        progress: Callable[[], str],
        lose: Callable[[range], None] = lambda _: None,
    ) -> bool:
        """Receives until `done` or the end, and shows `progress`. False if Ctrl-C ended it."""
        console = Console(stderr=True)
        start = logged = time.monotonic()

        def enough() -> bool:
            nonlocal logged
            text = f"{progress()}\n{self.signal()}"
            live.update(Text(text), refresh=True)
            if not console.is_terminal and time.monotonic() - logged > _LOG_SECONDS:
                logged = time.monotonic()
                click.echo(text.replace("\n", "; "), err=True)
            return done() or time.monotonic() - start > self._seconds

        with Live(console=console, auto_refresh=False, transient=True) as live:
            sink = FrameSink(self.decoder, take, lose)
            try:
                finished = run(*self._air.blocks, self._llr, sink, enough=enough)
            except OSError as error:
                if not (self.radio and self._llr.status().bursts):
                    raise
                finished, self.failure = False, error
        self._air.tell_notes()
        if not self._llr.status().bursts:
            raise ValueError(self._why_nothing())
        return finished


def _receive_file(receiver: _Receiver, path: Path, force: bool) -> None:
    with atomic_output(path, overwrite=force) as scratch, scratch.open("w+b") as file:
        chunks = Assembler(receiver.decoder.code, file)
        receiver.run(
            chunks.add, lambda: chunks.complete, lambda: "chunks {} of {}".format(*chunks.progress)
        )
        click.echo(receiver.signal())
        if receiver.failure and not chunks.complete:
            raise receiver.failure
        chunks.verify()
    click.echo(f"Wrote {chunks.length} bytes to {path}.")


def _measure(receiver: _Receiver, link: LinkOptions, pattern: Pattern, result: Path | None) -> None:
    if result:
        check_output(result, overwrite=link.force)
    tally = Tally(pattern, link.frames)

    def rates() -> str:
        frames, wrong = tally.counts["frames"], tally.counts["frame_errors"]
        if not tally.received:
            return "frames 0"
        return (
            f"frames {frames}, wrong {wrong} ({tally.counts['lost_frames']} of them lost), "
            f"FER {wrong / frames:.2e}, "
            f"BER {tally.counts['bit_errors'] / frames / pattern.length:.2e}, "
            f"mean Es/N0 {tally.esn0:.2f} dB"
        )

    start = time.monotonic()
    # Frames that are still to come when the user stops a radio were not lost.
    if receiver.run(tally.add, lambda: tally.complete, rates, tally.lose) and not receiver.radio:
        tally.finish()
    if not tally.received:
        raise ValueError(f"bursts arrived, but none of the first {link.frames} frames did")
    if result:
        from ..sim import Point, write_results  # SciPy is slow to import
        from ..sim.toolkit import describe

        settings = describe(receiver.decoder) | tally.counts
        point = Point(
            esn0_db=round(tally.esn0, 3),
            channel="radio" if receiver.radio else "recording",
            seconds=time.monotonic() - start,
            source=pattern.model.name,
            source_p=pattern.model.p,
            seed=pattern.seed,
            **settings,
        )
        write_results(result, [point], overwrite=link.force)
    # After the result is safe: a terminal that has hung up cannot be written to.
    click.echo(f"{rates()}\n{receiver.signal()}")
    if tally.counts["frame_errors"] == tally.counts["frames"]:
        note(
            "no frame was right. Do both ends have the same --seed and --p? If so, the signal is "
            "too weak for this code, or drifts faster than --max-drift"
        )
    if receiver.failure:
        raise receiver.failure


@click.command()
@link_options
@air_options
@input_option
@decoder_options
@search_options
@click.option("--seconds", type=float, help="Stop the radio after this long.")
@click.option("--result", type=Path, metavar="FILE", help="Write the pattern's counts as CSV.")
def command(
    link: LinkOptions,
    air: AirOptions,
    path: Path | None,
    decoder: str | None,
    options: dict[str, Any],
    max_frequency_offset: float,
    max_drift: float,
    seconds: float | None,
    result: Path | None,
) -> None:
    """Receive a FILE or measure a test pattern, with a radio or from a recording.

    A damaged file is not written: the exit status is 1, and the missing bytes are named.
    Ctrl-C ends a measurement, and still writes its result, which `gr_jscc plot` draws.

    \b
    Examples:
      gr_jscc rx page.pbm --code ranked-512 --input link.sigmf-meta
      gr_jscc rx --test-pattern --code ranked-512 --device rtlsdr --freq 433.92M --result air.csv
    """
    code = link.code()
    pattern = link.pattern(code)
    receiver = _Receiver(
        link,
        air,
        path,
        code.decoder(decoder, **options),
        max_frequency_offset,
        max_drift,
        math.inf if seconds is None else real("--seconds", seconds, 0, math.inf),
    )
    if pattern:
        _measure(receiver, link, pattern, result)
    else:
        assert link.file
        only_with("--test-pattern", "result")
        _receive_file(receiver, link.file, link.force)
