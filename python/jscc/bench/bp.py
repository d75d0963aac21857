"""Belief propagation: the SIMD kernel against the plain reference, alone and in a batch."""

from collections.abc import Callable, Iterator
from typing import Any

from .._codes.code import preset
from . import Row, Settings, best_seconds, noisy_frames

_FRAMES = 256
_CASES: list[tuple[str, str, str, dict[str, Any]]] = [
    ("dpolar-128-sys", "fbp", "12", {"iterations": 12}),
    ("dpolar-128-sys", "fbp", "12, no early stop", {"iterations": 12, "early_stop": False}),
    ("dpolar-128-sys", "fbp", "12, exact", {"iterations": 12, "rule": "exact"}),
    ("dpolar-128-sys", "tl-bp", "4 × 3", {"iterations": 4, "inner_iterations": 3}),
    ("dpolar-512-sys", "fbp", "200", {}),
    ("dpolar-512-sys", "fbp", "200, exact", {"rule": "exact"}),
    ("dpolar-512-sys", "tl-bp", "25 × 40", {}),
]


def _work(name: str, decoder: str, together: bool = True, **options: Any) -> Callable[[], object]:
    code = preset(name)
    decode = code.decoder(decoder, **options).decode
    _, llr = noisy_frames(code, -4, _FRAMES)
    calls = [llr] if together else list(llr)
    return lambda: [decode(part) for part in calls]


def run(settings: Settings) -> Iterator[Row]:
    works = {}
    for index, (name, decoder, label, options) in enumerate(_CASES):
        works[f"{name}, {decoder} {label}"] = _work(name, decoder, **options)
        if index < 2:
            works[f"  the reference, {label}"] = _work(name, decoder, engine="reference", **options)
    works["dpolar-128-sys, fbp 12, one frame to a call"] = _work(
        "dpolar-128-sys", "fbp", together=False, iterations=12
    )
    for label, took in best_seconds(works, settings.seconds).items():
        yield Row(label, 1e6 * took / _FRAMES, "µs/frame", "at −4 dB")
