"""Times other projects' polar decoders."""

import json
import math
import re
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from gnuradio import blocks, fec, gr

from .. import polar_code
from . import Timing, noisy_frames


@dataclass(frozen=True)
class ChannelCode:
    length: int
    message_length: int
    list_size: int
    esn0: float
    crc: int = 0
    """It counts inside the message, as in AFF3CT. With a CRC, the list is adaptive."""

    def __str__(self) -> str:
        return f"({self.length}, {self.message_length}), L = {self.list_size}"


def time_gr_fec(peer: ChannelCode, seconds: float) -> float:
    """Seconds a frame for gr-fec's list decoder, by the difference of a long and a short run."""
    code = polar_code(
        source_length=peer.message_length, channel_length=peer.length, design_esn0=peer.esn0
    )
    frozen = sorted(set(range(peer.length)) - set(json.loads(code.to_json())["information_set"]))
    levels = peer.length.bit_length() - 1
    reversal = [int(f"{i:0{levels}b}"[::-1], 2) for i in range(peer.length)]  # gr-fec's order

    def run(frames: int) -> float:
        llr = noisy_frames(code, peer.esn0, frames)[1][:, reversal]
        decoder = fec.polar_decoder_sc_list.make(
            peer.list_size, peer.length, peer.message_length, frozen, [0] * len(frozen)
        )
        top, sink = gr.top_block(), blocks.vector_sink_b()
        top.connect(
            blocks.vector_source_f(llr.ravel().tolist()),
            fec.decoder(decoder, gr.sizeof_float, gr.sizeof_char),
            sink,
        )
        start = time.perf_counter()
        top.run()
        return (time.perf_counter() - start) * frames * peer.message_length / len(sink.data())

    short = run(4)
    more = max(math.ceil(seconds * 4 / short), 12)
    return (run(4 + more) - short) / more


def _run_aff3ct(program: Path, peer: ChannelCode, seconds: float, mode: list[str]) -> str:
    kind = "ASCL" if peer.crc else "SCL" if peer.list_size > 1 else "SC"
    command = [str(program.absolute()), "-C", "POLAR", "-t", "1", "--sim-stats", "--no-colors"]
    command += ["-K", str(peer.message_length), "-N", str(peer.length)]
    command += ["-E", "ESN0", "-m", str(peer.esn0), "-M", str(peer.esn0)]
    command += ["-e", str(10**9), "--sim-stop-time", str(math.ceil(seconds)), "--ter-freq", "0"]
    command += ["--chn-implem", "FAST", "--src-implem", "FAST"]
    command += ["--dec-type", kind, "--dec-implem", "FAST", *mode]
    command += ["-L", str(peer.list_size)] if peer.list_size > 1 else []
    command += ["--crc-poly", "16-CCITT", "--crc-implem", "FAST"] if peer.crc else []
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    return done.stdout + done.stderr


def aff3ct_modes(peer: ChannelCode) -> list[str]:
    """Its SIMD modes: the lanes share one frame, or hold a frame each."""
    return ["intra-frame", "inter-frame"] if peer.list_size == 1 else ["intra-frame"]


def time_aff3ct(
    program: Path, peer: ChannelCode, mode: str, seeds: Iterator[int], seconds: float
) -> Timing:
    """AFF3CT's fast 32-bit decoder, by its own timing of the decoder alone."""
    simd, batch = ("INTER", 16) if mode == "inter-frame" else ("INTRA", 1)
    options = ["--dec-simd", simd, "-F", str(batch), "--sim-seed", str(next(seeds))]
    output = _run_aff3ct(program, peer, seconds, options)
    rows = [[cell.strip() for cell in re.split(r"\|+", line)] for line in output.splitlines()]
    try:
        counts = next(row for row in rows if len(row) > 6 and not row[0].startswith("#"))
        task = next(row for row in rows if row[1:2] == ["decode_siho"])
        frames, calls, latency = int(float(counts[2])), int(float(task[3])), float(task[9])
        return Timing(latency * 1e-6 * calls / frames, frames, int(counts[4]))
    except (StopIteration, ValueError, IndexError, ZeroDivisionError):
        raise ValueError(
            f"--aff3ct is {program}, but must be the program of AFF3CT 3.0. It printed: "
            f"{output[-300:]!r}"
        ) from None
