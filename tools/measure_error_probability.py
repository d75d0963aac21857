"""Counts how often frames are wrong, by the `error_probability` that their decoder states.

It prints the ratio of counted to stated errors in each decade, and draws the manual's picture.
"""

from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import jscc
from gnuradio.jscc.bench import noisy_frames
from matplotlib.figure import Figure

Array = np.ndarray[Any, Any]

BATCH = 1000
EDGES = np.geomspace(1e-4, 1, 5)
PICTURE = Path(__file__).parents[1] / "docs/pictures/error-probability.png"
# The preset, the decoder, Es/N0 in dB near and below where it works, and the frames at each.
POINTS = [
    ("ranked-512", "adaptive-scl", (-6, -6.75), 200_000),
    ("ranked-128", "adaptive-scl", (0.75, -0.5), 200_000),
    ("ranked-512-deep", "adaptive-scl", (-6.15, -6.75), 40_000),
    ("ranked-128-deep", "adaptive-scl", (0.7, -0.25), 100_000),
    ("dpolar-512", "scl", (-4.5, -5), 300_000),
    ("pac-128", "adaptive-scl", (1.5, 0.5), 200_000),
    ("qspc-2048", "adaptive-scl", (-2.25, -2.6), 500_000),
]


def count(decoder: jscc.Decoder, esn0: float, frames: int) -> Array:
    """For each decade: the frames, the errors that were stated, and those that were counted."""
    sums = np.zeros((3, len(EDGES) - 1))
    for seed in range(frames // BATCH):
        bits, llr = noisy_frames(decoder.code, esn0, BATCH, seed)
        result = decoder.decode(llr)
        stated = result.error_probability.astype(float)
        for row, weights in enumerate((None, stated, 1.0 * (result.bits != bits).any(axis=1))):
            sums[row] += np.histogram(stated, EDGES, weights=weights)[0]
    return sums


def main() -> None:
    figure = Figure(figsize=(6.4, 4.8), layout="constrained")
    axes = figure.subplots()
    axes.fill_between(EDGES, EDGES / 2, EDGES * 2, color="0.9", label="within a factor of 2")
    for name, kind, snrs, frames in POINTS:
        decoder = jscc.preset(name).decoder(kind)
        parts = [count(decoder, esn0, frames) for esn0 in snrs]
        for esn0, (_, stated, counted) in zip(snrs, parts, strict=True):
            cells = (f"{c:.0f} for {s:.1f}" for c, s in zip(counted, stated, strict=True))
            print(f"{name}, {kind}, {esn0} dB, errors counted for those stated:", *cells, sep=" | ")
        inside, stated, counted = sum(parts)
        axes.errorbar(
            stated / inside, counted / inside, np.sqrt(counted) / inside, marker="o", label=name
        )
    axes.set(xscale="log", yscale="log", xlim=(1e-4, 1), ylim=(5e-5, 1.2))
    axes.set(xlabel="stated error probability", ylabel="share of frames that were wrong")
    axes.legend()
    figure.savefig(PICTURE, dpi=100)


if __name__ == "__main__":
    main()
