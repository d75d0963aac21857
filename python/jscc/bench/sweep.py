"""What the simulator costs: whole sweeps against the bare decoder."""

import time
from collections.abc import Iterator

import numpy as np

from .._codes.code import preset
from ..sim import simulate
from . import Row, Settings, noisy_frames, seconds_per_call

_ESN0 = -4.5
_ROUNDS = 5


def run(settings: Settings) -> Iterator[Row]:
    decoder = preset("dpolar-512").decoder("scl", list_size=32)
    _, llr = noisy_frames(decoder.code, _ESN0, 256)

    def bare() -> float:
        return len(llr) / seconds_per_call(lambda: decoder.decode(llr), settings.seconds / _ROUNDS)

    def swept(workers: int, frames: int) -> float:
        start = time.perf_counter()
        simulate(decoder, _ESN0, frames=frames, workers=workers)
        return frames / (time.perf_counter() - start)

    # Taking turns keeps a change in the machine's speed out of the ratios.
    rounds = []
    for _ in range(_ROUNDS):
        speed = bare()
        frames = 1 + int(speed * settings.seconds)
        rounds.append((speed, swept(1, frames), swept(2, 2 * frames)))
    alone, one, two = np.median(rounds, axis=0)
    share, scaling = np.median([(b / a, c / b) for a, b, c in rounds], axis=0)
    yield Row("dpolar-512, L = 32, bare decoder", alone, "frames/s")
    yield Row("sweep, 1 worker", one, "frames/s", f"{share:.0%} of the bare decoder")
    yield Row("sweep, 2 workers", two, "frames/s", f"{scaling:.2f}× one worker")
