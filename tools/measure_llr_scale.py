"""Measures what `llr_scale="auto"` loses against true LLRs, on the same noisy frames."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import jscc
from gnuradio.jscc.bench import noisy_frames

Array = np.ndarray[Any, Any]

BATCH, STEP_DB = 1000, 0.25
# The preset, the decoder, Es/N0 in dB near FER 1e-2, and the frames.
POINTS = [
    ("ranked-512", "adaptive-scl", -6.25, 40_000),
    ("ranked-128", "adaptive-scl", 0, 40_000),
    ("dpolar-512", "scl", -4.75, 20_000),
    ("qspc-2048", "adaptive-scl", -2.25, 20_000),
]


def soft_bits(llr: Array) -> Array:
    """Eight bits, which clip at four times the root mean square."""
    return np.clip(np.round(llr * 32 / llr.std()), -127, 127)


# Each kind of input, and the dB by which its signal is raised to give about as many errors.
INPUTS: dict[str, tuple[Callable[[Array], Array], float]] = {
    "× 1e-3": (lambda llr: llr * 1e-3, 0),
    "× 1e3": (lambda llr: llr * 1e3, 0),
    "8 bits": (soft_bits, 0),
    "hard": (lambda llr: 127 * np.sign(llr), 1.75),
}


def errors(decoder: jscc.Decoder, esn0: float, frames: int, spoil: Callable[[Array], Array]) -> int:
    batches = (noisy_frames(decoder.code, esn0, BATCH, seed) for seed in range(frames // BATCH))
    return sum(int((decoder.decode(spoil(llr)).bits != x).any(axis=1).sum()) for x, llr in batches)


def main() -> None:
    for name, kind, esn0, frames in POINTS:
        plain, auto = (jscc.preset(name).decoder(kind, llr_scale=scale) for scale in (1, "auto"))
        here, below = (errors(plain, snr, frames, np.asarray) for snr in (esn0, esn0 - STEP_DB))
        slope = np.log(below / here) / STEP_DB
        losses = (
            f"{label}: {gain + np.log(errors(auto, esn0 + gain, frames, spoil) / here) / slope:.2f}"
            for label, (spoil, gain) in INPUTS.items()
        )
        print(f"{name}, {here} errors at {esn0} dB, loss in dB", *losses, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
