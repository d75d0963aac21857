"""A message code's encoder and a packet's transmitter, from docs/reference/packet-format.md."""

import functools
import itertools
import json
import math

import numpy as np

ALONE, KEY, REFERRING = 0, 1, 2


def mix(x):
    x %= 2**32
    x = (x ^ x >> 16) * 0x85EBCA6B % 2**32
    x = (x ^ x >> 13) * 0xC2B2AE35 % 2**32
    return x ^ x >> 16


def sequence(seed, count):
    return np.array([mix(seed + i // 32 * 0x9E3779B9) >> i % 32 & 1 for i in range(count)])


def crc(bits, width, polynomial, initial):
    state = initial
    for bit in bits:
        state = (state << 1) % 2**width ^ polynomial * (state >> width - 1 ^ bit)
    return [state >> i & 1 for i in reversed(range(width))]


def channel_bits(text, fraction, message, key=False, reference=None, ladder="rungs"):
    """`fraction(message, reference)` gives the model's bits."""
    code = json.loads(text)
    rungs = code[ladder]

    def plan(kind):
        bits = list(fraction(message, reference if kind == REFERRING else None))
        digits = [0, 0, *bits] if bits and kind != ALONE else bits
        return sum(rung["digits"] < len(digits) for rung in rungs), digits, kind

    index, digits, kind = plan(KEY if key else ALONE)
    if reference is not None:
        other = plan(REFERRING)
        if other[0] < index if len(rungs) > 1 else len(other[1]) < len(digits):
            index, digits, kind = other
    rung = rungs[index]
    n = rung["channel_length"]
    size = 2 ** (math.floor if rung["rate_matching"] == "repeat" else math.ceil)(math.log2(n))
    digits += [0] * (rung["digits"] - len(digits))
    v = np.zeros(size, int)
    v[rung["positions"]] = digits + crc(digits, **rung["crc"])
    u = np.convolve(v, [int(c) for c in rung["polynomial"]])[:size] % 2
    if rung["rate_matching"] == "shorten":
        u[n:] = 0
    transform = functools.reduce(np.kron, [np.array([[1, 0], [1, 1]], "f4")] * int(math.log2(size)))
    x = (u.astype("f4") @ transform).astype(int) % 2
    seed = mix(int(code["fingerprint"][:8], 16) + 4 * index + kind + 1)
    for byte in reference if kind == REFERRING else b"":
        seed = mix(seed + byte + 1)
    return (x[:n] if rung["rate_matching"] == "shorten" else np.tile(x, 2)[-n:]) ^ sequence(seed, n)


def packet_bits(text, *arguments, **keywords):
    code = json.loads(text)
    coded = channel_bits(text, *arguments, **keywords, ladder="packet_rungs")
    n, opening = len(coded), code["opening_pilots"]
    stride = next(s for s in itertools.count(391 * n // 1024) if math.gcd(s, n) == 1)
    waiting, sent = [coded[j * stride % n] for j in range(n)], []
    for i, pilot in enumerate(sequence(mix(int(code["fingerprint"][:8], 16)), n)):
        if not waiting:
            break
        gap = 1 if i < opening - 1 else min(48, 6 + 64 * (i - opening + 1) // opening)
        sent += [pilot, *waiting[:gap]]
        del waiting[:gap]
    return np.array(sent)
