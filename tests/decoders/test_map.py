"""With a list that holds every path, list decoding is MAP decoding."""

import ctypes
import json
import math
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import jscc
from textbook import all_blocks, cost, document, prior_llr, transmit

JOINT = {"source_length": 8, "channel_length": 16, "compressed_length": 6, "p": 0.2}
CODES = {
    "polar": lambda: jscc.polar_code(source_length=6, channel_length=16),
    "one bit": lambda: jscc.polar_code(source_length=1, channel_length=1),
    "systematic": lambda: jscc.polar_code(
        source_length=5, channel_length=16, crc=3, systematic=True
    ),
    "shortened": lambda: jscc.polar_code(
        source_length=6, channel_length=43, polynomial="1011", rate_matching="shorten"
    ),
    "punctured": lambda: jscc.polar_code(
        source_length=6, channel_length=100, polynomial="1" * 33, rate_matching="puncture"
    ),
    "dpolar": lambda: jscc.dpolar_code(**JOINT),
    "dpolar with CRCs": lambda: jscc.dpolar_code(**JOINT, crc=2, channel_crc=1),
    "pac": lambda: jscc.pac_code(**JOINT, polynomial="1101", crc=2),
    "pac, dense": lambda: jscc.pac_code(**JOINT | {"p": 0.8}, construction="joint"),
}


@pytest.fixture(scope="module")
def insides(tmp_path_factory):
    """The functions of inspect.cc, linked to the library that is under test."""
    here, built = Path(__file__).parent, tmp_path_factory.mktemp("inspect") / "inspect.so"
    root, library = here.parents[1], Path(jscc.__file__).parents[3] / "lib"
    command = ["c++", "-std=c++17", "-shared", "-fPIC", f"-I{root}/lib", f"-I{root}/include"]
    command += [here / "inspect.cc", f"-L{library}", "-lgnuradio-jscc", "-o", built]
    subprocess.run(command, check=True)
    return ctypes.CDLL(str(built))


def assert_is_map(result, costs):
    """`costs` has a row for each frame, and a column for each block. Blocks may tie."""
    chosen = result.bits @ (1 << np.arange(result.bits.shape[1])[::-1])
    np.testing.assert_allclose(costs[np.arange(len(costs)), chosen], costs.min(axis=1), atol=3e-3)
    return costs.min(axis=1)


def test_the_papers_example(insides):
    """H = {1, 3} and A = {2, 4}, counting from 1, give J = {2, 5} and W = {3, 6}."""
    code = jscc.dpolar_code(
        source_length=4, channel_length=4, p=0.1, high_entropy_set=[0, 2], information_set=[1, 3]
    )
    letters = ctypes.create_string_buffer(9)
    insides.joint_steps(code.to_json().encode(), letters)
    steps = dict(enumerate(letters.value.decode(), start=1))
    assert {i for i in steps if steps[i] == "J"} == {2, 5}
    assert {i for i in steps if steps[i] == "S"} == {3, 6}
    assert len(steps) == 6


@pytest.mark.parametrize("make", CODES.values(), ids=CODES)
def test_a_full_list_is_map(make, engine):
    code = make()
    blocks = all_blocks(code.source_length)
    _, llr = transmit(code, -6, 20, seed=1)
    costs = cost(llr[:, None], code.encode(blocks))
    decoder = code.decoder("scl", list_size=512, engine=engine)
    side = None
    if decoder.accepts_side:
        side = np.random.default_rng(2).normal(0, 1, (20, code.source_length))
        side[:10] = 0
        costs += cost(side[:, None] + prior_llr(code.parameters["p"]), blocks)
    if code.parameters.get("rate_matching") == "puncture":
        costs += (128 - code.channel_length) * np.log(2)
    result = decoder.decode(llr, side=side)
    np.testing.assert_allclose(result.metric, assert_is_map(result, costs), atol=1e-2)


@pytest.mark.parametrize("polynomial", ["1", "1011"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_a_full_list_is_map_for_the_ranked_code(polynomial, shuffled, engine):
    """Its prior gives each count of digits its true probability, shared evenly among its ranks."""
    n, p = 7, 0.2
    positions = np.random.default_rng(3).permutation(16)[:9] if shuffled else None
    code = jscc.ranked_code(
        source_length=n, channel_length=16, p=p, crc=2, polynomial=polynomial, positions=positions
    )
    blocks = all_blocks(n)
    order = sorted(range(2**n), key=lambda i: (blocks[i].sum(), blocks[i, ::-1].tolist()))
    digits = np.array([order.index(i).bit_length() for i in range(2**n)])
    exact = np.exp(-cost(np.full(n, prior_llr(p)), blocks))
    prior = (np.bincount(digits, exact) / np.bincount(digits))[digits]

    _, llr = transmit(code, -4, 40, seed=1)
    costs = cost(llr[:, None], code.encode(blocks)) - np.log(prior)
    result = code.decoder(list_size=512, engine=engine).decode(llr)
    np.testing.assert_allclose(result.metric, assert_is_map(result, costs), atol=1e-2)


@pytest.mark.parametrize(("polynomial", "crc"), [("1", 0), ("1101", 0), ("1101", 2)])
def test_decompression_finds_the_lightest_block(polynomial, crc, target):
    code = jscc.source_code(
        source_length=8, compressed_length=5, p=0.2, polynomial=polynomial, crc=crc
    )
    blocks = all_blocks(8)
    compressed = code.compress(blocks)
    result = code.decompress(compressed, list_size=32)
    np.testing.assert_array_equal(code.compress(result.bits), compressed)
    lightest = [blocks[(compressed == c).all(axis=1)].sum(axis=1).min() for c in compressed]
    np.testing.assert_array_equal(result.bits.sum(axis=1), lightest)


def test_nested_source_metric_is_the_exact_marginal(engine, insides):
    code = jscc.pac_code(
        source_length=8,
        channel_length=16,
        p=0.2,
        crc=2,
        polynomial="1101",
        high_entropy_set=[0, 2, 3, 6],
    )
    kept = len(document(code)["high_entropy_set"])
    blocks = all_blocks(8)
    source = jscc.source_code(
        source_length=8, p=0.2, polynomial="1101", high_entropy_set=[0, 2, 3, 6]
    )
    probability = np.exp(-cost(np.full(8, prior_llr(0.2)), blocks))
    options = json.dumps({"list_size": 64, "source_list_size": 16, "engine": engine})
    llr = np.float32(transmit(code, -3, 1, seed=1)[1])
    words, metrics = np.zeros((64, kept + 2), np.uint8), np.zeros(64)
    texts = (code.to_json().encode(), options.encode())
    assert insides.nested_proposals(*texts, llr.ctypes, words.ctypes, metrics.ctypes) == 64
    for compressed, metric in zip(words, metrics, strict=True):
        marginal = probability[(source.compress(blocks) == compressed[:kept]).all(axis=1)].sum()
        # In fixed point each of the eight steps may err by 0.014 nats.
        assert metric == pytest.approx(-math.log(marginal), abs=0.11 if engine == "simd" else 3e-3)
