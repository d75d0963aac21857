"""Distributed codes, their rate region, and the papers' baselines."""

import itertools
import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import jscc
from gnuradio.jscc.experiments._qspc_baselines import Classic, ClassicPair, SeparatePair
from gnuradio.jscc.sim._link import link
from textbook import all_blocks, cost, document, failed

PAIR = [[0.445, 0.055], [0.055, 0.445]]
# A biased source, an uneven copy of it, and a noisy AND of the two.
THREE = np.einsum(
    "a,ab,abc->abc",
    [0.6, 0.4],
    [[0.95, 0.05], [0.15, 0.85]],
    [[[0.97, 0.03], [0.97, 0.03]], [[0.97, 0.03], [0.03, 0.97]]],
)


def entropy(mass):
    mass = np.ravel(mass)
    return -(mass * np.log2(mass)).sum()


def draw(distribution, shape, seed=1):
    mass = np.ravel(distribution)
    outcomes = np.random.default_rng(seed).choice(len(mass), shape, p=mass)
    return list(np.array(np.unravel_index(outcomes, np.shape(distribution)), np.uint8))


def send(code, frames, esn0, seed=1):
    bits = draw(code.parameters["distribution"], (frames, code.source_length), seed)
    rng, means = np.random.default_rng(seed + 1), 4 * 10 ** (np.resize(esn0, len(bits)) / 10)
    words = zip(code.encode(bits), means, strict=True)
    return bits, [rng.normal(mean * (2.0 * word - 1), (2 * mean) ** 0.5) for word, mean in words]


def error_rates(decoder, bits, llr):
    return [failed(*pair).mean() for pair in zip(decoder.decode(llr), bits, strict=True)]


def test_the_preset_is_the_two_others():
    code = jscc.preset("djscc-2048")
    assert code.codes == [jscc.preset("qspc-2048"), jscc.preset("qspc-2048-side")]
    assert (code.source_length, code.channel_lengths) == (624, [1408, 704])
    assert error_rates(code.decoder(), *send(code, 20, 0.5)) == [0, 0]


def test_later_sources_decode_below_their_own_entropy():
    lengths, snrs = [1100, 440, 240], [1, 3, 5]
    code = jscc.djscc_code(
        source_length=512, channel_lengths=lengths, distribution=THREE, design_esn0=snrs, crc=16
    )
    for i in (1, 2):  # even a noiseless channel could not carry them alone
        assert lengths[i] < 512 * entropy(np.moveaxis(THREE, i, 0).sum(axis=(1, 2)))
    assert max(error_rates(code.decoder("adaptive-scl"), *send(code, 200, snrs))) < 0.05


@pytest.mark.parametrize("order", itertools.permutations(range(3)))
def test_each_source_is_the_map_estimate_given_those_before(order):
    code = jscc.djscc_code(
        source_length=5, channel_lengths=[6, 3, 11], distribution=THREE, order=order
    )
    _, llr = send(code, 20, -2)
    results, blocks = code.decoder().decode(llr), all_blocks(5)
    for turn, source in enumerate(order):
        mass = np.einsum(THREE, range(3), [*order[:turn], source])
        odds = mass[tuple(results[earlier].bits for earlier in order[:turn])]
        prior = np.broadcast_to(np.log(odds[..., 1] / odds[..., 0]), (20, 5))
        costs = cost(llr[source][:, None], code.codes[source].encode(blocks))
        costs += cost(prior[:, None], blocks)
        chosen = costs[range(20), results[source].bits @ 2 ** np.arange(5)[::-1]]
        np.testing.assert_allclose(chosen, costs.min(axis=1), atol=0.01)  # blocks may tie


def test_a_source_that_fails_its_crc_is_not_believed():
    same = [[0.4999, 0.0001], [0.0001, 0.4999]]
    code = jscc.djscc_code(source_length=64, channel_lengths=[256, 256], distribution=same, crc=16)
    bits, llr = send(code, 40, [3, 10])
    llr[0][::2] = np.random.default_rng(3).normal(0, 2, (20, 256))
    first, second = code.decoder().decode(llr)
    np.testing.assert_array_equal(first.ok, np.arange(40) % 2)
    believed = code.codes[1].decoder().decode(llr[1], side=(2.0 * first.bits - 1) * math.log(4999))
    alone = code.codes[1].decoder().decode(llr[1], side=np.zeros((40, 64)))
    np.testing.assert_allclose(second.metric[::2], alone.metric[::2], atol=1e-3)
    np.testing.assert_allclose(second.metric[1::2], believed.metric[1::2], atol=1e-3)
    assert not failed(second, bits[1]).any()


def test_the_third_source_still_uses_the_first_when_the_second_fails():
    chain = np.einsum("ab,ac->abc", PAIR, [[0.98, 0.02], [0.02, 0.98]])
    code = jscc.djscc_code(
        source_length=256, channel_lengths=[512, 300, 130], distribution=chain, crc=16
    )
    bits, llr = send(code, 30, 6)
    llr[1][:] = 0
    assert error_rates(code.decoder(), bits, llr) == [0, 1, 0]


@pytest.mark.parametrize("distribution", [[[0.5, 0], [0, 0.5]], [[0.7, 0.3], [0, 0]]])
def test_impossible_outcomes_are_allowed(distribution):
    code = jscc.djscc_code(source_length=50, channel_lengths=[120, 99], distribution=distribution)
    assert error_rates(code.decoder(), *send(code, 10, 8)) == [0, 0]


def time_shared(**changes):
    keywords = {"source_length": 600, "channel_lengths": [880, 720], "share": 0.7, "crc": 16}
    keywords |= {"distribution": PAIR, "order": [[0, 1], [1, 0]], "design_esn0": 3}
    return jscc.djscc_code(**keywords | changes)


def test_time_sharing_reaches_rates_that_neither_order_does():
    code = time_shared(channel_lengths=[590, 590], share=None, design_esn0=math.inf)
    assert max(code.channel_lengths) < code.source_length  # too few for whichever came first
    assert max(error_rates(code.decoder(), *send(code, 100, 20))) < 0.1


def test_a_time_shared_source_has_an_ordinary_code():
    code = time_shared()
    bits, llr = send(code, 500, 7)  # more than one round
    side = (2.0 * bits[1] - 1) * math.log(89 / 11)
    first = pickle.loads(pickle.dumps(code.codes[0]))
    assert first.needs_side_information
    assert first.redesign() == first
    assert not failed(first.decoder("adaptive-scl").decode(llr[0], side=side), bits[0]).any()
    llr[0][7, :500] = 0  # the first part alone
    results = code.decoder("adaptive-scl").decode(llr)
    assert np.flatnonzero(~results[0].ok).tolist() == [7]
    np.testing.assert_array_equal(results[0].bits[7, 420:], bits[0][7, 420:])


@pytest.mark.parametrize("kernel", [None, [[1, 0, 0], [1, 1, 0], [1, 0, 1]]])
@pytest.mark.parametrize("order", [[2, 0, 1], [[0, 1, 2], [2, 1, 0]]])
def test_a_distributed_code_survives_its_file(order, kernel, tmp_path):
    code = jscc.djscc_code(
        source_length=20,
        channel_lengths=[40, 30, 33],
        distribution=THREE.ravel(),
        order=order,
        design_esn0=[0, 1, math.inf],
        crc=4,
        kernel=kernel,
    )
    code.save(tmp_path / "code.json")
    assert jscc.load_code(tmp_path / "code.json") == code == code.redesign()
    decoder = pickle.loads(pickle.dumps(code.decoder(list_size=4)))
    assert isinstance(decoder, jscc.DistributedDecoder)
    assert error_rates(decoder, *send(code, 5, 12)) == [0, 0, 0]


def test_any_batch_shape_and_any_thread_gives_the_same_result():
    code = jscc.djscc_code(source_length=8, channel_lengths=[24, 12], distribution=PAIR, crc=4)
    decoder, (_, llr) = code.decoder(list_size=2), send(code, 1500, -3)
    expected = decoder.decode(llr)[1]
    with ThreadPoolExecutor(2) as pool:
        for _, result in pool.map(decoder.decode, [[x.reshape(3, 500, -1) for x in llr]] * 4):
            np.testing.assert_array_equal(result.bits, expected.bits.reshape(3, 500, 8))
            np.testing.assert_array_equal(result.ok, expected.ok.reshape(3, 500))
    assert decoder.decode([x[1400] for x in llr])[1].metric == expected.metric[1400]
    assert decoder.decode([x[:0] for x in llr])[1].bits.shape == (0, 8)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"distribution": [[0.4, 0.1], [0.1, 0.3]]}, "sum of distribution is 0.9, but must be 1"),
        ({"distribution": [[0.6, -0.1], [0, 0.5]]}, "entry of distribution is -0.1"),
        ({"distribution": [[0.5, 0.25], [0.25]]}, "distribution is .* shape 2 x"),
        ({"distribution": np.full((2, 4), 1 / 8)}, "distribution is .* shape 2 x"),
        ({"distribution": 1}, "distribution is 1, but"),
        ({"distribution": THREE}, "channel_lengths is .* list of 3"),
        ({"channel_lengths": [8, 0]}, r"channel_lengths\[1\] is 0"),
        ({"order": [1, 1]}, r"order is \[1,1\], but must be a permutation of \[0,1\]"),
        ({"order": [[0, 1], 1]}, "order is"),
        ({"share": 0.5}, "share is 0.5, but must be left out"),
        ({"design_esn0": [1, 2, 3]}, "design_esn0 is .* a list of 2"),
        ({"design_esn0": [1, "x"]}, r"design_esn0\[1\] is"),
    ],
)
def test_bad_keywords(keywords, message):
    usual = {"source_length": 8, "channel_lengths": [16, 8], "distribution": PAIR}
    with pytest.raises(ValueError, match=message):
        jscc.djscc_code(**usual | keywords)


def test_a_file_whose_codes_do_not_fit_is_refused():
    stored = document(jscc.preset("djscc-2048")) | {"fingerprint": None}
    for codes, message in [
        (stored["codes"][::-1], r"channel_length of codes\[0\] is 704, but must be 1408"),
        (stored["codes"][:1], "a list of 2 codes"),
        ([stored["codes"][0], document(jscc.preset("pac-128"))], r"family of codes\[1\] is pac"),
        ([stored["codes"][0], {}], r"codes\[1\]: format is missing"),
    ]:
        with pytest.raises(ValueError, match=message):
            jscc.parse_code(json.dumps(stored | {"codes": codes}))


def test_bad_streams():
    code = jscc.preset("djscc-2048")
    with pytest.raises(ValueError, match=r"llr\[1\] has shape \(2, 704\).* as many frames"):
        code.decoder().decode([np.zeros((3, 1408)), np.zeros((2, 704))])
    with pytest.raises(ValueError, match="llr has 1 entries, but must be a list of 2"):
        code.decoder().decode([np.zeros(1408)])
    with pytest.raises(TypeError, match="one for each source"):
        code.decoder().decode(np.zeros(2112))
    with pytest.raises(TypeError, match="one for each source"):
        code.encode(np.zeros(624))
    with pytest.raises(ValueError, match=r"encode source i with codes\[i\]"):
        jscc.Code.encode(code, np.zeros(624))
    with pytest.raises(ValueError, match="needs a code with a CRC"):
        time_shared(crc=0).decoder("adaptive-scl")


def test_the_region_has_the_papers_limit():
    """Rates 2.2 and 1.1 need 1/σ² of about −0.4 dB."""
    assert [2.2, 1.1] in jscc.RateRegion(PAIR, -0.35 - 3.01)
    assert [2.2, 1.1] not in jscc.RateRegion(PAIR, -0.45 - 3.01)


def test_corners_lie_on_the_edge_of_the_region():
    region = jscc.RateRegion(THREE, [0, 3, math.inf])
    assert region.constraints[(0, 1, 2)] == pytest.approx(entropy(THREE))
    assert region.constraints[(1,)] == pytest.approx(entropy(THREE) - entropy(THREE.sum(axis=1)))
    assert region.corner([2, 0, 1])[2] == pytest.approx(entropy(THREE.sum(axis=(0, 1))))
    corners = [region.corner(order) for order in itertools.permutations(range(3))]
    for rates in [*corners, np.mean(corners, axis=0)]:
        assert rates in region
        assert all(rates - 0.001 * step not in region for step in np.eye(3))
    with pytest.raises(ValueError, match=r"sum of distribution is 0\.9, but must be 1"):
        jscc.RateRegion([[0.4, 0.1], [0.1, 0.3]])


def test_the_distribution_is_estimated_from_samples():
    np.testing.assert_allclose(
        jscc.estimate_distribution(draw(THREE, (200, 500))), THREE, atol=5e-3
    )
    samples = [[0, 0, 0, 1], [0, 1, 1, 1]]
    assert jscc.estimate_distribution(samples, smoothing=0).tolist() == [[0.25, 0.5], [0, 0.25]]
    assert jscc.estimate_distribution(samples)[1, 0] == 0.5 / 6
    with pytest.raises(ValueError, match=r"samples\[1\] has shape \(3,\)"):
        jscc.estimate_distribution([[0, 1], [0, 1, 1]])
    with pytest.raises(ValueError, match="must be 0 or 1"):
        jscc.estimate_distribution([[0, 1], [0, 2]])


@pytest.mark.parametrize("options", [{}, {"crc": 16, "decoder": "adaptive-scl", "list_size": 4}])
def test_the_baselines_work_above_their_threshold_only(options):
    def schemes(esn0):
        yield SeparatePair((900, 900), (409, 818), esn0, q=0.11, **options)
        yield SeparatePair((1024, 900), (465, 818), esn0, q=0.11, **options)
        first = Classic(150, 340, 512, esn0, **options)
        yield ClassicPair(first, Classic(150, 176, 512, esn0, q=0.11, **options))

    for esn0, wrong in [(7, False), (-7, True)]:
        for scheme in schemes(esn0):
            outcome = link(pickle.loads(pickle.dumps(scheme)), esn0).run(0, 4)
            assert (outcome.wrong == wrong).all()
