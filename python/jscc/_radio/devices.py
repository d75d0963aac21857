"""Radios, through gr-soapy or gr-uhd."""

import re
from dataclasses import dataclass
from typing import Any

from .._support.checks import real

# The receiver follows a clock error of 100 ppm, and the crystals need their share of that.
_RATE_TOLERANCE = 20e-6


@dataclass(frozen=True)
class Radio:
    """A device and its settings. Making one opens nothing."""

    device: str
    frequency: float
    rate: float
    gain: float | None = None
    antenna: str | None = None

    def __post_init__(self) -> None:
        # Without a driver, SoapySDR would take whichever radio it finds first.
        if not re.fullmatch(r"uhd(:.*)?|\w+|(.*,)?\s*driver=\w.*", self.device):
            raise ValueError(
                f"--device is {self.device!r}, but must name a SoapySDR driver, as in hackrf or "
                "driver=hackrf,serial=1234, or be uhd or uhd:ARGUMENTS"
            )

    def open(self, *, transmit: bool) -> Any:
        """The sink or source block, tuned and with any automatic gain off."""
        name, _, arguments = self.device.partition(":")
        try:
            if name == "uhd":
                block, rate = self._open_uhd(arguments, transmit)
            else:
                block, rate = self._open_soapy(transmit)
        except (RuntimeError, ImportError) as error:
            raise OSError(
                f"cannot open the device {self.device!r}: {error}. Check that it is plugged in. "
                "`gr_jscc doctor --driver NAME` checks that its driver is installed"
            ) from None
        if abs(rate / self.rate - 1) > _RATE_TOLERANCE:
            raise ValueError(
                f"--rate is {self.rate:.10g}, but must be one that the device has, "
                f"such as {rate:.10g}"
            )
        return block

    def _open_soapy(self, transmit: bool) -> tuple[Any, float]:
        from gnuradio import soapy

        device = self.device if "=" in self.device else f"driver={self.device}"
        block = (soapy.sink if transmit else soapy.source)(device, "fc32", 1, "", "", [""], [""])
        block.set_sample_rate(0, self.rate)
        _check_frequency(
            self.frequency, [(r.minimum(), r.maximum()) for r in block.get_frequency_range(0)]
        )
        block.set_frequency(0, self.frequency)
        if not transmit and block.has_gain_mode(0):
            block.set_gain_mode(0, False)
        if self.antenna is not None:
            block.set_antenna(0, self.antenna)
        if self.gain is not None:  # gr-soapy would log a bad gain, and carry on with the old one
            gains = block.get_gain_range(0)
            block.set_gain(0, real("--gain", self.gain, gains.minimum(), gains.maximum()))
        return block, block.get_sample_rate(0)

    def _open_uhd(self, arguments: str, transmit: bool) -> tuple[Any, float]:
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        block = (uhd.usrp_sink if transmit else uhd.usrp_source)(arguments, stream)
        block.set_samp_rate(self.rate)
        # UHD moves a frequency or gain that is out of range to the nearest that it has.
        tuning = block.get_freq_range(0)
        _check_frequency(self.frequency, [(tuning.start(), tuning.stop())])
        block.set_center_freq(self.frequency, 0)
        if self.antenna is not None:
            block.set_antenna(self.antenna, 0)
        if self.gain is not None:
            gains = block.get_gain_range(0)
            block.set_gain(real("--gain", self.gain, gains.start(), gains.stop()), 0)
        return block, block.get_samp_rate()


def _check_frequency(frequency: float, ranges: list[tuple[float, float]]) -> None:
    if ranges and not any(low <= frequency <= high for low, high in ranges):
        allowed = " or ".join(f"from {low:g} to {high:g}" for low, high in ranges)
        raise ValueError(f"--freq is {frequency:g}, but must be {allowed} Hz on this device")
