"""Where the samples of `tx` and `send` go: to a radio or a recording."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._io.recording import (
    Samples,
    is_audio,
    raw_bytes,
    write_recording,
)
from .._radio.band import (
    AUDIO_RATE,
    RADIO_RATE,
    least_rate,
)
from .._radio.blocks import radio_sink
from .._radio.flowgraphs import Drain
from .._radio.silence import flushed
from ._air import Air, as_flags, open_radio, take_standard_output
from ._air_options import AirOptions
from ._options import note, only_with


@contextmanager
def open_output(
    options: AirOptions, path: Path | None, *, force: bool, fingerprint: str, live: bool = False
) -> Iterator[Air]:
    """A recording appears only if all goes well. If `live`, no burst waits for the next."""
    options.check(path, "--output")
    if path is None:
        yield open_radio(options, radio_sink, options.step, "Transmitting")
        return
    only_with("--device", "ppm")
    sound = is_audio(path, options.sample_format)
    filled = options.for_sound() if sound else options
    rate = options.rate or (AUDIO_RATE if sound else _own_rate(options))
    with as_flags():
        band = filled.band(rate, options.step, sound)
    details: dict[str, Any] = {"fingerprint": fingerprint}
    if chain := band.up():
        details |= {"symbol_rate": band.symbol_rate, "offset": band.offset}
        if band.delay:
            chain.insert(0, flushed(math.ceil(band.delay * band.link_rate), each_burst=live))
    else:
        details |= {"samples_per_symbol": options.step}
    if options.symbol_rate and not options.rate and not sound:
        note(f"the recording has {rate:.9g} samples a second. --rate changes that")
    with (
        _piped(options.sample_format)
        if str(path) == "-"
        else write_recording(
            path,
            options.sample_format,
            overwrite=force,
            rate=rate,
            centre=None if options.freq is None else options.freq - band.offset,
            details=details,
        )
    ) as append:
        yield Air([*chain, Drain(append)], options.step, band.symbol_rate)


def _own_rate(options: AirOptions) -> float:
    """For a recording: the least whole multiple of the symbol rate that will do."""
    if options.symbol_rate is None:
        return RADIO_RATE
    needed = least_rate(options.symbol_rate, options.offset or 0) / options.symbol_rate
    return options.symbol_rate * max(options.step, math.ceil(needed))


@contextmanager
def _piped(sample_format: str | None) -> Iterator[Callable[[Samples], None]]:
    if sys.stdout.isatty():
        raise ValueError("--output is -, but standard output is a terminal: pipe it somewhere")
    pipe = take_standard_output()

    def append(samples: Samples) -> None:
        pipe.write(raw_bytes(samples, sample_format or "cf32"))
        pipe.flush()

    yield append
