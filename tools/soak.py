"""Sends 10 million frames through one flowgraph, and then stops and restarts it 30 times. Then it
does the same with 20,000 packets.

Run it as `./run python tools/soak.py [frames] [packets]`. It fails if memory, threads or open files
pile up.
"""

import ctypes
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import analog, blocks, gr, jscc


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


def soak(top: gr.top_block, count: Callable[[], int], each_round: int) -> None:
    """`count` tells how much has arrived, and may start again from 0 with the flowgraph."""

    def after(more: int) -> tuple[float, int, int]:
        seen, last = 0, count()
        while seen < more:
            time.sleep(0.01)
            now = count()
            seen, last = seen + max(now - last, 0), now
        return holdings()

    top.start()
    running = [after(each_round) for _ in range(10)]
    stopped = []
    for _ in range(30):
        top.stop()
        top.wait()
        time.sleep(0.1)  # a joined thread is listed a moment longer
        # Each new thread may get another of glibc's heaps, which keep what was freed.
        ctypes.CDLL(None).malloc_trim(0)
        stopped.append(holdings())
        top.start()
        after(each_round // 20)
    top.stop()
    top.wait()
    check(f"after each {each_round}:", running)
    check("after each stop:", stopped)


def frames() -> None:
    code = jscc.preset("ranked-128")
    top, errors = gr.top_block(), jscc.ber_sink_b(code.source_length)
    bits = jscc.bernoulli_source_b(code.parameters["p"], seed=1)
    decoder = jscc.decoder_fb(code.decoder("adaptive-scl"), threads=2)
    top.connect(bits, jscc.encoder_bb(code), jscc.bpsk_awgn_bf(3, seed=1), decoder, (errors, 1))
    top.connect(bits, errors)
    soak(top, errors.frames, 1_000_000)
    print(f"{errors.frame_errors()} of {errors.frames()} frames were wrong")
    if errors.fer() > 1e-4:
        raise SystemExit("the streams fell out of step")


def packets() -> None:
    """Keys and other messages of several lengths, back to back, in fresh noise at 0 dB."""
    code, rng = jscc.message_code(esn0=-1, max_length=8), np.random.default_rng(1)
    sent = [jscc.transmit_packet(code, rng.bytes(n % 9), key=n % 5 == 0) for n in range(100)]
    top, add, receiver = gr.top_block(), blocks.add_cc(), jscc.packet_receiver(code.decoder())
    top.connect(blocks.vector_source_c(np.concatenate(sent), True), add, receiver)
    top.connect(analog.noise_source_c(analog.GR_GAUSSIAN, 1, 1), (add, 1))
    soak(top, lambda: receiver.status().packets, 2000)


if __name__ == "__main__":
    SOAKS = {"frames": frames, "packets": packets}
    for name in sys.argv[1:] or SOAKS:
        SOAKS.get(name, lambda: sys.exit(__doc__))()
