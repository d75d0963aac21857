"""A quick batch of frames, for training and for timing."""

import numpy as np

from .._support.arrays import Bits, Llrs
from .code import Code, single_source


def noisy_frames(code: Code, esn0: float, frames: int, seed: int = 1) -> tuple[Bits, Llrs]:
    """Frames from the code's own model, and their LLRs after BPSK and AWGN at Es/N0 in dB."""
    rng, model = np.random.default_rng(seed), single_source(code)
    bits = model.from_uniforms(rng.random((frames, model.uniforms)))
    mean = np.float32(4 * 10 ** (esn0 / 10))
    noise = rng.standard_normal((frames, code.channel_length), dtype=np.float32)
    return bits, np.where(code.encode(bits), mean, -mean) + np.sqrt(2 * mean) * noise
