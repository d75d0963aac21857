"""When frames leave, when they arrived, and how soon they come out."""

import time

import numpy as np
import pmt
import pytest
from air import Channel, run, source_bits, transmit
from flowgraphs import Pausing, finish, source, tag, tags_of
from gnuradio import blocks, gr, jscc

CODE = jscc.preset("ranked-128")
BITS = source_bits(CODE, 6)


def pdus(chain):
    graph, receiver = gr.top_block(), jscc.burst_receiver(CODE.decoder())
    store = blocks.message_debug()
    graph.connect(*chain, receiver)
    graph.msg_connect(receiver, "frames", store, "store")
    finish(graph)
    return [pmt.to_python(pmt.car(store.get_message(i))) for i in range(store.num_messages())]


def test_tx_time_starts_a_burst_and_reaches_the_receiver():
    def sender():
        tags = [tag(0, "tx_time", (7, 0.25)), tag(3 * 128, "tx_time", (9, 0.5))]
        return source(BITS, tags), jscc.burst_transmitter(CODE)

    sink = blocks.vector_sink_c()
    run(*sender(), sink)
    starts = [offset for offset, _ in tags_of(sink, "tx_sob")]
    assert tags_of(sink, "tx_time") == list(zip(starts, [(7, 0.25), (9, 0.5)], strict=True))
    times = [about.get("tx_time") for about in pdus([*sender(), Channel(3)])]
    assert times == [(7, 0.25), None, None, (9, 0.5), None, None]


def test_each_frame_has_its_sample_and_its_time():
    delay, rate, burst = 1234, 10_000.0, transmit(CODE, BITS[:3])
    samples = np.concatenate([np.zeros(delay), transmit(CODE, BITS, 4, 3)])
    # The radio drops samples between the bursts, and says so with a new time.
    tags = [tag(0, "rx_time", (100, 0.9)), tag(0, "rx_rate", rate)]
    tags.append(tag(delay + len(burst), "rx_time", (200, 0.0)))
    got = pdus([blocks.vector_source_c(samples, False, 1, tags)])
    assert len(got) == 6
    for number, about in enumerate(got):
        body = 512 + number % 3 * CODE.channel_length  # as the format's page places it
        within = 4 * (6 + 320 + body + body // 28)
        assert about["sample"] == delay + number // 3 * len(burst) + within
        expected = 200 + within / rate if number // 3 else 100.9 + (delay + within) / rate
        assert sum(about["rx_time"]) == pytest.approx(expected, abs=0.3 / rate)
        assert 0 <= about["rx_time"][1] < 1


def test_a_time_without_a_rate_is_passed_on_as_a_reference():
    tags = [tag(5, "rx_time", (100, 0.5))]
    about = pdus([blocks.vector_source_c(transmit(CODE, BITS[:1]), False, 1, tags)])[0]
    assert (about["time_reference"], "rx_time" in about) == ((100, 0.5, 5), False)


@pytest.mark.parametrize("frames", [1, 32, 256])
def test_a_burst_comes_out_when_the_stream_pauses_at_its_last_sample(frames):
    bits, sink = source_bits(CODE, frames), blocks.vector_sink_f()
    graph, air = gr.top_block(), Pausing(transmit(CODE, bits, 4, frames))
    graph.connect(air, jscc.burst_llr_cf(CODE), sink)
    graph.start()
    deadline = time.monotonic() + 30
    while sink.nitems_read(0) < frames * CODE.channel_length and time.monotonic() < deadline:
        time.sleep(0.01)
    llr = np.array(sink.data())
    graph.stop()
    graph.wait()
    assert np.array_equal(llr > 0, CODE.encode(bits).ravel())
