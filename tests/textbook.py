"""The papers' definitions, written with matrices and by brute force, to test against."""

import itertools
import json
from functools import cache

import numpy as np


@cache
def generator(length):
    matrix = np.ones((1, 1), dtype=int)
    while len(matrix) < length:
        matrix = np.kron([[1, 0], [1, 1]], matrix)
    return matrix


def toeplitz(polynomial, length):
    return sum(int(c) * np.eye(length, k=k, dtype=int) for k, c in enumerate(polynomial))


def crc_bits(bits, definition):
    """The remainder of a long division, for each row."""
    if not definition:
        return np.zeros((len(bits), 0), dtype=int)
    width = definition["width"]
    divisor = 1 << width | definition["polynomial"]
    remainders = []
    for row in bits:
        value = int("".join(map(str, row)), 2) << width ^ definition["initial"] << len(row)
        while value.bit_length() > width:
            value ^= divisor << (value.bit_length() - width - 1)
        remainders.append([value >> k & 1 for k in reversed(range(width))])
    return np.array(remainders)


def document(code):
    return json.loads(code.to_json())


def all_blocks(length):
    return np.array(list(itertools.product((0, 1), repeat=length)), dtype=np.uint8)


def cost(llr, bits):
    """−ln P(bits), for LLRs that are positive for 1."""
    return np.logaddexp(0, np.where(bits, -llr, llr)).sum(axis=-1)


def prior_llr(p):
    return np.log(p / (1 - p))


def transmit(code, esn0, frames, seed, p=None):
    """Frames from the code's model, and their LLRs after BPSK and AWGN."""
    rng = np.random.default_rng(seed)
    p = code.parameters.get("p", 0.5) if p is None else p
    bits = (rng.random((frames, code.source_length), dtype=np.float32) < p).astype(np.uint8)
    variance = 1 / (2 * 10 ** (esn0 / 10))
    noise = rng.standard_normal((frames, code.channel_length), dtype=np.float32)
    received = 2 * code.encode(bits).astype(np.float32) - 1 + noise * np.float32(variance**0.5)
    return bits, received * np.float32(2 / variance)


def failed(result, bits):
    return (result.bits != bits).any(axis=-1)
