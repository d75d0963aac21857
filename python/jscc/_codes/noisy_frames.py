"""A quick batch of frames, for training and for timing."""

import numpy as np

from .._support.arrays import Bits, Llrs
from .code import Code


def noisy_frames(code: Code, esn0: float, frames: int, seed: int = 1) -> tuple[Bits, Llrs]:
    """Frames from the code's own model, and their LLRs after BPSK and AWGN at Es/N0 in dB."""
    rng = np.random.default_rng(seed)
    ones = rng.random((frames, code.source_length)) < code.parameters.get("p", 0.5)
    bits = ones.astype(np.uint8)
    mean = np.float32(4 * 10 ** (esn0 / 10))
    noise = rng.standard_normal((frames, code.channel_length), dtype=np.float32)
    return bits, np.where(code.encode(bits), mean, -mean) + np.sqrt(2 * mean) * noise
