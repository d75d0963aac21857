"""A link is a source, a scheme and a channel. Its frames have numbers, and each is repeatable."""

import math
import time
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._codes.source_models import SourceModel
from .._support.arrays import Bits, Llrs, as_bits
from .._support.checks import one_of, real, whole
from .._support.errors import UnrepresentableError
from ..limits import CHANNELS
from ._point import Point
from ._schemes import Coded, Scheme, describe
from ._sources import choose_source

# Frames come in blocks of about this many channel uses, each with its own random stream.
# Changing it changes every seeded result.
_BLOCK_USES = 2**16


class Frames(NamedTuple):
    bits: Bits  # (sources, frames, source_length)
    llr: list[Llrs]
    side: Llrs | None
    lost: NDArray[np.bool_]  # (sources, frames)
    faults: list[str]  # tracebacks of the encoder's unexpected errors


class Outcome(NamedTuple):
    """What happened to some frames. Arrays have shape (sources, frames)."""

    bit_errors: NDArray[np.int32]
    ok: NDArray[np.bool_]
    lost: NDArray[np.bool_]
    list_size: NDArray[np.int32]
    iterations: NDArray[np.int32]
    decode_seconds: float
    seconds: float
    faults: list[str]

    @property
    def wrong(self) -> NDArray[np.bool_]:
        return (self.bit_errors > 0) | self.lost


class Trials(Protocol):
    """What a sweep needs of a link, whether of frames or of messages."""

    @property
    def block(self) -> int:
        """It is quickest to run whole blocks of so many frames."""

    def points(self, axis: str, x: float) -> list[Point]: ...

    def run(self, first: int, stop: int) -> Outcome: ...


def _checked(name: str, bits: ArrayLike, frames: int, length: int) -> Bits:
    """NumPy would broadcast a scheme's wrong output into plausible counts."""
    if np.shape(bits) != (frames, length):
        raise ValueError(f"{name} has shape {np.shape(bits)}, but must have {(frames, length)}")
    return as_bits(name, bits, length)


def _encode(
    scheme: Scheme, bits: Bits, source: int, lost: NDArray[np.bool_], faults: list[str]
) -> Bits:
    """Halves the batch until it has found the frames that the scheme refuses, and marks them."""
    length = scheme.channel_lengths[source]
    try:
        sent = scheme.encode(bits, source)
    except ValueError as error:
        if not faults and not isinstance(error, UnrepresentableError):
            faults.append(traceback.format_exc())
    else:
        return _checked("the output of encode", sent, len(bits), length)
    if len(bits) == 1:
        lost[:] = True
        return np.zeros((1, length), np.uint8)
    halves = slice(len(bits) // 2), slice(len(bits) // 2, None)
    return np.concatenate([_encode(scheme, bits[h], source, lost[h], faults) for h in halves])


def _gaussian(rng: np.random.Generator, count: int) -> Llrs:
    """Unit normals by Box and Muller, up to 6.7σ: three times as fast as NumPy's own."""
    words = rng.bit_generator.random_raw((count + 1) // 2).view(np.uint32).reshape(2, -1)
    noise = words.astype(np.float32)
    radius, angle = noise
    radius += 0.5
    radius *= 2.0**-32
    np.log(radius, out=radius)
    radius *= -2
    np.sqrt(radius, out=radius)
    angle *= 2 * math.pi * 2.0**-32
    cosine = np.cos(angle)
    np.sin(angle, out=angle)
    angle *= radius
    radius *= cosine
    return np.asarray(noise.reshape(-1)[:count])


def receive(rng: np.random.Generator, sent: Bits, channel: str, esn0: float | None) -> Llrs:
    signs = 2 * sent.view(np.int8) - 1
    if esn0 is None:
        return np.asarray(signs * np.inf, np.float32)
    # LLR = 2·h·y/σ² is Gaussian, with mean ±4·h²·Es/N0 and twice that variance.
    mean: Any = np.float32(4 * 10 ** (esn0 / 10))
    if channel == "rayleigh":
        mean = mean * rng.standard_exponential(sent.shape, np.float32).clip(min=1e-12)
    llr = _gaussian(rng, sent.size).reshape(sent.shape)
    llr *= np.sqrt(2 / mean)
    llr += signs
    llr *= mean
    return llr


@dataclass(frozen=True, eq=False)
class Link:
    """All that one point of a sweep simulates. Make one with `link`."""

    scheme: Scheme
    source: SourceModel
    channel: str
    esn0: Sequence[float | None]
    seed: int

    @property
    def block(self) -> int:
        longest = max(self.scheme.source_length, *self.scheme.channel_lengths)
        return max(_BLOCK_USES // longest, 1)

    def points(self, axis: str, x: float) -> list[Point]:
        """A point with no frames for each source."""
        return [
            Point(
                esn0_db=esn0,
                axis=axis,
                axis_value=None if (axis, x) == ("esn0_db", esn0) else x,
                source=self.source.name,
                source_p=self.source.p,
                channel=self.channel,
                seed=self.seed,
                **describe(self.scheme, index),
            )
            for index, esn0 in enumerate(self.esn0)
        ]

    def frames(self, first: int, stop: int) -> Frames:
        """The frames from number `first`, up to `stop` or the end of their block."""
        number, offset = divmod(first, self.block)
        # Points are independent, but all decoders of a code meet the same frames at a point.
        key = [round(1e6 * (esn0 + 1000)) for esn0 in self.esn0 if esn0 is not None]
        key += [*self.scheme.channel_lengths, number]
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))
        bits = self.source.draw(rng, self.block, first - offset)
        lost = np.zeros(bits.shape[:2], bool)
        part = slice(offset, offset + stop - first)
        llr = []
        faults: list[str] = []
        for index, esn0 in enumerate(self.esn0):
            sent = _encode(self.scheme, bits[index], index, lost[index], faults)
            llr.append(receive(rng, sent, self.channel, esn0)[part])
            llr[-1][lost[index, part]] = 0
        side = self.source.side.observe(rng, bits[0])[part] if self.source.side else None
        return Frames(bits[:, part], llr, side, lost[:, part], faults)

    def run(self, first: int, stop: int) -> Outcome:
        """Sends and decodes the frames with these numbers."""
        began, decoding = time.perf_counter(), 0.0
        shape = (len(self.esn0), stop - first)
        errors, sizes, iterations = np.zeros((3, *shape), np.int32)
        ok, lost = np.zeros((2, *shape), bool)
        done = 0
        faults: list[str] = []
        while first + done < stop:
            frames = self.frames(first + done, stop)
            part = slice(done, done + frames.bits.shape[1])
            before = time.perf_counter()
            results = self.scheme.decode(frames.llr, frames.side)
            decoding += time.perf_counter() - before
            lost[:, part], faults = frames.lost, faults or frames.faults
            for index, (bits, result) in enumerate(zip(frames.bits, results, strict=True)):
                wrong = bits ^ _checked("the decoded bits", result.bits, *bits.shape)
                wrong[frames.lost[index]] = bits[frames.lost[index]]
                errors[index, part] = wrong.sum(axis=1, dtype=np.int32)
                ok[index, part] = result.ok & ~frames.lost[index]
                sizes[index, part], iterations[index, part] = result.list_size, result.iterations
            done = part.stop
        seconds = time.perf_counter() - began
        return Outcome(errors, ok, lost, sizes, iterations, decoding, seconds, faults)


def choose_channel(
    channel: str | None, esn0: float | Sequence[float] | None
) -> tuple[str, list[float]]:
    """The channel's name and its SNRs, of which the noiseless one has none."""
    default = "noiseless" if esn0 is None else "awgn"
    channel = one_of("channel", default if channel is None else channel, CHANNELS)
    if (esn0 is None) != (channel == "noiseless"):
        allowed = "a number" if esn0 is None else "left out"
        raise ValueError(f"esn0 is {esn0}, but must be {allowed} on the channel {channel!r}")
    snrs = [] if esn0 is None else [round(real("esn0", x, -100, 100), 6) for x in np.ravel(esn0)]
    return channel, snrs


def link(
    code: Any,
    esn0: float | Sequence[float] | None = None,
    decoder: str | None = None,
    *,
    channel: str | None = None,
    design_at_each_snr: bool = False,
    p: float | None = None,
    source: ArrayLike | None = None,
    seed: int = 1,
    options: Mapping[str, Any] | None = None,
    **more_options: Any,
) -> Link:
    """One point's link, for a code or a `Scheme`. The keywords are those of `simulate`.

    `esn0` is in dB: one value, one for each source, or None for the noiseless channel.
    """
    options = {**(options or {}), **more_options}
    seed = whole("seed", seed, 0, 2**32 - 1)
    channel, snrs = choose_channel(channel, esn0)
    if isinstance(code, Scheme):
        if decoder or options or design_at_each_snr:
            raise ValueError(f"{code.family} is not a code, so it takes no decoder and no design")
        scheme = code
    else:
        if snrs and not code.has_channel_code:
            raise ValueError(f"esn0 is {esn0}, but must be left out for a source code")
        if design_at_each_snr:
            if not snrs:
                raise ValueError("the noiseless channel has no SNR to design the code for")
            code = code.redesign(design_esn0=snrs if len(snrs) > 1 else snrs[0])
        scheme = Coded(code, decoder, options, snrs[0] if snrs else None)
    count = len(scheme.channel_lengths)
    if len(snrs) not in (0, 1, count):
        raise ValueError(
            f"esn0 has {len(snrs)} values, but must have 1 for each of {count} sources"
        )
    each: list[float | None] = [snrs[i % len(snrs)] if snrs else None for i in range(count)]
    return Link(scheme, choose_source(scheme, p, source, seed), channel, each, seed)
