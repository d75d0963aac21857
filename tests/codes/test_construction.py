import numpy as np
import pytest
from gnuradio import jscc
from textbook import all_blocks, document, failed, generator, transmit


def low_entropy_set(code):
    return sorted(set(range(code.source_length)) - set(document(code)["high_entropy_set"]))


def least_weight(rows):
    return min(2 ** row.bit_count() for row in rows)


@pytest.mark.parametrize("construction", ["gaussian", "density-evolution", "reed-muller"])
def test_the_textbook_8_4_code(construction):
    code = jscc.polar_code(source_length=4, channel_length=8, construction=construction)
    assert document(code)["information_set"] == [3, 5, 6, 7]


def test_reed_muller_profile():
    code = jscc.polar_code(source_length=64, channel_length=128, construction="reed-muller")
    assert document(code)["information_set"] == [i for i in range(128) if i.bit_count() >= 4]


def test_density_evolution_orders_a_small_source_as_enumeration_does():
    p, blocks = 0.11, all_blocks(16)
    weights = blocks.sum(axis=1)
    index = (blocks @ generator(16) % 2) @ (1 << np.arange(16)[::-1])
    joint = np.bincount(index, p**weights * (1 - p) ** (16 - weights))
    errors = np.array([joint.reshape(2**i, 2, -1).sum(axis=2).min(axis=1).sum() for i in range(16)])
    for kept in range(1, 16):
        code = jscc.source_code(source_length=16, compressed_length=kept, p=p, min_row_weight=1)
        best = np.sort(errors)[: 16 - kept].sum()
        assert errors[low_entropy_set(code)].sum() == pytest.approx(best)


@pytest.mark.parametrize(("length", "esn0"), [(1024, -2), (8192, -1.5)])
def test_the_two_constructions_nearly_agree(length, esn0):
    code = jscc.polar_code(source_length=length // 2, channel_length=length, design_esn0=esn0)
    other = code.redesign(construction="density-evolution")
    differing = set(document(code)["information_set"]) - set(document(other)["information_set"])
    assert len(differing) < length / 200


def test_row_weight_rule():
    code = jscc.source_code(source_length=512, compressed_length=307, p=0.07)
    assert least_weight(low_entropy_set(code)) == 32
    assert least_weight(low_entropy_set(code.redesign(min_row_weight=1))) < 32
    assert least_weight(low_entropy_set(code.redesign(construction="gaussian"))) == 32


def test_row_weight_rule_does_not_ruin_a_long_code():
    """The heaviest rows alone would make it a Reed-Muller code, which no short list decodes."""
    code = jscc.source_code(source_length=4096, compressed_length=2048, p=0.07)
    bits = np.random.default_rng(1).random((100, 4096)) < 0.07
    assert not failed(code.decompress(code.compress(bits)), bits).any()


@pytest.mark.parametrize("p", [0.001, 0.02, 0.3, 0.9])
def test_default_compressed_length_suits_the_source(p):
    code = jscc.source_code(source_length=256, p=p)
    bits = np.random.default_rng(1).random((1000, 256)) < p
    assert failed(code.decompress(code.compress(bits)), bits).mean() < 0.02
    entropy = -p * np.log2(p) - (1 - p) * np.log2(1 - p)
    assert entropy < code.compressed_length / 256 < entropy + 0.25


@pytest.mark.parametrize("channel_length", [129, 160, 200, 255])
def test_any_length_does_better_than_the_power_of_two_below(channel_length):
    def errors(length):
        code = jscc.polar_code(source_length=64, channel_length=length, design_esn0=-1)
        bits, llr = transmit(code, -1, 4000, seed=1)
        return failed(code.decoder(list_size=4).decode(llr), bits).sum()

    assert errors(channel_length) < errors(128) * (1.2 if channel_length == 129 else 0.5)


@pytest.mark.parametrize("compressed_length", [None, 70, 95, 110])
def test_joint_construction_gives_the_length_asked_for(compressed_length):
    code = jscc.pac_code(
        source_length=128,
        channel_length=128,
        p=0.11,
        crc=8,
        design_esn0=2,
        construction="joint",
        compressed_length=compressed_length,
    )
    chosen = code.parameters["compressed_length"]
    assert chosen == compressed_length if compressed_length else 90 <= chosen <= 102
    assert len(document(code)["information_set"]) == chosen
    assert code.redesign() == code


def test_learning_from_a_sample():
    rng = np.random.default_rng(1)
    density = rng.choice([0.01, 0.15], (3000, 1))
    frames = (rng.random((3000, 200)) < density) ^ (np.arange(200) < 30)
    code = jscc.ranked_code(source_length=200, channel_length=400, sample=frames[:2000])
    assert code.parameters["mask"] == list(range(30))
    weights = np.array(code.parameters["weight_distribution"])
    assert weights.min() > 0
    assert weights[:11].sum() == pytest.approx(0.5, abs=0.05)

    noise = rng.normal(0, np.sqrt(8 * 0.5), (1000, 400))
    naive = jscc.ranked_code(source_length=200, channel_length=400, p=frames.mean())
    learned_errors, naive_errors = (
        failed(c.decoder().decode(4.0 * c.encode(frames[2000:]) - 2 + noise), frames[2000:]).sum()
        for c in (code, naive)
    )
    assert learned_errors < naive_errors / 3


@pytest.mark.parametrize("count", [20, 200, 5000])
def test_a_small_sample_gives_the_design_snr_of_its_model(count):
    sizes = {"source_length": 512, "channel_length": 1024}
    frames = np.random.default_rng(1).random((count, 512)) < 0.07
    learned, known = jscc.ranked_code(**sizes, sample=frames), jscc.ranked_code(**sizes, p=0.07)
    expected = known.parameters["design_esn0"]
    assert learned.parameters["design_esn0"] == pytest.approx(expected, abs=0.7)
