"""Sends 10 million frames through one flowgraph, and then stops and restarts it 30 times.

Run it as `./run python tools/soak.py`. It fails if memory, threads or open files pile up.
"""

import ctypes
import os
import time
from pathlib import Path

import numpy as np
from gnuradio import gr, jscc


def holdings() -> tuple[float, int, int]:
    """Resident MiB, threads and open files."""
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    threads, files = (len(os.listdir(f"/proc/self/{what}")) for what in ("task", "fd"))
    return pages * os.sysconf("SC_PAGESIZE") / 2**20, threads, files


def check(what: str, held: list[tuple[float, int, int]]) -> None:
    print(what, *(f"{memory:.0f}" for memory, _, _ in held), "MiB", flush=True)
    first, last = np.median(held[: len(held) // 3], 0), np.median(held[-len(held) // 3 :], 0)
    if (last > first + np.array([10, 0, 0])).any():
        raise SystemExit(f"MiB, threads and files went from {first} to {last}")


def main() -> None:
    code = jscc.preset("ranked-128")
    top, errors = gr.top_block(), jscc.ber_sink_b(code.source_length)
    bits = jscc.bernoulli_source_b(code.parameters["p"], seed=1)
    decoder = jscc.decoder_fb(code.decoder("adaptive-scl"), threads=2)
    top.connect(bits, jscc.encoder_bb(code), jscc.bpsk_awgn_bf(3, seed=1), decoder, (errors, 1))
    top.connect(bits, errors)

    def after(frames: int) -> tuple[float, int, int]:
        goal = errors.frames() + frames
        while errors.frames() < goal:
            time.sleep(0.01)
        return holdings()

    top.start()
    running = [after(1_000_000) for _ in range(10)]
    stopped = []
    for _ in range(30):
        top.stop()
        top.wait()
        time.sleep(0.1)  # a joined thread is listed a moment longer
        # Each new thread may get another of glibc's heaps, which keep what was freed.
        ctypes.CDLL(None).malloc_trim(0)
        stopped.append(holdings())
        top.start()
        after(50_000)
    top.stop()
    top.wait()

    check("after each million frames:", running)
    check("after each stop:", stopped)
    print(f"{errors.frame_errors()} of {errors.frames()} frames were wrong")
    if errors.fer() > 1e-4:
        raise SystemExit("the streams fell out of step")


if __name__ == "__main__":
    main()
