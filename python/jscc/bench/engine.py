"""The list engine: against the plain one, with long lists and hard inputs. And the encoders."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from .. import dpolar_code, preset, preset_names
from .._codes.code import Decoder, for_true_llrs
from . import Row, Settings, Timing, best_seconds, in_turns, noisy_frames, time_decoder


def _fresh_frames(decoder: Decoder, esn0: float) -> Callable[[float], Timing]:
    seeds = itertools.count()
    return lambda seconds: time_decoder(decoder, esn0, seconds, next(seeds))


def _best(decoders: dict[str, tuple[Decoder, float]], seconds: float) -> dict[str, float]:
    """µs a frame, for decoders with their Es/N0."""
    rounds = in_turns({name: _fresh_frames(*case) for name, case in decoders.items()}, seconds)
    return {name: 1e6 * min(t.seconds for t in timings) for name, timings in rounds.items()}


def _against_reference(seconds: float) -> Iterator[Row]:
    for code, name, esn0 in (
        ("dpolar-512", "scl", -4.25),
        ("pac-128", "scl", 1.5),
        ("pac-128", "nested-scl", 1.5),
    ):
        engines = {e: (preset(code).decoder(name, engine=e), esn0) for e in ("simd", "reference")}
        fast, plain = _best(engines, seconds).values()
        note = f"{plain / fast:.0f}× as fast as the reference engine"
        yield Row(f"{code}, {name}", fast, "µs/frame", note)


def _long_lists(seconds: float) -> Iterator[Row]:
    code, sizes = preset("ranked-512"), (32, 128, 512, 2048)
    cases = {f"ranked-512, L = {n}": (code.decoder("scl", list_size=n), -6.0) for n in sizes}
    times = _best(cases, seconds)
    usual = next(iter(times.values())) / sizes[0]
    for size, (name, took) in zip(sizes, times.items(), strict=True):
        yield Row(name, took, "µs/frame", f"{took / size / usual:.2f}× for each path")


def _deep_presets(seconds: float) -> Iterator[Row]:
    """A few frames take most of the time, so these are means over all the rounds."""
    points = {"ranked-512-deep": -6.15, "ranked-128-deep": 0.7}
    measures = {name: _fresh_frames(preset(name).decoder(), snr) for name, snr in points.items()}
    for name, rounds in in_turns(measures, 4 * seconds).items():
        frames = [timing.frames for timing in rounds]
        mean = sum(timing.seconds * timing.frames for timing in rounds) / sum(frames)
        yield Row(name, 1e6 * mean, "µs/frame", f"{sum(frames)} frames at {points[name]} dB")


def _other_inputs(seconds: float) -> Iterator[Row]:
    code = preset("ranked-512")
    llr = noisy_frames(code, -5.75, 64)[1]
    inputs = {
        "true LLRs": llr,
        "hard decisions of ±127": 127 * np.sign(llr),
        "infinite hard decisions": np.copysign(np.float32(np.inf), llr),
        "noise": llr[:, ::-1].copy(),
        "zeros": 0 * llr,
    }
    for scale, label in ((None, ""), ("auto", ", auto")):
        decode = for_true_llrs(code.decoder("scl", llr_scale=scale)).decode
        times = best_seconds({name: partial(decode, x) for name, x in inputs.items()}, seconds / 4)
        for name, took in times.items():
            yield Row(f"ranked-512, L = 32{label}, {name}", 1e6 * took / len(llr), "µs/frame")


def _growth(seconds: float) -> Iterator[Row]:
    cases = {}
    for scale, size in ((1, 32), (16, 32), (1, 512), (16, 512)):
        code = dpolar_code(
            source_length=512 * scale,
            channel_length=1024 * scale,
            compressed_length=307 * scale,
            p=0.07,
            design_esn0=-4.5,
        )
        name = f"D-Polar, N = {code.channel_length}, L = {size}"
        cases[name] = code.decoder("scl", list_size=size), -4.25
    for name, took in _best(cases, seconds).items():
        decoder = cases[name][0]
        length = decoder.code.channel_length
        places = decoder.options["list_size"] * length
        note = (
            f"{took * 1e3 / (places * math.log2(length)):.2f} ns per L·N·log2 N, "
            f"{decoder.workspace_bytes / places:.1f} bytes per L·N"
        )
        yield Row(name, took, "µs/frame", note)


def _encoders(seconds: float) -> Iterator[Row]:
    sent_bits, works = 2**20, {}
    for name in preset_names():
        code = preset(name)
        if len(code.encoders) == 1:
            bits, _ = noisy_frames(code, 0, sent_bits // code.channel_length)
            works[name, len(bits) * code.channel_length] = partial(code.encode, bits)
    for (name, count), took in best_seconds(works, seconds / 4).items():
        yield Row(f"{name}, encoder", count / took / 1e6, "Mbit/s")


def run(settings: Settings) -> Iterator[Row]:
    for part in (_against_reference, _long_lists, _deep_presets, _other_inputs, _growth, _encoders):
        yield from part(settings.seconds)
