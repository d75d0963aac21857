"""Belief propagation: the SIMD kernel against the plain reference, alone and in a batch."""

from collections.abc import Iterator
from typing import Any

from .._codes.code import preset
from . import Row, Settings, noisy_frames, seconds_per_call

_CASES: list[tuple[str, str, str, dict[str, Any]]] = [
    ("dpolar-128-sys", "fbp", "12", {"iterations": 12}),
    ("dpolar-128-sys", "fbp", "12, no early stop", {"iterations": 12, "early_stop": False}),
    ("dpolar-128-sys", "fbp", "12, exact", {"iterations": 12, "rule": "exact"}),
    ("dpolar-128-sys", "tl-bp", "4 × 3", {"iterations": 4, "inner_iterations": 3}),
    ("dpolar-512-sys", "fbp", "200", {}),
    ("dpolar-512-sys", "fbp", "200, exact", {"rule": "exact"}),
    ("dpolar-512-sys", "tl-bp", "25 × 40", {}),
]


def run(settings: Settings) -> Iterator[Row]:
    def microseconds(name: str, decoder: str, together: bool = True, **options: Any) -> float:
        code = preset(name)
        decode = code.decoder(decoder, **options).decode
        _, llr = noisy_frames(code, -4, 2**16 // code.source_length)
        calls = [llr] if together else list(llr)
        seconds = seconds_per_call(lambda: [decode(part) for part in calls], settings.seconds)
        return 1e6 * seconds / len(llr)

    for index, (name, decoder, label, options) in enumerate(_CASES):
        fast, note = microseconds(name, decoder, **options), "at −4 dB"
        if index < 2:
            plain = microseconds(name, decoder, engine="reference", **options)
            note += f", {plain / fast:.1f}× the reference ({plain:.0f} µs)"
        yield Row(f"{name}, {decoder} {label}", fast, "µs/frame", note)
    alone = microseconds("dpolar-128-sys", "fbp", together=False, iterations=12)
    yield Row(
        "dpolar-128-sys, fbp 12, one frame to a call", alone, "µs/frame", "with Python's call"
    )
