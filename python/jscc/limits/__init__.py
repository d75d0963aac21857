"""Limits on sending a binary source over BPSK, at finite and at infinite length.

| bound             | frame error rate                                                         |
| ----------------- | ------------------------------------------------------------------------ |
| "shannon"         | 0 if nC > kH, and 1 otherwise                                            |
| "converse"        | no code does better (Kostina and Verdú)                                  |
| "normal"          | from nC − kH + third_order·ln n = √(nV + kVs)·Q⁻¹(FER); an approximation |
| "achievability"   | some code does at least as well (Kostina and Verdú)                      |
| "separate"        | the best compressor, then a random channel code, at the best rate        |
| "separate-normal" | the same, with the normal approximation for the channel code             |
| "optimal"         | the best compressor's, exactly; for the noiseless channel only           |
| "rcu"             | some code does at least as well: the tighter random-coding union bound   |
"""

import bisect
import functools
import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from .._support.arrays import as_pmf
from .._support.checks import one_of, real, whole
from ._information import (
    Floats,
    Variable,
    best_compression_error,
    channel_information,
    random_coding_error,
    source_information,
    total,
)
from ._union import random_coding_union

__all__ = ["BOUNDS", "CHANNELS", "capacity", "frame_error_rate", "required_esn0", "required_length"]

BOUNDS = (
    "shannon",
    "converse",
    "normal",
    "achievability",
    "separate",
    "separate-normal",
    "optimal",
    "rcu",
)
CHANNELS = ("awgn", "rayleigh", "noiseless")
_LONGEST = 2**20
_RESOLUTION = 1e-10  # smaller probabilities drown in the FFT's rounding
_TIE = 1e-9  # nats; a smaller margin is rounding
_LOWEST_ESN0, _HIGHEST_ESN0 = -60, 60


def _joint(p: float, q: float | None, side_distribution: ArrayLike | None) -> Floats:
    if side_distribution is None:
        p, q = real("p", p, 0, 1), 0.5 if q is None else real("q", q, 0, 1)
        return np.array([[(1 - p) * (1 - q), (1 - p) * q], [p * q, p * (1 - q)]])
    if p != 0.5 or q is not None:
        raise ValueError("side_distribution is given, so p and q must be left out")
    joint = as_pmf("side_distribution", side_distribution)
    if joint.shape[:1] != (2,):
        raise ValueError(f"side_distribution has shape {joint.shape}, but must have shape (2, ...)")
    return np.asarray(joint.reshape(2, -1) / joint.sum())


def _normal(margin: ArrayLike, variance: float) -> Floats:
    return np.asarray(special.ndtr(-np.asarray(margin) / math.sqrt(variance + 1e-24)))


def _bias(joint: Floats) -> float | None:
    """P(1), if the side information says nothing about the bit."""
    bit = joint.sum(axis=1)
    return float(bit[1]) if np.allclose(joint, np.outer(bit, joint.sum(axis=0)), 1e-9, 0) else None


def _separate(k: int, n: int, joint: Floats, use: Variable, third: float | None) -> float:
    kept = np.arange(min(k, n) + 1)
    nats = kept * math.log(2)
    if (p := _bias(joint)) is not None:
        source = best_compression_error(k, p, kept)
    else:  # the encoder does not see the side information: random binning
        source = random_coding_error(total((k, -source_information(joint))), -nats)
        source[kept == k] = 0
    if len(use.values) == 1:
        channel = np.zeros(len(kept))
    elif third is None:
        channel = random_coding_error(total((n, use)), nats)
    else:
        channel = _normal(n * use.mean - nats - _TIE + third, n * use.variance)
    return float(np.min(source + channel - source * channel))


def frame_error_rate(
    *,
    source_length: int,
    channel_length: int,
    esn0: float | None = None,
    p: float = 0.5,
    q: float | None = None,
    side_distribution: ArrayLike | None = None,
    bound: str = "normal",
    channel: str = "awgn",
    third_order: float = 0,
) -> float:
    """The frame error rate that a bound gives. Below 1e-10, it errs on the bound's safe side.

    Args:
        source_length: source bits in a frame, k.
        channel_length: channel uses in a frame, n. On the noiseless channel, compressed bits.
        esn0: Es/N0 in dB per channel use. The noiseless channel takes none.
        p: the probability that a source bit is 1.
        q: the receiver has a copy of the source with this crossover probability.
        side_distribution: in place of p and q, the joint pmf of a source bit (the first axis)
            and of all that the receiver knows about it (the other axes): shape (2, ...).
        bound: one of `BOUNDS`; see this module's description.
        channel: "awgn", "rayleigh" (independent gains that the receiver knows) or "noiseless".
        third_order: the coefficient of ln n in a normal approximation, usually 0 or 0.5.
    """
    k = whole("source_length", source_length, 1, _LONGEST)
    n = whole("channel_length", channel_length, 1, _LONGEST)
    joint = _joint(p, q, side_distribution)
    one_of("bound", bound, BOUNDS)
    third = real("third_order", third_order, -2, 2) * math.log(n)
    if third_order and not bound.endswith("normal"):
        raise ValueError(f"third_order is {third_order}, but must be 0 for the bound {bound!r}")
    if one_of("channel", channel, CHANNELS) == "noiseless":
        if esn0 is not None:
            raise ValueError(f"esn0 is {esn0}, but must be left out on the noiseless channel")
        esn0 = 0
    use = channel_information(channel, real("esn0", esn0, _LOWEST_ESN0, _HIGHEST_ESN0))
    letter = source_information(joint)
    # A noisy channel only nears a whole bit, so there a tie is a failure.
    mean = n * use.mean - k * letter.mean + (_TIE if channel == "noiseless" else -_TIE)

    if bound == "shannon":
        return float(mean < 0)
    if bound == "normal":
        return float(_normal(mean + third, n * use.variance + k * letter.variance))
    if bound == "optimal":
        if channel != "noiseless" or (bias := _bias(joint)) is None:
            raise ValueError(
                "bound is 'optimal', which needs the noiseless channel and no side information"
            )
        return float(best_compression_error(k, bias, n))
    if bound == "separate-normal":
        return _separate(k, n, joint, use, third)
    if bound == "separate":
        return min(max(_separate(k, n, joint, use, None), _RESOLUTION), 1)
    margin = total((n, use), (k, -letter))
    if bound in ("achievability", "rcu"):
        error = min(max(float(random_coding_error(margin, 0)), _RESOLUTION), 1)
        if bound == "rcu":  # it is never the higher one, though its sampling error could make it so
            error = min(error, random_coding_union(k, letter, n, use, _RESOLUTION))
        return error
    error = float(np.max(np.cumsum(margin.weights) - np.exp(margin.values.clip(max=0))))
    return min(error, 1) if error > _RESOLUTION else 0


def required_esn0(
    *, source_length: int, channel_length: int, fer: float, bound: str = "normal", **model: Any
) -> float:
    """The Es/N0 in dB per channel use at which a bound reaches the frame error rate `fer`.

    It is inf if no SNR is enough, and −inf if the channel is not needed. `model` is p, q,
    side_distribution, channel and third_order, as for `frame_error_rate`.
    """
    target = real("fer", fer, 1e-9, 0.99)
    one_of("channel", model.get("channel", "awgn"), CHANNELS[:2])
    model |= {"source_length": source_length, "channel_length": channel_length, "bound": bound}

    @functools.cache
    def excess(esn0: float) -> float:
        return math.log(max(frame_error_rate(esn0=esn0, **model), 1e-12) / target)

    # Usual answers lie near 0 dB, so the bracket grows from there.
    direction = 1 if excess(0) > 0 else -1
    for near, far in itertools.pairwise(direction * x for x in (0, 3, 8, 20, _HIGHEST_ESN0)):
        if excess(near) * excess(far) <= 0:
            return float(optimize.brentq(excess, near, far, xtol=1e-4))
    return direction * math.inf


def required_length(*, source_length: int, fer: float, bound: str = "normal", **model: Any) -> int:
    """Source coding alone: the fewest compressed bits with which a bound reaches `fer`.

    It is at most `source_length`, which needs no code. `model` is p, q, side_distribution and
    third_order, as for `frame_error_rate`.
    """
    target = real("fer", fer, 1e-9, 0.99)
    k = whole("source_length", source_length, 1, _LONGEST)
    model |= {"source_length": k, "bound": bound, "channel": "noiseless"}

    def enough(length: int) -> bool:
        return frame_error_rate(channel_length=length, **model) <= target

    return min(1 + bisect.bisect_left(range(1, k + 1), True, key=enough), k)


def capacity(esn0: float, channel: str = "awgn") -> float:
    """The capacity of BPSK in bits per channel use, at an Es/N0 in dB."""
    esn0 = real("esn0", esn0, _LOWEST_ESN0, _HIGHEST_ESN0)
    return channel_information(one_of("channel", channel, CHANNELS), esn0).mean / math.log(2)
