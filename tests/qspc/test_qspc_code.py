"""The encoder against the papers' matrix definition, and the code's file."""

import itertools
import json
import math
import pickle

import numpy as np
import pytest
from gnuradio import jscc
from hypothesis import given, settings
from hypothesis import strategies as st
from qspc_textbook import KERNELS, inverse, mother_codewords, rank
from textbook import all_blocks, crc_bits, document, generator


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.integers(1, 40),
    st.integers(1, 60),
    st.sampled_from([0, 4, 8]),
    st.sampled_from([None, 0.05, 0.3]),
    st.sampled_from([None, *KERNELS.values()]),
)
def test_the_encoder_is_the_matrix_definition(source_length, channel_length, crc, q, kernel):
    code = jscc.qspc_code(
        source_length=source_length, channel_length=channel_length, crc=crc, q=q, kernel=kernel
    )
    bits = np.random.default_rng(1).integers(0, 2, (8, source_length))
    words = mother_codewords(code, bits)
    systematic = np.hstack([bits, crc_bits(bits, document(code)["crc"])])
    np.testing.assert_array_equal(words[:, -source_length - crc :], systematic)
    parity = words[:, : -source_length - crc]
    np.testing.assert_array_equal(code.encode(bits), parity[:, -channel_length:])


def test_the_last_positions_are_the_quasi_uniform_set():
    """The paper's example Q(16, 4), counted from 1, in its bit-reversed codeword."""
    code = jscc.qspc_code(source_length=4, channel_length=12, q=0.2, design_esn0=3)
    reversal = [int(f"{i:04b}"[::-1], 2) for i in range(16)]
    words = mother_codewords(code, all_blocks(4))[:, reversal]
    np.testing.assert_array_equal(words[:, np.array([4, 12, 8, 16]) - 1], all_blocks(4))
    np.testing.assert_array_equal(words[:, reversal[:12]], code.encode(all_blocks(4)))


def test_the_preset_needs_its_bit_swaps():
    code = jscc.preset("qspc-2048")
    assert rank(generator(2048)[code.information_set, -640:]) < 640


def test_no_frame_is_sent_as_a_constant():
    assert 0.4 < jscc.preset("qspc-2048").encode(np.zeros(624)).mean() < 0.6


def partial_distances(kernel):
    kernel = np.array(kernel)
    return [
        ((row + all_blocks(len(kernel) - 1 - i) @ kernel[i + 1 :]) % 2).sum(axis=1).min()
        for i, row in enumerate(kernel)
    ]


def test_every_3_by_3_matrix_is_reduced_or_refused():
    accepted = 0
    for entries in all_blocks(9):
        matrix = entries.reshape(3, 3)
        orders = itertools.permutations(range(3))
        triangular = any(not np.tril(matrix[:, order], -1).any() for order in orders)
        keywords = {"source_length": 1, "channel_length": 2, "information_set": [2]}
        if rank(matrix) < 3 or triangular:
            with pytest.raises(ValueError, match=r"kernel is .*polarise"):
                jscc.qspc_code(kernel=matrix, **keywords)
            continue
        standard = np.array(jscc.qspc_code(kernel=matrix, **keywords).parameters["kernel"])
        np.testing.assert_array_equal(np.triu(standard), np.eye(3))
        assert partial_distances(standard) == partial_distances(matrix)
        orders = itertools.permutations(range(3))
        assert any(not np.tril(standard[:, o] @ inverse(matrix) % 2, -1).any() for o in orders)
        accepted += 1
    assert accepted == 168 - 48


def test_both_2_by_2_kernels_are_the_usual_one():
    usual = jscc.qspc_code(source_length=20, channel_length=30)
    for kernel in ([[1, 0], [1, 1]], [[0, 1], [1, 1]]):
        assert usual.redesign(kernel=kernel).fingerprint == usual.fingerprint


@pytest.mark.parametrize(
    "keywords",
    [
        {"q": 0.1, "crc": 8},
        {"p": 0.2, "design_esn0": math.inf, "construction": "tal-vardy"},
        {"kernel": [[1, 1, 0], [1, 0, 1], [1, 1, 1]]},
        {"side_distribution": [[0.5, 0.2], [0, 0.3]]},
        {"information_set": range(44, 64)},
    ],
)
def test_a_code_survives_its_file_and_its_parameters(keywords, tmp_path):
    code = jscc.qspc_code(source_length=20, channel_length=30, **keywords)
    code.save(tmp_path / "code.json")
    loaded = jscc.load_code(tmp_path / "code.json")
    for copy in (loaded, pickle.loads(pickle.dumps(code)), loaded.redesign()):
        assert isinstance(copy, jscc.QspcCode)
        assert copy == code


def test_the_fingerprint_covers_the_kernel():
    keywords = {"source_length": 4, "channel_length": 12, "information_set": [11, 13, 14, 15]}
    kernels = (None, KERNELS["4"], [[1, 0, 0, 0], [1, 1, 0, 0], [0, 1, 1, 0], [1, 1, 1, 1]])
    assert len({jscc.qspc_code(kernel=k, **keywords).fingerprint for k in kernels}) == 3


def test_loading_never_constructs():
    stored = document(jscc.preset("qspc-2048-side"))
    edited = jscc.parse_code(json.dumps(stored | {"design_esn0": 9, "q": 0.3}))
    assert edited.information_set == stored["information_set"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"q": 1.5}, "q is 1.5, but must be a number from 0 to 1"),
        ({"p": 0}, "p is 0, but"),
        ({"design_esn0": math.nan}, 'design_esn0 is "nan", but'),
        ({"channel_length": 0}, "channel_length is 0, but"),
        ({"channel_length": 2**20}, "channel_length is 1048596, but must be at most 1048576"),
        ({"channel_length": 600000, "kernel": KERNELS["3"]}, "at most 531441"),
        ({"kernel": np.tri(5)}, "kernel is .* 2 to 4 rows"),
        ({"kernel": [[1, 0], [2, 1]]}, "kernel is .* 0 and 1"),
        ({"kernel": [[1, 0], [1]]}, "kernel is .* square"),
        ({"q": 0.1, "side_distribution": [0.5, 0.5]}, "q is 0.1, but must be left out"),
        ({"information_set": [63]}, "size of information_set is 1, but must be 20"),
        ({"information_set": range(20)}, "index of information_set is 0, but must be at least 14"),
    ],
)
def test_bad_keywords(keywords, message):
    for make in (jscc.qspc_code, jscc.predict_qspc):
        with pytest.raises(ValueError, match=message):
            make(**{"source_length": 20, "channel_length": 30} | keywords)
