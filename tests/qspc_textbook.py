"""Jin and Yang's code, written with matrices as in their equations 20 to 24."""

import numpy as np
from textbook import crc_bits, document

KERNELS = {
    "3": [[1, 0, 0], [1, 1, 0], [1, 0, 1]],
    "3-dense": [[1, 1, 1], [1, 0, 1], [0, 1, 1]],
    "4": [[1, 0, 0, 0], [1, 1, 0, 0], [1, 0, 1, 0], [1, 1, 1, 1]],
    "4-dense": [[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 1, 0], [1, 1, 0, 1]],
}


def _eliminate(matrix, columns):
    rows, done = np.array(matrix, np.uint8), 0
    for column in range(columns):
        pivots = done + np.flatnonzero(rows[done:, column])
        if len(pivots):
            rows[[done, pivots[0]]] = rows[[pivots[0], done]]
            rows[(rows[:, column] == 1) & (np.arange(len(rows)) != done)] ^= rows[done]
            done += 1
    return rows, done


def rank(matrix):
    return _eliminate(matrix, np.shape(matrix)[1])[1]


def inverse(matrix):
    rows, found = _eliminate(np.hstack([matrix, np.eye(len(matrix))]), len(matrix))
    assert found == len(matrix)
    return rows[:, len(matrix) :].astype(int)


def mother_generator(code):
    kernel = np.array(code.parameters.get("kernel", [[1, 0], [1, 1]]))
    matrix = kernel
    while len(matrix) < code.source_length + code.parameters["crc"] + code.channel_length:
        matrix = np.kron(kernel, matrix)
    return matrix


def mother_codewords(code, bits):
    systematic = np.hstack([bits, crc_bits(bits, document(code)["crc"])])
    swapped = mother_generator(code).copy()
    parity = len(swapped) - systematic.shape[1]
    early = [i for i in code.information_set if i < parity]
    late = [i for i in range(parity, len(swapped)) if i not in code.information_set]
    for first, second in zip(early, late, strict=True):
        swapped[second] ^= swapped[first]
    frozen = np.random.RandomState(5489).randint(0, 2**32, parity, np.uint32) >> 31
    information = systematic @ inverse(swapped[parity:, parity:])
    return (information @ swapped[parity:] + frozen @ swapped[:parity]) % 2
