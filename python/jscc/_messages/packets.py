"""Packets: one message on the air, to and from arrays of samples."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _message_codes
from .._support.checks import one_of, real
from .checks import Message, as_message, as_reference
from .code import MessageCode, MessageDecoder, as_key_flag, refusing_unfit

PULSES = ("rrc", "rectangular")


@dataclass(frozen=True)
class Packet:
    """A message that has arrived."""

    message: bytes
    """What was sent."""
    key: bool
    """Whether later messages may refer to this one."""
    esn0: float
    """Its Es/N0 in dB."""
    frequency_offset: float
    """At its start, as a fraction of the symbol rate."""
    sample: int
    """The index of its first sample, in the row of samples with the shape (count,)."""


def transmit_packet(
    code: MessageCode,
    message: Message,
    samples_per_symbol: int = 4,
    *,
    key: bool = False,
    reference: Message | None = None,
) -> NDArray[np.complex64]:
    """One packet, as complex64 samples of BPSK with an RMS of 0.5.

    `key` and `reference` are as in `MessageCode.encode`.
    """
    if not isinstance(code, MessageCode):
        raise TypeError(f"code is {code!r:.60}, but must be a message code")
    sent, earlier = as_message("message", message), as_reference(reference)
    with refusing_unfit():
        return _message_codes.transmit_packet(
            code._handle, sent, samples_per_symbol, as_key_flag(key), earlier
        )


def receive_packets(
    decoder: MessageDecoder,
    samples: ArrayLike,
    samples_per_symbol: int = 4,
    max_frequency_offset: float = 0.1,
    max_drift: float = 1e-5,
    pulse: str = "rrc",
) -> list[Packet]:
    """The packets in a row of complex samples, in the order in which they end.

    It keeps keys as it goes, but not from one call to the next. The GIL is released.

    Args:
        decoder: from `MessageCode.decoder`.
        samples: with the shape (count,), at any gain.
        max_frequency_offset: how far to search, as a fraction of the symbol rate.
        max_drift: the fastest change of frequency, in hertz a second over the square of the
            symbol rate.
        pulse: the sender's. "rrc" is the root-raised cosine of `transmit_packet`, and
            "rectangular" suits a radio that only switches its phase.
    """
    if not isinstance(decoder, MessageDecoder):
        raise TypeError(f"decoder is {decoder!r:.60}, but must be a message code's decoder()")
    array = np.asarray(samples)
    if array.dtype.kind not in "cf":
        raise TypeError(f"samples has dtype {array.dtype}, but must hold complex numbers")
    if array.ndim != 1:
        raise ValueError(f"samples has shape {array.shape}, but must be one row")
    with np.errstate(over="ignore"):  # the receiver erases what is not finite
        array = np.require(array, np.complex64, ["C", "A"])
    found = _message_codes.receive_packets(
        decoder._handle,
        array,
        samples_per_symbol,
        real("max_frequency_offset", max_frequency_offset, 0, math.inf),
        real("max_drift", max_drift, 0, math.inf),
        one_of("pulse", pulse, PULSES),
    )
    return [Packet(*fields) for fields in found]
