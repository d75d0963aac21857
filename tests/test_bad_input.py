"""Bad input gets an error that names the cause."""

import numpy as np
import pytest
from gnuradio import jscc

JOINT = {"source_length": 32, "channel_length": 64, "compressed_length": 24, "p": 0.05}
POLAR = {"source_length": 32, "channel_length": 64}


@pytest.fixture(scope="module")
def code():
    return jscc.dpolar_code(**JOINT)


@pytest.mark.parametrize(
    ("make", "keywords", "message"),
    [
        (jscc.dpolar_code, JOINT | {"source_length": 48}, "source_length is 48.*power of two"),
        (jscc.dpolar_code, JOINT | {"channel_length": 2**21}, "channel_length is 2097152"),
        (jscc.dpolar_code, JOINT | {"compressed_length": 33}, "compressed_length is 33.* 1 to 32"),
        (jscc.dpolar_code, JOINT | {"crc": 24}, "compressed_length is 24.*from 25"),
        (jscc.dpolar_code, JOINT | {"channel_crc": 33}, "channel_crc is 33.*0 to 32"),
        (jscc.dpolar_code, JOINT | {"p": 0}, "p is 0.*above 0"),
        (jscc.dpolar_code, JOINT | {"p": float("nan")}, 'p is "nan"'),
        (jscc.dpolar_code, JOINT | {"p": "0.1"}, 'p is "0.1"'),
        (jscc.dpolar_code, JOINT | {"design_esn0": 1e9}, "design_esn0 is 1000000000"),
        (jscc.dpolar_code, JOINT | {"systematic": "no"}, 'systematic is "no"'),
        (jscc.dpolar_code, JOINT | {"min_row_weight": 32}, "min_row_weight is 32.*admits 1"),
        (jscc.dpolar_code, JOINT | {"high_entropy_set": [1]}, "size of high_entropy_set is 1"),
        (jscc.dpolar_code, JOINT | {"construction": "best"}, 'construction is "best".*gaussian'),
        (jscc.dpolar_code, JOINT | {"construction": "joint", "systematic": True}, "systematic"),
        (jscc.dpolar_code, POLAR | {"channel_length": 8, "p": 0.3}, "p is 0.3.*only 8 fit"),
        (jscc.pac_code, JOINT | {"polynomial": "011"}, 'polynomial is "011".*starts with 1'),
        (jscc.pac_code, JOINT | {"polynomial": 1011}, "polynomial is 1011.*a string"),
        (jscc.polar_code, POLAR | {"source_length": 0}, "source_length is 0"),
        (jscc.polar_code, POLAR | {"source_length": 1.5}, "source_length is 1.5"),
        (jscc.polar_code, POLAR | {"channel_length": 35, "crc": 8}, "is 35.*at least 40"),
        (jscc.polar_code, POLAR | {"systematic": True, "polynomial": "11"}, "systematic is true"),
        (jscc.ranked_code, POLAR, "p and sample"),
        (jscc.ranked_code, POLAR | {"p": 0.1, "mask": [1]}, "so weight_distribution must"),
        (jscc.ranked_code, POLAR | {"p": 0.1, "sample": np.zeros(32)}, "p is given"),
        (jscc.ranked_code, POLAR | {"sample": np.zeros((0, 32))}, "sample is empty"),
        (jscc.ranked_code, POLAR | {"sample": np.zeros(33)}, r"sample has shape \(33,\)"),
        (jscc.ranked_code, POLAR | {"weight_distribution": [1] * 33}, "sum of weight_dist.* is 33"),
        (jscc.ranked_code, POLAR | {"p": 0.1, "channel_length": 8}, "channel_length is 8"),
    ],
)
def test_impossible_parameters(make, keywords, message):
    with pytest.raises(ValueError, match=message):
        make(**keywords)


def test_an_index_set_may_be_any_iterable():
    sets = ([3, 1], (1, 3), {1, 3}, range(1, 4, 2), np.array([1, 3]), iter([1, 3]))
    codes = {jscc.polar_code(source_length=2, channel_length=4, information_set=s) for s in sets}
    assert len(codes) == 1


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("scl", {"list_size": 0}, "list_size is 0.*1 to 8192"),
        ("scl", {"list_size": 8193}, "list_size is 8193"),
        ("scl", {"size": 4}, '"size".*takes: list_size'),
        ("viterbi", {}, 'decoder is "viterbi".*scl'),
        ("adaptive-scl", {}, "needs a code with a CRC"),
    ],
)
def test_impossible_decoders(code, name, options, message):
    with pytest.raises(ValueError, match=message):
        code.decoder(name, **options)


def test_j_scl_on_a_systematic_code_offers_the_others():
    with pytest.raises(ValueError, match="separate-scl.*J-SCL does not apply to a systematic"):
        jscc.dpolar_code(**JOINT, systematic=True).decoder("scl")


def test_a_decoder_that_would_not_fit_is_refused():
    code = jscc.polar_code(source_length=2, channel_length=2**20, information_set=[1, 2])
    with pytest.raises(ValueError, match="list_size is 4096.*limit is 4096"):
        code.decoder(list_size=4096)


def test_other_mistakes(code, monkeypatch):
    with pytest.raises(ValueError, match='preset is "nope".*dpolar-512'):
        jscc.preset("nope")
    with pytest.raises(ValueError, match="use decompress"):
        jscc.source_code(source_length=8, p=0.1).decoder()
    with pytest.raises(ValueError, match="side is given.*polar code cannot use"):
        jscc.polar_code(**POLAR).decoder().decode(np.ones(64), side=np.ones(32))
    with pytest.raises(ValueError, match="soft is true"):
        code.decoder("scl").decode(np.ones(64), soft=True)
    monkeypatch.setenv("GR_JSCC_SIMD", "MMX")
    with pytest.raises(ValueError, match=f"GR_JSCC_SIMD is MMX.*{jscc.simd_targets()[0]}"):
        code.decoder()


@pytest.mark.parametrize(
    ("bits", "error", "message"),
    [
        (np.zeros(31), ValueError, r"bits has shape \(31,\).*\(..., 32\)"),
        (np.zeros((32, 2)), ValueError, r"shape \(32, 2\)"),
        (1, ValueError, r"shape \(\)"),
        ([[0] * 32, [0]], ValueError, "ragged"),
        (np.eye(32, dtype=np.uint8)[3:5] * 2, ValueError, r"bits\[0, 3\] is 2"),
        (np.full(32, 256), ValueError, r"bits\[0\] is 256"),
        (np.full(32, -1), ValueError, "is -1"),
        (np.full(32, 0.5), ValueError, "is 0.5"),
        (np.full(32, np.nan), ValueError, "is nan"),
        ("0" * 32, TypeError, "dtype"),
    ],
)
def test_bad_bits(code, bits, error, message):
    with pytest.raises(error, match=message):
        code.encode(bits)


def test_bad_llrs(code):
    decoder = code.decoder()
    with pytest.raises(ValueError, match=r"llr has shape \(63,\)"):
        decoder.decode(np.zeros(63))
    with pytest.raises(ValueError, match=r"side has shape \(32,\).*\(2, 32\)"):
        decoder.decode(np.zeros((2, 64)), side=np.zeros(32))
    with pytest.raises(TypeError, match="complex"):
        decoder.decode(np.zeros(64, complex))
    with pytest.raises(TypeError, match="uint8.*signed LLRs"):
        decoder.decode(code.encode(np.zeros(32)))
