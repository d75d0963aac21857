"""Belief propagation against brute force, the papers' formulas, and its own plain reference."""

import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import flowgraphs
import numpy as np
import pytest
from gnuradio import jscc
from scipy.special import logsumexp
from textbook import all_blocks, cost, document, failed, prior_llr, transmit

SCHEDULES = {"fbp": {"iterations": 4}, "tl-bp": {"iterations": 2, "inner_iterations": 3}}
RULES = {"min-sum": {"alpha": 0.9, "beta": 0.8}, "exact": {"rule": "exact"}}
each_decoder = pytest.mark.parametrize("name", SCHEDULES)
each_rule = pytest.mark.parametrize("rule", RULES)
each_form = pytest.mark.parametrize("systematic", [True, False])


def make(length=64, uses=128, kept=40, **more):
    keywords = {"p": 0.04, "design_esn0": -3, "systematic": True, "min_row_weight": 1} | more
    return jscc.dpolar_code(
        source_length=length, channel_length=uses, compressed_length=kept, **keywords
    )


def noise(code, frames, seed):
    return np.random.default_rng(seed).normal(size=(frames, code.source_length)).astype("f")


class PaperGraph:
    """R runs from u to x, and L back. Float64, (level, bit, frame), and a positive LLR means 0."""

    def __init__(self, u, x, scale):
        self.n, self.scale = len(x).bit_length() - 1, scale
        self.R, self.L = np.zeros((2, self.n + 1, *x.shape))
        self.R[0], self.L[-1] = u, x

    def g(self, a, b):
        if self.scale is None:
            return np.logaddexp(0, a + b) - np.logaddexp(a, b)
        return self.scale * np.sign(a) * np.sign(b) * np.minimum(abs(a), abs(b))

    def stages(self):
        bits = np.arange(self.R.shape[1])
        return [(i, j := bits[bits >> i & 1 == 0], j + 2**i) for i in range(self.n)]

    def right(self):
        R, L = self.R, self.L
        for i, j, k in self.stages():
            R[i + 1, j] = self.g(R[i, j], L[i + 1, k] + R[i, k])
            R[i + 1, k] = self.g(R[i, j], L[i + 1, j]) + R[i, k]

    def left(self):
        R, L = self.R, self.L
        for i, j, k in reversed(self.stages()):
            L[i, j] = self.g(L[i + 1, j], L[i + 1, k] + R[i, k])
            L[i, k] = self.g(L[i + 1, j], R[i, j]) + L[i + 1, k]


def paper_decoder(code, llr, side, iterations, inner_iterations=0, alpha=None, beta=None, rule=""):
    stored = document(code)
    kept, carried = stored["high_entropy_set"], stored["information_set"]
    frozen = np.full(llr.T.shape, 1e6)
    frozen[carried] = 0
    channel = PaperGraph(frozen, -llr.T, alpha)
    source = PaperGraph(0, -prior_llr(stored["p"]) - side.T, beta)
    if stored["systematic"]:
        inwards, outwards, told, heard = channel.right, channel.left, channel.R[-1], channel.L[-1]
    else:
        inwards, outwards, told, heard = channel.left, channel.right, channel.L[0], channel.R[0]
    own = heard[carried]

    def to_source():
        source.R[0, kept] = own + told[carried]

    def to_channel():
        heard[carried] = own + source.L[0, kept]

    steps = [inwards, source.left, to_source, to_channel, outwards, source.right] * iterations
    if inner_iterations:
        turn = [outwards, inwards] * inner_iterations + [to_source]
        turn += [source.right, source.left] * inner_iterations + [to_channel]
        steps = [inwards, source.left, *turn * iterations]
    for step in steps:
        step()
    return -(source.L[-1] + source.R[-1]).T


@each_decoder
@each_rule
@each_form
def test_soft_outputs_follow_the_formulas(name, rule, systematic, engine):
    code = make(systematic=systematic)
    _, llr = transmit(code, -9, 10, seed=1)  # too noisy for any message to saturate
    side, options = noise(code, 10, 2), SCHEDULES[name] | RULES[rule]
    decoder = code.decoder(name, early_stop=False, engine=engine, **options)
    result = decoder.decode(llr, side=side, soft=True)
    expected = paper_decoder(code, llr, side, **options)
    np.testing.assert_allclose(result.llr, expected, atol=2e-3)
    assert np.array_equal(result.bits, result.llr > 0)
    assert (result.iterations == options["iterations"]).all()
    assert np.isnan(result.metric).all()


@each_decoder
@each_form
@pytest.mark.parametrize(("length", "uses"), [(1, 1), (1, 2), (2, 1), (2, 2)])
def test_the_exact_rule_gives_the_posterior_on_a_tree(name, systematic, length, uses, engine):
    code = make(length, uses, 1, p=0.2, systematic=systematic)
    _, llr = transmit(code, -2, 20, seed=3)
    side, blocks = noise(code, 20, 4), all_blocks(length)
    joint = -cost(llr[:, None], code.encode(blocks)) - cost(prior_llr(0.2) + side[:, None], blocks)
    one, zero = (logsumexp(joint[..., None], 1, b=blocks == bit) for bit in (1, 0))
    decoder = code.decoder(name, rule="exact", early_stop=False, engine=engine, **SCHEDULES[name])
    np.testing.assert_allclose(decoder.decode(llr, side=side, soft=True).llr, one - zero, atol=1e-4)


@each_decoder
@pytest.mark.parametrize("length", [2, 4, 8, 16, 32, 256])
def test_min_sum_is_the_reference_to_the_last_bit(name, length, target):
    code = make(length, 2 * length, length * 3 // 4, systematic=length != 32)
    _, llr = transmit(code, -3, 30, seed=length)
    llr[:5, ::3], llr[5:10, ::5] = np.nan, llr[5:10, ::5] * np.inf
    fast, plain = (
        code.decoder(name, engine=engine, **SCHEDULES[name]).decode(llr, soft=True)
        for engine in ("simd", "reference")
    )
    assert np.array_equal(fast.llr, plain.llr)
    assert np.array_equal(fast.iterations, plain.iterations)


@each_decoder
@each_rule
@each_form
def test_certain_and_unknown_bits(name, rule, systematic, engine):
    code = make(systematic=systematic)
    decoder = code.decoder(name, engine=engine, **SCHEDULES[name], **RULES[rule])
    bits, llr = transmit(code, 30, 8, seed=5, p=0.02)
    certain = llr * np.inf
    certain[:, ::4] = np.nan
    result = decoder.decode(certain, soft=True)
    assert np.array_equal(result.bits, bits)
    unknown = decoder.decode(np.where(np.isnan(certain), 0, certain), side=bits * np.nan, soft=True)
    assert np.array_equal(result.llr, unknown.llr)
    # Certain side information wins, even against a channel that contradicts it and itself.
    side = np.where(bits, -np.inf, np.inf)
    nonsense = np.random.default_rng(6).choice([-np.inf, np.inf, 3e38], llr.shape)
    with pytest.warns(UserWarning, match="contradicting"):
        assert np.array_equal(decoder.decode(nonsense, side=side, soft=True).llr, side)
    assert np.isfinite(decoder.decode(nonsense, soft=True).llr).all()


@each_decoder
@each_rule
def test_a_frame_does_not_depend_on_others_or_on_threads(name, rule):
    code = make()
    decoder = code.decoder(name, **SCHEDULES[name], **RULES[rule])
    _, llr = transmit(code, -4, 60, seed=7)
    together = decoder.decode(llr, soft=True)
    again = pickle.loads(pickle.dumps(decoder))
    with ThreadPoolExecutor(3) as pool:
        alone = list(pool.map(lambda frame: again.decode(frame, soft=True), llr[::-1]))[::-1]
    assert np.array_equal([result.llr for result in alone], together.llr)
    assert [result.iterations for result in alone] == together.iterations.tolist()
    assert len(set(together.iterations)) > 1


@each_decoder
def test_stopping_early_saves_iterations_and_leaves_no_floor(name):
    code = jscc.preset("dpolar-128-sys")
    limits = {"iterations": 12} if name == "fbp" else {"iterations": 4, "inner_iterations": 3}
    bits, llr = transmit(code, -3, 8000, seed=8)
    early, late = (
        code.decoder(name, alpha=0.9375, early_stop=stop, **limits).decode(llr)
        for stop in (True, False)
    )
    assert early.iterations.mean() < 0.5 * limits["iterations"]
    assert failed(early, bits).sum() <= failed(late, bits).sum() + 5 < 30


@each_decoder
@each_form
@pytest.mark.parametrize(("crc", "channel_crc"), [(0, 0), (8, 0), (0, 8), (6, 6)])
def test_ok_follows_the_crcs(name, systematic, crc, channel_crc):
    code = make(kept=44 + crc, crc=crc, channel_crc=channel_crc, systematic=systematic)
    decoder = code.decoder(name, iterations=20, rule="exact")
    bits, llr = transmit(code, -5, 600, seed=9)
    result = decoder.decode(llr)
    wrong = failed(result, bits)
    assert 20 < wrong.sum() < 500
    if crc or channel_crc:
        assert result.ok[wrong].mean() < 0.1
        assert result.ok[~wrong].mean() > 0.85
        assert not decoder.decode(np.zeros(code.channel_length)).ok
    else:
        assert result.ok.all()


@each_decoder
def test_the_stream_block_takes_it_with_side_information(name):
    code = jscc.preset("dpolar-128-sys")
    decoder = code.decoder(name)
    bits, llr = transmit(code, -8, 21, seed=10)
    side = 2 * noise(code, 21, 11) + (4 * bits.astype("f") - 2)
    helped = decoder.decode(llr, side=side)
    assert failed(helped, bits).sum() < failed(decoder.decode(llr), bits).sum() / 2
    assert (
        flowgraphs.run(jscc.decoder_fb(decoder), llr, side).data() == helped.bits.ravel().tolist()
    )


TURBO = {"iterations": 4, "inner_iterations": 3}
LONG_TURBO = {"iterations": 25, "inner_iterations": 40}
# Frame error rates of a separate, plain implementation, by Es/N0. Only each row's first point runs
# unless JSCC_ALL_POINTS is set.
CURVES = [
    (128, "tl-bp", TURBO | {"alpha": 1, "beta": 1}, {-4: 9.9e-2}),
    (128, "tl-bp", TURBO | {"alpha": 1, "beta": 1}, {-3: 1.6e-2, -2: 3.2e-3}),
    (128, "tl-bp", TURBO, {-4: 1.3e-2, -3: 1.2e-3}),
    (128, "fbp", {"iterations": 12, "alpha": 0.9375, "beta": 0.9375}, {-4: 1.4e-2, -3: 1.8e-3}),
    (128, "fbp", {"iterations": 12, "rule": "exact"}, {-4: 4.3e-3, -3: 4.6e-4}),
    (512, "tl-bp", LONG_TURBO, {-4.5: 8.2e-2, -4: 8.9e-3, -3.5: 4.1e-3}),
    (512, "fbp", {"iterations": 200, "rule": "exact"}, {-5: 9.1e-2, -4.5: 1.7e-2, -4: 5.6e-3}),
]
ROUGH = 4.6e-4, 8.9e-3, 4.1e-3  # these rest on fewer than 100 errors


@pytest.mark.parametrize(
    ("length", "name", "options", "esn0", "fer"),
    [
        (*row, *point)
        for *row, rates in CURVES
        for point in list(rates.items())[: None if os.environ.get("JSCC_ALL_POINTS") else 1]
    ],
)
def test_it_reaches_an_independent_implementation(length, name, options, esn0, fer):
    code = jscc.preset(f"dpolar-{length}-sys").redesign(design_esn0=esn0)
    [point] = jscc.simulate(code, esn0=[esn0], decoder=name, errors=200, workers=1, **options)
    assert fer / (2 if fer < 4e-3 else 1.5) < point.fer <= (1.8 if fer in ROUGH else 1.3) * fer


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("fbp", {"iterations": 0}, "iterations is 0.*from 1 to 10000"),
        ("fbp", {"inner_iterations": 3}, "inner_iterations.*does not apply"),
        ("fbp", {"list_size": 8}, "list_size.*does not apply.*iterations.*weights"),
        ("fbp", {"alpha": 0}, "alpha is 0.*from 0.01 to 2"),
        ("fbp", {"beta": float("nan")}, 'beta is "nan"'),
        ("fbp", {"rule": "tanh"}, 'rule is "tanh".*min-sum, exact'),
        ("fbp", {"rule": "exact", "alpha": 1}, "alpha is 1.*left out beside the exact rule"),
        ("fbp", {"rule": "exact", "weights": "w.json"}, "weights is.*left out beside the exact"),
        ("fbp", {"weights": "w.json", "beta": 1}, "beta is 1.*left out beside weights"),
        ("fbp", {"weights": 3}, "weights is 3.*path"),
        ("fbp", {"weights": "absent.json"}, "absent.json.*No such file"),
        ("fbp", {"esn0": "low"}, 'esn0 is "low"'),
        ("tl-bp", {"inner_iterations": 0.5}, "inner_iterations is 0.5"),
        ("tl-bp", {"weights": "w.json"}, "weights.*does not apply"),
    ],
)
def test_bad_options(name, options, message):
    with pytest.raises(ValueError, match=message):
        make().decoder(name, **options)
