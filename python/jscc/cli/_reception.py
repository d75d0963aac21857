"""How far `rx` and `listen` search, and what they tell of the band."""

import math
from typing import TYPE_CHECKING

import click

from ._air import Air
from ._options import several

if TYPE_CHECKING:
    from .._modem import BandStatus

# Shares of the samples. Noise alone has one in 10^4 blanked, so less than the first is no news.
_NOTABLE, _HARMFUL = 1e-3, 0.2
# In dB of full scale. Below this, noise spans less than one step of a 12-bit converter.
_FAINT = -66

search_options = several(
    click.option(
        "--max-frequency-offset",
        default=0.1,
        show_default=True,
        help="How far to search, as a fraction of the symbol rate.",
    ),
    click.option(
        "--max-drift",
        default=1e-5,
        show_default=True,
        help="The fastest change of frequency, in hertz a second over the square of the symbol "
        "rate.",
    ),
)


def frequency(offset: float, air: Air) -> str:
    if air.symbol_rate:
        return f"{offset * air.symbol_rate:+.0f} Hz"
    return f"{offset:+.2%} of the symbol rate"


def met(band: "BandStatus", drift: float, max_drift: float, air: Air) -> list[str]:
    """What the receiver had to bear. `drift` is that of the last transmission, or NaN."""
    found = []
    if band.spurs:
        found.append(
            f"{band.spurs} {'spur' if band.spurs == 1 else 'spurs'} removed, the strongest at "
            f"{frequency(band.spur_frequency, air)} and {band.spur_level:+.0f} dB over the noise"
        )
    shares = {"blanked as clicks": band.blanked, "clipped": band.clipped, "invalid": band.invalid}
    found += [
        f"{share:.1%} of the samples {name}" for name, share in shares.items() if share >= _NOTABLE
    ]
    if abs(drift) > max_drift / 10 > 0:
        hertz = f"{drift * air.symbol_rate**2:+.3g} Hz/s, or " if air.symbol_rate else ""
        found.append(f"a drift of {hertz}{abs(drift) / max_drift:.0%} of --max-drift")
    return found


def likeliest(band: "BandStatus", air: Air, unread: str | None) -> str:
    """Why nothing was decoded. `unread` tells of transmissions that were found all the same."""
    if not band.samples:
        return "No sample came"
    if band.invalid > _NOTABLE:
        return f"{band.invalid:.0%} of the samples are not usable numbers: check --format"
    if band.power == -math.inf:
        return "Every sample is 0: check the recorder or the device, and its input"
    if band.clipped > _HARMFUL:
        check = "lower the gain" + (", or check --format" if air.recording else "")
        return f"{band.clipped:.0%} of the samples are clipped: {check}"
    if band.blanked > _HARMFUL:
        return f"{band.blanked:.0%} of the samples were blanked as clicks: find their source"
    if unread:
        return unread
    if band.power < _FAINT and not air.recording:
        return f"The samples are at only {band.power:.0f} dB of full scale: raise the gain"
    return (
        "The signal is too weak, or elsewhere: check --code, --freq, --offset, --rate, "
        "--symbol-rate and --max-frequency-offset"
    )
