"""Runs the burst modem through GNU Radio's own channel models. As a script, it measures.

./run python tests/air.py loss CODE ESN0 FRAMES
./run python tests/air.py false-alarms SAMPLES
"""

import math
import sys
from dataclasses import dataclass

import numpy as np
from flowgraphs import finish, tags_of
from gnuradio import analog, blocks, channels, gr, jscc


def source_bits(code, frames, seed=0):
    shape = (frames, code.source_length)
    return (np.random.default_rng(seed).random(shape) < code.parameters.get("p", 0.5)).view("u1")


def run(*chain):
    graph = gr.top_block()
    graph.connect(*chain)
    finish(graph)


def through(samples, *chain):
    sink = blocks.vector_sink_c(1, len(samples))
    run(blocks.vector_source_c(samples), *chain, sink)
    return np.array(sink.data(), np.complex64)


def transmit(code, bits, *arguments):
    """`arguments` are samples_per_symbol and frames_per_burst."""
    sink = blocks.vector_sink_c()
    transmitter = jscc.burst_transmitter(code, *arguments, timeout=math.inf)
    run(blocks.vector_source_b(bits.ravel().tolist()), transmitter, sink)
    return np.array(sink.data(), np.complex64)


class Channel(gr.hier_block2):
    """`frequency` is a fraction of the symbol rate, and `wander` the phase's RMS in radians."""

    def __init__(
        self,
        esn0,
        *,
        frequency=0,
        ppm=0,
        phase=0,
        delay=0,
        dc=0,
        gain_db=0,
        wander=0,
        sps=4,
        seed=1,
    ):
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("channel", signature, signature)
        # The model's own noise comes from a small pool, so the noise source is separate.
        model = channels.channel_model(0, frequency / sps, 1 + ppm * 1e-6, [np.exp(1j * phase)])
        chain = [blocks.vector_insert_c([0] * (delay + 1), 2**31 - 1), model]
        if wander:
            pole = 1 / (2000 * sps)  # the phase forgets in 2000 symbols
            chain.append(channels.phase_noise_gen(wander * math.sqrt(2 / pole), pole))
        voltage = 0.5 * math.sqrt(sps) * 10 ** (-esn0 / 20)
        add = blocks.add_cc()
        self.connect(analog.noise_source_c(analog.GR_GAUSSIAN, voltage, seed), (add, 1))
        self._chain = [*chain, add, blocks.add_const_cc(dc)]
        self.connect(self, *self._chain, blocks.multiply_const_cc(10 ** (gain_db / 20)), self)


@dataclass
class Received:
    numbers: np.ndarray
    llr: np.ndarray
    esn0: np.ndarray
    frequency: np.ndarray
    status: object


def demodulate(code, chain, *arguments, **keywords):
    """`chain` is an array of samples, or blocks that give them. A missed frame's Es/N0 is NaN."""
    if isinstance(chain, np.ndarray):
        chain = [blocks.vector_source_c(chain)]
    block, sink = jscc.burst_llr_cf(code, *arguments, **keywords), blocks.vector_sink_f()
    run(*chain, block, sink)
    llr = np.array(sink.data(), np.float32).reshape(-1, code.channel_length)
    starts = range(0, llr.size, code.channel_length)
    numbers, esn0, frequency = (
        dict(tags_of(sink, f"jscc_{key}")) for key in ("frame", "esn0", "frequency_offset")
    )
    assert list(numbers) == list(starts)
    return Received(
        np.array(list(numbers.values()), int),
        llr,
        *(np.array([tags.get(i, np.nan) for i in starts]) for tags in (esn0, frequency)),
        block.status(),
    )


def hard_channel(esn0, seed):
    """Every impairment at once. Seeds take turns at the limits and at random values within."""
    rng = np.random.default_rng(seed)
    offset = (1, rng.uniform(-1, 1), -1, rng.uniform(-1, 1))[seed % 4]
    return Channel(
        esn0,
        frequency=0.1 * offset,
        ppm=rng.choice([-50, 50]),
        phase=rng.uniform(0, 2 * np.pi),
        delay=int(rng.integers(3000)),
        dc=complex(2 * np.exp(2j * np.pi * rng.random())),
        gain_db=rng.uniform(-40, 20),
        wander=0.2,
        seed=seed + 1,
    )


def modem_llr(code, bits, esn0, seed):
    """The LLRs of every frame after the hard channel. Zeros for those that were missed."""
    source = blocks.vector_source_b(bits.ravel().tolist())
    transmitter = jscc.burst_transmitter(code, timeout=math.inf)
    got = demodulate(code, [source, transmitter, hard_channel(esn0, seed)])
    llr = np.zeros((len(bits), code.channel_length), np.float32)
    llr[got.numbers] = got.llr
    return llr


def ideal_llr(code, bits, esn0, seed):
    variance = 0.5 * 10 ** (-esn0 / 10)
    sent = 2.0 * code.encode(bits) - 1
    noise = np.random.default_rng([seed, 1]).standard_normal(sent.shape, np.float32)
    return 2 * (sent + math.sqrt(variance) * noise) / variance


def frame_errors(code, link, esn0, frames, batch=400):
    """How many frames are wrong or missed, and how many are missed."""
    decoder, wrong, missed = code.decoder(), 0, 0
    for seed in range(frames // batch):
        bits = source_bits(code, batch, seed)
        llr = link(code, bits, esn0, seed)
        lost = ~llr.any(axis=1)
        wrong += np.sum(lost | (decoder.decode(llr).bits != bits).any(axis=1))
        missed += lost.sum()
    return wrong, missed


def measure_loss(name, esn0, frames):
    """The ideal curve is a line through two points, so the modem's FER gives its loss."""
    code = jscc.preset(name)
    (ideal, _), (worse, _), (modem, missed) = (
        frame_errors(code, link, at, frames)
        for link, at in [(ideal_llr, esn0), (ideal_llr, esn0 - 0.3), (modem_llr, esn0)]
    )
    slope = math.log(worse / ideal) / 0.3
    loss = math.log(modem / ideal) / slope
    share = loss / 0.3
    margin = 1.96 * math.sqrt(1 / modem + (1 - share) ** 2 / ideal + share**2 / worse) / slope
    print(f"ideal at {esn0:g} dB: {ideal} of {frames}; at {esn0 - 0.3:g} dB: {worse}")
    print(f"modem at {esn0:g} dB: {modem}, {missed} of them missed")
    print(f"loss {loss:.2f} ± {margin:.2f} dB (95%)")


def no_signal(kind, samples):
    source = {
        "noise": lambda: analog.noise_source_c(analog.GR_GAUSSIAN, 1, 1),
        "zeros": lambda: blocks.null_source(gr.sizeof_gr_complex),
        "carrier": lambda: analog.sig_source_c(1, analog.GR_COS_WAVE, 0.0123, 1),
    }[kind]()
    return [source, blocks.head(gr.sizeof_gr_complex, samples)]


def count_false_alarms(samples):
    for kind in ("noise", "zeros", "carrier"):
        status = demodulate(jscc.preset("dpolar-512"), no_signal(kind, samples)).status
        print(f"{kind}: {status.bursts} bursts, and {status.refused_bursts} of another code")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["loss", name, esn0, frames]:
            measure_loss(name, float(esn0), int(float(frames)))
        case ["false-alarms", samples]:
            count_false_alarms(int(float(samples)))
        case _:
            sys.exit(__doc__)
