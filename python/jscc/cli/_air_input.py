"""The samples that `rx` and `listen` receive: from a radio or a recording."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._io.recording import (
    Recording,
    Samples,
    open_recording,
)
from .._radio.band import (
    HALF_WIDTH,
    PASSBAND,
    crystal,
)
from .._radio.blocks import radio_source
from .._radio.devices import is_sound_card
from .._radio.flowgraphs import Feed
from ._air import Air, as_flags, open_radio
from ._air_options import AirOptions
from ._options import note


def _receiver_step(options: AirOptions, search: float, half_width: float, sound: bool) -> int:
    """Where the samples are resampled anyway, enough of them for the whole search."""
    if options.symbol_rate is None or not 0 <= search < math.inf:
        return options.step
    # The mirror image of a BPSK signal is a signal too, and would be delivered as well.
    if sound and options.offset and 0 < options.offset < search * options.symbol_rate:
        raise ValueError(
            f"--max-frequency-offset is {search:g}, but must be at most "
            f"{options.offset / options.symbol_rate:.3g} for sound at this --offset"
        )
    needed = math.ceil((search + half_width) / PASSBAND)
    return min(max(needed, 4), 64) if options.samples_per_symbol is None else options.step


def open_input(
    options: AirOptions, path: Path | None, search: float, half_width: float = HALF_WIDTH
) -> Air:
    """The receiver's `search`, and the signal's `half_width`, are in symbol rates."""
    options.check(path, "--input")
    if path is None:
        sound = is_sound_card(str(options.device))
        step = _receiver_step(options.for_sound() if sound else options, search, half_width, sound)
        return open_radio(options, radio_source, step, "Receiving")
    recording = open_recording(path, options.sample_format)
    with as_flags():
        air = _read(_for_recording(options, recording), recording, search, half_width)
    air.tell_notes()
    return air


def _for_recording(options: AirOptions, recording: Recording) -> AirOptions:
    """What was not given comes from the recording."""
    if options.rate and recording.rate and not math.isclose(options.rate, recording.rate):
        note(f"{recording.name} gives its rate as {recording.rate:.9g}, but --rate is used")
    offset, centre = options.offset, recording.centre
    if options.freq is not None and offset is None:
        if centre is None:
            raise ValueError(
                f"--freq is {options.freq:.9g}, but {recording.name} does not say where it was "
                "tuned. Give --offset, the signal's distance from its centre"
            )
        offset = options.freq - centre
    if offset is None:
        offset = recording.offset
    # The centre was truly this much higher, so the signal lies that much lower.
    tuned = centre if options.freq is None else options.freq - (offset or 0)
    if options.ppm and not recording.real:
        if tuned is None:
            raise ValueError(
                f"--ppm is {options.ppm:g}, but {recording.name} does not say where it was "
                "tuned. Give --freq and --offset too"
            )
        offset = (offset or 0) - tuned * (crystal(options.ppm) - 1)
    filled = replace(
        options,
        rate=options.rate or recording.rate,
        symbol_rate=options.symbol_rate or recording.symbol_rate,
        offset=offset,
    )
    if filled.symbol_rate is None and options.samples_per_symbol is None:
        filled = replace(filled, samples_per_symbol=recording.samples_per_symbol)
    return filled.for_sound() if recording.real else filled


def _read(options: AirOptions, recording: Recording, search: float, half_width: float) -> Air:
    step = _receiver_step(options, search, half_width, recording.real)
    if options.rate is None:
        if options.symbol_rate or options.offset or options.ppm:
            raise ValueError(f"{recording.name} does not give its sample rate: add --rate")
        return Air([Feed(recording.read(), np.complex64)], step, None, recording)
    band = options.band(options.rate, step, recording.real)

    def padded() -> Iterator[Samples]:
        yield from recording.read()
        zeros = math.ceil(band.delay * band.rate)
        for start in range(0, zeros, 1 << 16):
            yield np.zeros(min(zeros - start, 1 << 16), np.complex64)

    return Air([Feed(padded(), np.complex64), *band.down()], step, band.symbol_rate, recording)
