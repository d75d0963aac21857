"""Sources, channels and LLRs, against theory and GNU Radio's own blocks."""

import numpy as np
import pytest
from flowgraphs import finish, logged, run
from gnuradio import analog, blocks, digital, fec, gr, jscc
from scipy import stats

N = 200_000
BITS = np.random.default_rng(1).integers(0, 2, N)


def plausible(count, trials, p):
    return stats.binomtest(int(count), trials, p).pvalue > 1e-4


@pytest.mark.parametrize("p", [0, 0.07, 0.5, 1])
def test_bernoulli_bits_are_independent_with_probability_p(p):
    bits = np.array(run(jscc.bernoulli_source_b(p, 5), head=N).data())
    assert plausible(bits.sum(), N, p)
    assert plausible((bits[::2] & bits[1::2]).sum(), N // 2, p * p)


@pytest.mark.parametrize(
    ("make", "inputs"),
    [
        (lambda seed: jscc.bernoulli_source_b(0.3, seed), []),
        (lambda seed: jscc.correlated_source_b([0.7, 0.3], seed), []),
        (lambda seed: jscc.bpsk_awgn_bf(0, seed), [BITS[:999]]),
    ],
)
def test_the_seed_decides_the_output_and_chunking_does_not(make, inputs):
    def output(seed, chunk=10_000):
        return run(make(seed), *inputs, head=999, chunk=chunk).data()

    assert output(0) == output(0, chunk=7) == output(np.int64(0))
    assert output(0) != output(1) != output(2**32 + 1)


def test_a_source_and_a_channel_may_share_a_seed():
    bits = np.array(run(jscc.bernoulli_source_b(0.5, 9), head=N).data())
    noise = np.array(run(jscc.bpsk_awgn_bf(0, 9), np.zeros(N, int)).data()) + 4
    assert stats.pearsonr(bits, abs(noise)).pvalue > 1e-4
    assert stats.pearsonr(bits, noise).pvalue > 1e-4


def test_correlated_sources_follow_their_axes():
    table = np.array([[[0.3, 0.0], [0.05, 0.15]], [[0.02, 0.08], [0.4, 0.0]]])
    sinks = run(jscc.correlated_source_b(np.asfortranarray(table), 3), outputs=3, head=N)
    counts = np.zeros((2, 2, 2), int)
    np.add.at(counts, tuple(np.array(sink.data()) for sink in sinks), 1)
    assert all(plausible(count, N, p) for count, p in zip(counts.flat, table.flat, strict=True))


@pytest.mark.parametrize("esn0", [-6, 3])
def test_awgn_llrs_have_the_distribution_of_theory(esn0):
    channel = jscc.bpsk_awgn_bf(50, 2)
    channel.set_esn0(esn0)
    llr = np.array(run(channel, BITS).data())
    mean = 4 * 10 ** (esn0 / 10)
    assert stats.kstest(llr * (2 * BITS - 1), "norm", (mean, np.sqrt(2 * mean))).pvalue > 1e-4
    assert plausible(np.sum((llr > 0) != BITS), N, stats.norm.sf(np.sqrt(mean / 2)))


def test_llrs_are_the_log_ratio_of_the_likelihoods():
    symbols = np.linspace(-3, 3, 25)
    noise = stats.norm(0, np.sqrt(0.5 / 10**-0.45))
    expected = noise.logpdf(symbols - 1) - noise.logpdf(symbols + 1)
    assert run(jscc.bpsk_llr_ff(-4.5), symbols).data() == pytest.approx(expected, abs=1e-5)
    for q, llr in [(0.2, np.log(4)), (0.5, 0), (0.8, -np.log(4)), (0, np.inf), (1, -np.inf)]:
        assert run(jscc.bsc_llr_bf(q), [0, 1]).data() == pytest.approx([-llr, llr])


def test_a_link_of_stock_blocks():
    code, esn0, frames = jscc.preset("dpolar-512"), -5, 400
    top, bits = gr.top_block(), blocks.head(1, frames * 512)
    add, decoder = blocks.add_ff(), jscc.decoder_fb(code.decoder("scl", list_size=4))
    mapper = digital.chunks_to_symbols_bc(digital.constellation_bpsk().points())
    top.connect(jscc.bernoulli_source_b(0.07), bits, jscc.encoder_bb(code), mapper)
    top.connect(mapper, blocks.complex_to_real(), add, jscc.bpsk_llr_ff(esn0), decoder)
    sigma = np.sqrt(0.5 / 10 ** (esn0 / 10))
    top.connect(analog.noise_source_f(analog.GR_GAUSSIAN, sigma, 7), (add, 1))
    ours, stock, log_ber = jscc.ber_sink_b(512), fec.ber_bf(), blocks.vector_sink_f()
    for port, stream in enumerate([bits, decoder]):
        top.connect(stream, (ours, port))
        top.connect(stream, blocks.pack_k_bits_bb(8), (stock, port))
    top.connect(stock, log_ber)
    finish(top)
    assert ours.frames() == frames
    assert 0.08 < ours.fer() < 0.28  # a plain implementation gives 0.18
    assert ours.bit_errors() == stock.total_errors()


@pytest.mark.parametrize("make", [lambda: jscc.bpsk_awgn_bf(0), lambda: jscc.bsc_llr_bf(0.1)])
def test_a_byte_that_is_no_bit_stops_the_block(make, capfd):
    assert len(run(make(), [0, 1, 1, 200, 0]).data()) == 3
    assert "an input byte is 200, but must be 0 or 1" in logged(capfd)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: jscc.bernoulli_source_b(1.5), "p is 1.5, but must be from 0 to 1"),
        (lambda: jscc.bernoulli_source_b(0.1).set_p(np.nan), "p is nan"),
        (lambda: jscc.bernoulli_source_b(0.1, -1), "seed is -1"),
        (lambda: jscc.bpsk_awgn_bf(np.inf), "esn0 is inf"),
        (lambda: jscc.bpsk_llr_ff(0).set_esn0(np.nan), "esn0 is nan"),
        (lambda: jscc.bsc_llr_bf(-0.1), "q is -0.1"),
        (lambda: jscc.correlated_source_b([[0.5, 0.2], [0.1, 0.1]]), "sum of distribution is 0.9,"),
        (lambda: jscc.correlated_source_b([[0.6, -0.1], [0.5, 0]]), "distribution is -0.1"),
        (lambda: jscc.correlated_source_b([0.25] * 4), r"distribution is of shape \(4,\)"),
        (lambda: jscc.correlated_source_b([[0.5], [0.2, 0.3]]), r"distribution is \[\[0.5\]"),
        (lambda: jscc.correlated_source_b(1), r"distribution is of shape \(\)"),
        (lambda: jscc.ber_sink_b(0), "frame_length is 0"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
