"""The receiving blocks, and the blocks that align on their tags."""

import numpy as np
import pmt
import pytest
from air import Channel, demodulate, run, source_bits, through, transmit
from flowgraphs import finish, source, tags_of
from gnuradio import blocks, gr, jscc

CODE = jscc.preset("dpolar-512")
BITS = source_bits(CODE, 32)


def without(samples, bursts, *dropped, late=0):
    """Silences some of the equal bursts, and starts `late` samples in."""
    rows = samples.reshape(bursts, -1).copy()
    rows[list(dropped)] = 0
    return rows.ravel()[late:]


@pytest.fixture(scope="module")
def air():
    """Bursts 0 and 1 come before the receiver starts, and 4 and 5 are dropped."""
    samples = without(transmit(CODE, BITS), 8, 4, 5, late=30000)
    return through(samples, Channel(-2, frequency=-0.04, ppm=20))


RECEIVED = [*range(8, 16), *range(24, 32)]


def test_missed_bursts_give_zeros(air):
    got = demodulate(CODE, air)
    assert got.numbers.tolist() == list(range(8, 32))
    assert got.numbers[got.llr.any(axis=1)].tolist() == RECEIVED
    assert got.numbers[np.isfinite(got.esn0)].tolist() == RECEIVED
    assert (got.status.bursts, got.status.lost_bursts) == (4, 2)


def test_receiver_gives_a_pdu_for_each_frame_that_arrived(air):
    graph, receiver = gr.top_block(), jscc.burst_receiver(CODE.decoder())
    store = blocks.message_debug()
    graph.connect(blocks.vector_source_c(np.concatenate([air, np.zeros(200_000)])), receiver)
    graph.msg_connect(receiver, "frames", store, "store")
    finish(graph)
    pdus = [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]
    assert [metadata["frame"] for metadata, _ in pdus] == RECEIVED
    for metadata, bits in pdus:
        assert set(metadata) == {
            "frame",
            "ok",
            "metric",
            "error_probability",
            "esn0",
            "frequency_offset",
            "sample",
        }
        assert np.array_equal(bits, BITS[metadata["frame"]])
        assert metadata["ok"] is True
        assert metadata["esn0"] == pytest.approx(-2, abs=0.6)
        assert metadata["frequency_offset"] == pytest.approx(-0.04, abs=1e-4)
    assert receiver.status().lost_bursts == 2


def test_receiver_runs_with_its_port_unconnected(air):
    receiver = jscc.burst_receiver(CODE.decoder())
    run(blocks.vector_source_c(air), receiver)
    assert receiver.status().bursts == 4


def test_second_output_has_the_symbols():
    graph, block, sink = gr.top_block(), jscc.burst_llr_cf(CODE), blocks.vector_sink_c()
    graph.connect(
        source(BITS), jscc.burst_transmitter(CODE), Channel(20, phase=2, gain_db=-30), block
    )
    graph.connect(block, blocks.null_sink(gr.sizeof_float))
    graph.connect((block, 1), sink)
    finish(graph)
    error = np.array(sink.data()) - (2.0 * CODE.encode(BITS).ravel() - 1)
    assert np.mean(abs(error) ** 2) == pytest.approx(0.01, rel=0.2)


def test_ber_sink_aligns_after_a_late_start_and_dropped_bursts(air):
    graph, errors = gr.top_block(), jscc.ber_sink_b(512)
    graph.connect(source(BITS), errors)
    decoder = jscc.decoder_fb(CODE.decoder())
    graph.connect(blocks.vector_source_c(air), jscc.burst_llr_cf(CODE), decoder, (errors, 1))
    finish(graph)
    assert (errors.frames(), errors.frame_errors()) == (24, 8)


def test_distributed_decoder_aligns_two_links():
    code = jscc.preset("djscc-2048")
    rng = np.random.default_rng(1)
    first = (rng.random((24, 624)) < 0.5).view("u1")
    bits = [first, first ^ (rng.random(first.shape) < 0.11)]
    graph, decoder = gr.top_block(), jscc.djscc_decoder_fb(code.decoder())
    sinks = [blocks.vector_sink_b(), blocks.vector_sink_b()]
    for i, (own, dropped, late) in enumerate(zip(code.codes, [[], [3]], [10_000, 0], strict=True)):
        sent = without(transmit(own, bits[i]), 6, *dropped, late=late)
        link = Channel(2, frequency=0.05 - 0.1 * i, seed=i + 1), jscc.burst_llr_cf(own)
        graph.connect(blocks.vector_source_c(sent), *link, (decoder, i))
        graph.connect((decoder, i), sinks[i])
    finish(graph)
    # The second source cannot do without the first, but the first can do without the second.
    expected = [list(range(4, 24)), [*range(4, 12), *range(16, 24)]]
    for sink, sent, numbers in zip(sinks, bits, expected, strict=True):
        frames = np.reshape(sink.data(), (-1, 624))
        tags = zip(tags_of(sink, "jscc_frame"), tags_of(sink, "jscc_ok"), frames, strict=True)
        good = {number: frame for (_, number), (_, ok), frame in tags if ok}
        assert list(good) == numbers
        assert np.array_equal(list(good.values()), sent[numbers])


def test_blocks_refuse_codes_that_they_cannot_serve():
    for block in (jscc.burst_transmitter, jscc.burst_llr_cf):
        with pytest.raises(ValueError, match="a distributed code"):
            block(jscc.preset("djscc-2048"))
    with pytest.raises(ValueError, match="needs side information"):
        jscc.burst_receiver(jscc.preset("qspc-2048-side").decoder())


def test_a_second_run_starts_afresh():
    graph, bits, sink = gr.top_block(), source(BITS[:6]), blocks.vector_sink_f()
    graph.connect(bits, jscc.burst_transmitter(CODE), jscc.burst_llr_cf(CODE), sink)
    for _ in range(2):
        bits.rewind()
        sink.reset()
        finish(graph)
        assert tags_of(sink, "jscc_frame") == [(1024 * n, n) for n in range(6)]


@pytest.mark.parametrize(("length", "frames_per_burst"), [(24, 256), (1000, 3), (2**15, 1)])
def test_frames_of_any_length(length, frames_per_burst):
    code = jscc.polar_code(source_length=12, channel_length=length)
    bits = source_bits(code, frames_per_burst + 1)
    air = through(transmit(code, bits, 2, frames_per_burst), Channel(8, sps=2, ppm=50))
    assert np.array_equal(code.decoder().decode(demodulate(code, air, 2).llr).bits, bits)
