"""A burst, built from docs/reference/burst-format.md alone."""

import binascii
import re
from functools import reduce
from pathlib import Path

import numpy as np
from gnuradio import filter

PAGE = (Path(__file__).parents[1] / "docs/reference/burst-format.md").read_text()
INDICES = [int(i) for i in re.search(r"^247 [\d\s]+", PAGE, re.MULTILINE)[0].split()]


def header(version, check, frames, first):
    word = (version << 52 | check << 40 | (frames - 1) << 32 | first).to_bytes(7, "big")
    word += binascii.crc_hqx(word, 0xFFFF).to_bytes(2, "big")
    u = np.zeros(512, int)
    u[INDICES] = np.unpackbits(np.frombuffer(word, np.uint8))
    return u @ reduce(np.kron, [np.array([[1, 0], [1, 1]])] * 9) % 2


def plain_burst(code, bits, *, first=0, version=1, sps=4, claimed_frames=None):
    fields = header(version, int(code.fingerprint[:3], 16), claimed_frames or len(bits), first)
    sent = [0] * 320
    for count, bit in enumerate([*fields, *code.encode(bits).ravel()], 1):
        sent += [bit, 0] if count % 28 == 0 else [bit]
    s = [0x6D9622 >> i & 1 for i in range(23)]
    while len(s) < len(sent):
        s.append(s[-23] ^ s[-18])
    impulses = np.zeros((len(sent) + 16) * sps)
    impulses[: len(sent) * sps : sps] = 2 * (np.array(sent) ^ s) - 1
    taps = np.array(filter.firdes.root_raised_cosine(1, sps, 1, 0.35, 12 * sps + 1))
    taps *= 0.5 * np.sqrt(sps) / np.linalg.norm(taps)
    return np.convolve(impulses, taps).astype(np.complex64)
