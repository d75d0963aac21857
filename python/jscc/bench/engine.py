"""The list engine against the plain one, its growth with length and list, and the encoders."""

import math
from collections.abc import Iterator
from functools import partial

from .. import dpolar_code, preset, preset_names
from . import Row, Settings, noisy_frames, seconds_per_call, time_decoder


def _against_reference(seconds: float) -> Iterator[Row]:
    for code, name, esn0 in (
        ("dpolar-512", "scl", -4.25),
        ("pac-128", "scl", 1.5),
        ("pac-128", "nested-scl", 1.5),
    ):
        fast, plain = (
            time_decoder(preset(code).decoder(name, engine=engine), esn0, seconds).seconds
            for engine in ("simd", "reference")
        )
        note = f"{plain / fast:.0f}× as fast as the reference engine"
        yield Row(f"{code}, {name}", fast * 1e6, "µs/frame", note)


def _growth(seconds: float) -> Iterator[Row]:
    for scale, size in ((1, 32), (16, 32), (1, 512), (16, 512)):
        length = 1024 * scale
        code = dpolar_code(
            source_length=length // 2,
            channel_length=length,
            compressed_length=307 * scale,
            p=0.07,
            design_esn0=-4.5,
        )
        decoder = code.decoder("scl", list_size=size)
        took, memory = time_decoder(decoder, -4.25, seconds).seconds, decoder.workspace_bytes
        note = (
            f"{took * 1e9 / (size * length * math.log2(length)):.2f} ns per L·N·log2 N, "
            f"{memory / (size * length):.1f} bytes per L·N"
        )
        yield Row(f"D-Polar, N = {length}, L = {size}", took * 1e6, "µs/frame", note)


def _encoders(seconds: float) -> Iterator[Row]:
    for name in preset_names():
        code = preset(name)
        if len(code.encoders) == 1:
            bits, _ = noisy_frames(code, 0, 2**20 // code.channel_length)
            took = seconds_per_call(partial(code.encode, bits), seconds / 4)
            yield Row(f"{name}, encoder", len(bits) * code.channel_length / took / 1e6, "Mbit/s")


def run(settings: Settings) -> Iterator[Row]:
    for part in (_against_reference, _growth, _encoders):
        yield from part(settings.seconds)
