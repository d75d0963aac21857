"""A radio or a sound card as one block, at a modem's own rate."""

import time
from typing import Any

from gnuradio import blocks, gr

from .._support.checks import real, whole
from .band import (
    AUDIO_OFFSET,
    AUDIO_RATE,
    AUDIO_SYMBOL_RATE,
    RADIO_RATE,
    Band,
    crystal,
    least_rate,
)
from .devices import Settings, check_name, is_sound_card, open_device
from .silence import paced

# How long a device may move no sample: at first, and later, when a slow reader may be the cause.
_START_SECONDS, _STALL_SECONDS = 5, 20
# A modem follows a clock error of 100 ppm, so this much need not be resampled away.
_RATE_TOLERANCE = 20e-6


class Radio(gr.hier_block2):
    """What a source and a sink share."""

    _transmit: bool

    def __init__(
        self,
        device: str,
        freq: float | None = None,
        rate: float | None = None,
        symbol_rate: float | None = None,
        samples_per_symbol: int = 4,
        offset: float | None = None,
        ppm: float = 0,
        gain: float | None = None,
        antenna: str | None = None,
    ) -> None:
        stream, none = gr.io_signature(1, 1, gr.sizeof_gr_complex), gr.io_signature(0, 0, 0)
        super().__init__(
            type(self).__name__, *((stream, none) if self._transmit else (none, stream))
        )
        check_name(device)
        step, error = whole("samples_per_symbol", samples_per_symbol, 2, 64), crystal(ppm)
        for name, value in {"rate": rate, "symbol_rate": symbol_rate}.items():
            real(name, 1 if value is None else value, 1, 1e12)
        if sound := is_sound_card(device):
            for name, given in {"freq": freq, "gain": gain, "antenna": antenna or None}.items():
                if given is not None:
                    raise ValueError(f"{name} is {given}, but a sound card has none")
            rate, symbol_rate = rate or AUDIO_RATE, symbol_rate or AUDIO_SYMBOL_RATE
        offset = real("offset", AUDIO_OFFSET * sound if offset is None else offset, -1e12, 1e12)
        centre = 0 if sound else (real("freq", freq, 1, 1e12) - offset) / error

        asked = rate or max(RADIO_RATE, least_rate(symbol_rate or 0, offset) if symbol_rate else 0)
        Band(asked, symbol_rate or asked / step, step, offset, sound)  # before anything is opened
        any_rate = rate is None and symbol_rate is not None
        opened = open_device(
            device, Settings(self._transmit, centre, asked, any_rate, gain, antenna)
        )
        if symbol_rate is None:
            near = abs(opened.rate / asked - 1) <= _RATE_TOLERANCE
            symbol_rate = (opened.rate if near else asked) / step

        self._name, self._device, self._gain = device, opened.block, opened.gain
        self._freq, self._transfer = freq, opened.transfer
        self._band = Band(opened.rate * error, symbol_rate, step, offset, sound)
        self._moved: tuple[int, float] | None = None
        self._chain = self._blocks()
        self.connect(*((self, *self._chain) if self._transmit else (*self._chain, self)))

    def _blocks(self) -> list[Any]:
        raise NotImplementedError

    def _samples(self) -> int:
        return int((self._device.nitems_read if self._transmit else self._device.nitems_written)(0))

    def symbol_rate(self) -> float:
        """The link's symbols in a second."""
        return self._band.symbol_rate

    def describe(self) -> str:
        """The frequency, the rates and the gain, as the device granted them."""
        band = self._band
        where = f"{self._freq / 1e6:.9g} MHz" if self._freq else f"{band.offset:.9g} Hz of audio"
        gain = "" if self._gain is None else f", with a gain of {self._gain:g} dB"
        return (
            f"{where}, at {band.symbol_rate:.7g} symbols and {band.rate:.7g} samples a second{gain}"
        )

    def check(self) -> None:
        """Raises OSError if the device has stalled. Call it now and then, once the flowgraph runs.

        GNU Radio carries on for ever when a stream did not start, or the device is unplugged.
        """
        count, now = self._samples(), time.monotonic()
        if self._moved is None or count != self._moved[0]:
            self._moved = count, now
        limit = (_STALL_SECONDS if count else _START_SECONDS) + self._band.delay
        if now - self._moved[1] > limit:
            what = "has stopped" if count else "did not start"
            raise OSError(
                f"the stream of the device {self._name!r} {what}: it "
                f"{'took' if self._transmit else 'gave'} no sample in {limit:.0f} s. Check its "
                "cable and its power, and that no other program has it open"
            )


_ARGUMENTS = """

    device: a SoapySDR driver ("hackrf", "driver=hackrf,serial=1234"), "uhd" or "uhd:ARGUMENTS",
        or "audio" or "audio:NAME" for a sound card.
    freq: the signal's own frequency in hertz. A sound card has none.
    rate: the device's samples in a second. By default 1e6, or more if the signal or the device
        needs it; 48000 for a sound card.
    symbol_rate: the link's. By default rate / samples_per_symbol; 1200 for a sound card.
    samples_per_symbol: the modem block's. The stream has symbol_rate times this many a second.
    offset: where the signal lies from the centre of the device's samples, in hertz. By default 0;
        1500 for a sound card.
    ppm: how fast the device's crystal runs, in parts per million.
    gain: in dB. By default a transmitter's own, and a moderate one for a receiver.
    antenna: by default the device's own.
    """


class radio_source(Radio):
    __doc__ = f"Complex samples from a radio or a sound card, with the signal at 0 Hz.{_ARGUMENTS}"
    _transmit = False

    def _blocks(self) -> list[Any]:
        if self._transfer:
            self._device.set_output_multiple(self._transfer)
            self._device.set_min_output_buffer(4 * self._transfer)
        sound = [blocks.float_to_complex()] if self._band.real else []
        return [self._device, *sound, *self._band.down()]


class radio_sink(Radio):
    __doc__ = f"""Transmits complex samples with a radio or a sound card.

    It sends zeros between bursts, and drops their tags. When its input ends, it finishes only once
    the last sample has left the device.{_ARGUMENTS}"""
    _transmit = True

    def _blocks(self) -> list[Any]:
        band, device = self._band, self._device
        pacer = paced(band.link_rate, band.delay, lambda: device.nitems_read(0) / band.rate)
        chain = [pacer, *band.up(), *([blocks.complex_to_real()] if band.real else [])]
        if self._transfer:
            chain.append(blocks.copy(gr.sizeof_gr_complex))
            chain[-1].set_output_multiple(self._transfer)
        return [*chain, device]
