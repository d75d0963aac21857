"""Counts the errors of the SIMD engine and of the reference engine on the same noisy frames.

The reference is too slow for a million frames. So at low error rates it decodes only the hard
ones: those that the SIMD engine gets wrong at the full list size, or at a quarter of it.

A source trellis with equal priors has exact ties, which each engine breaks in its own way, so the
choice of hard frames would count only the SIMD engine's bad luck. Faint side information, which
both engines get, breaks those ties.
"""

from typing import Any

import numpy as np
from gnuradio import jscc
from gnuradio.jscc.bench import noisy_frames

Array = np.ndarray[Any, Any]

# The preset, the list size, Es/N0 in dB, the frames, and whether the reference decodes them all.
POINTS = [
    ("dpolar-512", 32, -5.5, 500, True),
    ("dpolar-512", 8, -3.5, 500_000, False),
    ("ranked-512", 32, -7, 500, True),
    ("ranked-128", 32, 1.9, 500_000, False),
    ("pac-128", 128, 0, 500, True),
    ("pac-128", 128, 2, 60_000, False),
    ("qspc-2048", 8, -2.5, 500, True),
    # With a strong signal, only the source can fail.
    ("pac-128", 8, 20, 100_000, False),
    ("dpolar-512", 4, 20, 300_000, False),
]


def errors(decoder: jscc.Decoder, bits: Array, llr: Array, side: Array) -> Array:
    result = decoder.decode(llr, side=side if decoder.code.family in ("dpolar", "pac") else None)
    return (result.bits != bits).any(axis=1)


def compare(name: str, size: int, esn0: float, frames: int, whole: bool) -> str:
    code = jscc.preset(name)
    fast, short = (code.decoder("scl", list_size=n) for n in (size, size // 4))
    plain = code.decoder("scl", list_size=size, engine="reference")
    counts = np.zeros(3, int)
    for first in range(0, frames, 500):
        bits, llr = noisy_frames(code, esn0, 500, seed=first)
        side = np.random.default_rng([first, 1]).normal(0, 0.02, bits.shape)
        wrong = errors(fast, bits, llr, side)
        hard = wrong | errors(short, bits, llr, side) | whole
        plain_wrong = errors(plain, bits[hard], llr[hard], side[hard])
        counts += wrong.sum(), plain_wrong.sum(), hard.sum()
    return f"{counts[0]} errors against the reference's {counts[1]}, which decoded {counts[2]}"


if __name__ == "__main__":
    for point in POINTS:
        print("{}, L = {}, {} dB, {} frames:".format(*point), compare(*point), flush=True)
