"""Opens and sets up a radio or a sound card, through gr-soapy, gr-uhd or gr-audio."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from .._support.checks import real, whole
from .signals import asked_to_end

Range = tuple[float, float]
_HACKRF_BUFFER = 131_072


@dataclass(frozen=True)
class Settings:
    """What a device is asked for."""

    transmit: bool
    centre: float
    rate: float
    any_higher_rate: bool
    gain: float | None
    antenna: str | None


@dataclass(frozen=True)
class Device:
    """A source or sink block, with what it granted."""

    block: Any
    rate: float
    gain: float | None = None
    transfer: int | None = None
    """The number of samples that it must be given, or asked for, at a time."""


def is_sound_card(device: str) -> bool:
    return device.partition(":")[0] == "audio"


def check_name(device: str) -> None:
    # Without a driver, SoapySDR would take whichever radio it finds first.
    if not re.fullmatch(r"(uhd|audio):.*|\w+(,.*)?|(.*,)?\s*driver=\w.*", device):
        raise ValueError(
            f"device is {device!r}, but must name a SoapySDR driver, as in hackrf or "
            "driver=hackrf,serial=1234, or be uhd, uhd:ARGUMENTS, audio or audio:NAME"
        )


def open_device(device: str, settings: Settings) -> Device:
    """Tunes it, turns any automatic gain off, and checks that its stream starts."""
    check_name(device)
    name, _, arguments = device.partition(":")
    try:
        if name == "audio":
            return _open_sound_card(arguments, settings)
        opened = _open_uhd(arguments, settings) if name == "uhd" else _open_soapy(device, settings)
    except (RuntimeError, ImportError) as error:
        advice = (
            "`aplay -L` and `arecord -L` list the names for audio:NAME"
            if name == "audio"
            else "`gr_jscc doctor --driver NAME` checks that its driver is installed"
        )
        raise OSError(
            f"cannot open the device {device!r}: {error}. Check that it is plugged in. {advice}"
        ) from None

    if cause := _try_stream(opened.block):
        raise OSError(f"the device {device!r} cannot start its stream: {cause}")
    return opened


@contextmanager
def _driver_log() -> Iterator[list[str]]:
    """Gathers the lines that are printed to standard error, and then passes them on."""
    lines: list[str] = []
    with tempfile.TemporaryFile() as log, open(os.dup(2), "wb") as standard_error:
        os.dup2(log.fileno(), 2)
        try:
            yield lines
        finally:
            os.dup2(standard_error.fileno(), 2)
            log.seek(0)
            standard_error.write(text := log.read())
            lines += re.sub(r"\x1b\[\d*m", "", text.decode(errors="replace")).splitlines()


def _try_stream(block: Any) -> str | None:
    """Why it fails. In a flowgraph, that would leave every thread waiting for ever."""
    try:
        with asked_to_end() as signals, _driver_log() as log:
            try:
                block.start()
            finally:
                block.stop()
    except (RuntimeError, ValueError) as error:
        return str(error)
    if signals:
        raise KeyboardInterrupt
    # gr-soapy ignores the status of a start. A HackRF's driver logs it, and then retries for ever.
    if any(re.search(r"Activate .X Stream Failed", line) for line in log):
        return " ".join(line.removeprefix("[ERROR] ") for line in log if "[ERROR]" in line)
    return None


def _open_soapy(device: str, settings: Settings) -> Device:
    from gnuradio import soapy

    device = (
        device if "=" in device.partition(",")[0] or "driver=" in device else f"driver={device}"
    )
    make = soapy.sink if settings.transmit else soapy.source
    block = make(device, "fc32", 1, "", "", [""], [""])
    if settings.transmit:  # it warns whenever a full queue has made it wait for 0.1 s
        block.set_log_level("error")
    block.set_sample_rate(0, _rate(settings, _ranges(block.get_sample_rate_range(0))))
    _check_centre(settings.centre, _ranges(block.get_frequency_range(0)))
    block.set_frequency(0, settings.centre)
    if not settings.transmit and block.has_gain_mode(0):
        block.set_gain_mode(0, False)
    if settings.antenna:
        block.set_antenna(0, _antenna(settings.antenna, block.list_antennas(0)))
    # gr-soapy would log a bad gain, and carry on with the old one.
    if (gain := _gain(settings, *_ranges([block.get_gain_range(0)]))) is not None:
        block.set_gain(0, gain)
    # Before 0.3.4, a HackRF's driver repeats or loses samples when a transfer that spans two of its
    # buffers times out. That happens at 1 MS/s whenever its queue is full.
    transfer = _HACKRF_BUFFER if "hackrf" in device else None
    return Device(block, block.get_sample_rate(0), block.get_gain(0), transfer)


def _open_uhd(arguments: str, settings: Settings) -> Device:
    from gnuradio import uhd

    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    block = (uhd.usrp_sink if settings.transmit else uhd.usrp_source)(arguments, stream)
    # UHD moves a rate, frequency or gain that is out of range to the nearest that it has.
    block.set_samp_rate(settings.rate)
    tuning, gains = block.get_freq_range(0), block.get_gain_range(0)
    _check_centre(settings.centre, [(tuning.start(), tuning.stop())])
    block.set_center_freq(settings.centre, 0)
    if settings.antenna:
        block.set_antenna(_antenna(settings.antenna, block.get_antennas(0)), 0)
    if (gain := _gain(settings, (gains.start(), gains.stop()))) is not None:
        block.set_gain(gain, 0)
    return Device(block, block.get_samp_rate(), block.get_gain(0))


def _open_sound_card(name: str, settings: Settings) -> Device:
    from gnuradio import audio

    # A bare ALSA device would take the nearest rate that it has, and gr-audio does not tell which.
    name = f"plug{name}" if name.startswith("hw:") else name
    rate = whole("rate", settings.rate, 4000, 768_000)
    return Device((audio.sink if settings.transmit else audio.source)(rate, name, True), rate)


def _ranges(ranges: list[Any]) -> list[Range]:
    return [(each.minimum(), each.maximum()) for each in ranges]


def _spelled(ranges: list[Range]) -> str:
    return " or ".join(
        f"{low:.9g}" if low == high else f"from {low:.9g} to {high:.9g}" for low, high in ranges
    )


def _rate(settings: Settings, ranges: list[Range]) -> float:
    offered = [max(low, settings.rate) for low, high in ranges if high >= settings.rate]
    if settings.rate in offered or (offered and settings.any_higher_rate):
        return min(offered)
    raise ValueError(f"rate is {settings.rate:.9g}, but must be {_spelled(ranges)} on this device")


def _check_centre(centre: float, ranges: list[Range]) -> None:
    if ranges and not any(low <= centre <= high for low, high in ranges):
        raise ValueError(
            f"freq is such that the radio would tune to {centre:.9g}, but that must be "
            f"{_spelled(ranges)} Hz on this device"
        )


def _antenna(name: str, names: list[str]) -> str:
    if names and name not in names:
        raise ValueError(f"antenna is {name!r}, but must be {' or '.join(names)} on this device")
    return name


def _gain(settings: Settings, gains: Range) -> float | None:
    """None leaves a transmitter's as it is."""
    low, high = gains
    if settings.gain is not None:
        return real("gain", settings.gain, low, high)
    if settings.transmit or low == high:
        return None
    # With its gain control off, an RTL-SDR is left at 0 dB and hears nothing. This gives it 30 dB,
    # and keeps the receivers with wider ranges out of overload.
    return min(max(round(min(low + 0.6 * (high - low), 40)), low), high)
