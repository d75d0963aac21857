"""One measured point: a row of a result file."""

import json
import math
from dataclasses import dataclass, field

from scipy import special

from .._support.checks import whole

MESSAGE_FAMILY = "message"


def interval(errors: float, trials: float) -> tuple[float, float]:
    """The 95% Clopper-Pearson interval. It also holds for a run that stops at an error."""
    low = special.betaincinv(errors, trials - errors + 1, 0.025) if errors > 0 else 0
    high = special.betaincinv(errors + 1, trials - errors, 0.975) if errors < trials else 1
    return float(low), float(high)


@dataclass(frozen=True, kw_only=True)
class Point:
    """The counts for one source at one SNR, and the settings that gave them.

    Fields and properties are the columns of a result file. Intervals are 95%.
    """

    esn0_db: float | None
    """Es/N0 in dB per use of this source's channel. None on the noiseless channel."""
    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    undetected_errors: int = 0
    """Wrong frames that the decoder called `ok`."""
    lost_frames: int = 0
    """Frame errors that were never sent or never received. Their bits count as all 0."""
    bit_errors_squared: int = 0
    """The sum of each frame's bit errors squared, for the BER's interval. 0 if unknown."""
    mean_list_size: float = 0
    mean_iterations: float = 0
    decode_seconds: float = 0
    """Time in the decoder, summed over the workers."""
    seconds: float = 0
    """Time on the clock."""

    axis: str = "esn0_db"
    """What the sweep varied."""
    axis_value: float | None = None
    """Its value, where that is not this row's `esn0_db`."""
    source_index: int = 0
    family: str
    source_length: int
    channel_length: int
    parameters: str = "{}"
    """The code's keywords as JSON, its source model among them."""
    fingerprint: str = ""
    source: str = "bernoulli"
    """One of "bernoulli", "distribution" or "learned" (see `parameters`), or "data" and a hash."""
    source_p: float | None = None
    channel: str = "awgn"
    decoder: str = ""
    decoder_options: str = "{}"
    weights_hash: str = ""
    seed: int | None = None
    version: str = ""
    extra: dict[str, str] = field(default_factory=dict, hash=False)
    """Any further columns."""

    @property
    def x(self) -> float:
        """The value of `axis`."""
        value = self.esn0_db if self.axis_value is None else self.axis_value
        return self.channel_length if value is None else value

    @property
    def ebn0_db(self) -> float | None:
        """Eb/N0 in dB per source bit."""
        if self.esn0_db is None:
            return None
        shift = 10 * math.log10(self.channel_length / self.source_length)
        return round(self.esn0_db + shift, 5) + 0.0  # Es/N0 has six decimals; and never −0

    @property
    def fer(self) -> float:
        """The frame error rate. NaN before the first frame."""
        return self.frame_errors / self.frames if self.frames else math.nan

    @property
    def fer_low(self) -> float:
        """The lower end of its Clopper-Pearson interval."""
        return self._fer_interval()[0]

    @property
    def fer_high(self) -> float:
        """The upper end of that interval."""
        return self._fer_interval()[1]

    @property
    def ber(self) -> float:
        """The error rate of the source bits. NaN before the first frame."""
        return self.bit_errors / (self.frames * self.source_length) if self.frames else math.nan

    @property
    def ber_low(self) -> float:
        """The lower end of its interval, which allows for bursts of errors."""
        return self._ber_interval()[0]

    @property
    def ber_high(self) -> float:
        """The upper end of that interval."""
        return self._ber_interval()[1]

    def _fer_interval(self) -> tuple[float, float]:
        """Messages that share a key may be lost together, so they count as one trial."""
        group = 1
        if self.family == MESSAGE_FAMILY:
            stated = json.loads(self.parameters).get("key_interval", 0)
            group = max(whole("key_interval", stated, 0), 1)
        return interval(self.frame_errors / group, self.frames / group)

    def _ber_interval(self) -> tuple[float, float]:
        """Bit errors come in bursts, so the sample counts as smaller by the bursts' size."""
        if self.family == MESSAGE_FAMILY:
            return self._fer_interval()
        length = self.source_length
        usual = largest = float(length)  # the worst case: whole frames are wrong
        if self.bit_errors_squared and self.frames > 1 and 0 < self.ber < 1:
            spread = self.bit_errors_squared - self.bit_errors**2 / self.frames
            ratio = spread / (self.frames - 1) / (length * self.ber * (1 - self.ber))
            usual = min(max(ratio, 1), length)
            # A few bursts may have missed the large ones, so allow for that as Student does.
            widening = (
                special.stdtrit(max(self.frame_errors - 1, 1), 0.975) / special.ndtri(0.975)
            ) ** 2
            largest = min(1 + (usual - 1) * widening, length)
        low = interval(self.bit_errors / usual, self.frames * length / usual)[0]
        high = interval(self.bit_errors / largest, self.frames * length / largest)[1]
        # A wrong frame has at least one wrong bit.
        return min(max(low, self.fer_low / length), self.ber) if self.bit_errors else 0, high
