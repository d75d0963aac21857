"""Construction, encoding and joint decoding of QSPCs."""

import subprocess
import sys
from collections.abc import Iterable
from functools import partial

import numpy as np

from .._codes.code import preset
from .._codes.djscc import DistributedCode
from .._codes.qspc import qspc_code
from . import Row, Settings, best_seconds, noisy_frames

# In a process of its own, so that the peak memory is the bound's.
_BOUND = """
import resource, sys, time
from gnuradio import jscc
start = time.perf_counter()
jscc.predict_qspc(source_length=30720, channel_length=34816, q=0.11, design_esn0=-2,
                  construction="tal-vardy", progress=sys.stderr.isatty())
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(time.perf_counter() - start, peak / (2**20 if sys.platform == "darwin" else 2**10))
"""
_KERNELS = {
    "3 x 3 kernel, length 2187": [[1, 0, 0], [1, 1, 0], [1, 0, 1]],
    "4 x 4 kernel, length 4096": [[1, 0, 0, 0], [1, 1, 0, 0], [1, 0, 1, 0], [1, 1, 1, 1]],
}


def run(settings: Settings) -> Iterable[Row]:
    timed = partial(best_seconds, seconds=settings.seconds)
    codes = {name: preset(name) for name in ("qspc-2048", "qspc-2048-side")}
    for name, kernel in _KERNELS.items():
        codes[name] = qspc_code(source_length=624, channel_length=1408, crc=16, kernel=kernel)
    for name, took in timed({name: code.redesign for name, code in codes.items()}).items():
        yield Row(f"construct {name}", took, "s")

    child = subprocess.run([sys.executable, "-c", _BOUND], stdout=subprocess.PIPE, check=True)
    seconds, mebibytes = map(float, child.stdout.split())
    yield Row(
        "upper bound, length 65536", seconds, "s", f"{mebibytes:.0f} MiB with the interpreter"
    )

    frames = {name: noisy_frames(code, -2, 256) for name, code in codes.items()}
    encoders = {name: partial(code.encode, frames[name][0]) for name, code in codes.items()}
    for name, took in timed(encoders).items():
        yield Row(f"encode {name}", frames[name][1].size / took / 1e6, "Mbit/s")
    kernels = {name: partial(codes[name].decoder().decode, frames[name][1][0]) for name in _KERNELS}
    for name, took in timed(kernels).items():
        yield Row(f"decode {name}, L = 32", 1e6 * took, "µs/frame")

    joint = preset("djscc-2048")
    assert isinstance(joint, DistributedCode)
    rng = np.random.default_rng(1)
    first = rng.random((256, joint.source_length)) < 0.5
    words = joint.encode([first, first ^ (rng.random(first.shape) < 0.11)])
    received = [rng.normal(8.0 * word - 4, 8**0.5).astype(np.float32) for word in words]  # 0 dB
    decoders = {name: partial(joint.decoder(name).decode, received) for name in joint.decoders}
    for name, took in timed(decoders).items():
        each = 1e6 * took / len(first)
        yield Row(f"decode djscc-2048, {name}, L = 32", each, "µs/frame", "both sources")
