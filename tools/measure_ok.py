"""Measures what `ok` is worth for the codes that judge it by the metric."""

import numpy as np
from gnuradio import jscc
from gnuradio.jscc.bench import noisy_frames

BATCH, NOISE_FRAMES = 2000, 100_000
FLAT = ("scl", "adaptive-scl")
POINTS = [
    ("pac-128", 1.5, 60_000, FLAT),
    ("pac-128", 1, 4000, ("nested-scl",)),
    ("ranked-128", 1.2, 300_000, FLAT),
    ("ranked-512", -5.65, 200_000, FLAT),
]


def measure(name: str, esn0: float, frames: int, kinds: tuple[str, ...]) -> None:
    code = jscc.preset(name)
    for kind in kinds:
        decoder, counts = code.decoder(kind), np.zeros(4, int)
        for seed in range(frames // BATCH):
            bits, llr = noisy_frames(code, esn0, BATCH, seed)
            result = decoder.decode(llr)
            wrong = (result.bits != bits).any(axis=1)
            events = wrong, wrong & result.ok, ~wrong & ~result.ok, result.list_size
            counts += np.sum(events, axis=1)
        print(
            f"{name} at {esn0} dB, {kind}: {counts[0]} errors in {frames} frames, {counts[1]} "
            f"wrong but ok, {counts[2]} right but not ok, mean list {counts[3] / frames:.1f}"
        )
    if kinds != FLAT:
        return
    decoder, rng, passed = code.decoder("scl"), np.random.default_rng(0), 0
    for _ in range(NOISE_FRAMES // BATCH):
        noise = rng.standard_normal((BATCH, code.channel_length), np.float32)
        passed += decoder.decode(noise * np.sqrt(8 * 10 ** (esn0 / 10))).ok.sum()
    print(f"{name}: {passed} of {NOISE_FRAMES} frames of noise are ok", flush=True)


if __name__ == "__main__":
    for point in POINTS:
        measure(*point)
