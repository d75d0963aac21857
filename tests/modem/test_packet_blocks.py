"""packet_transmitter and packet_receiver: tags, keys, delay and overload."""

import time
from contextlib import contextmanager

import numpy as np
import pmt
import pytest
from flowgraphs import Pausing, finish, logged, tag, tags_of
from gnuradio import blocks, gr, jscc
from message_links import impair, noise, on_air, payload_code, payloads

MESSAGES = payloads(16, 6)
# In symbols, as docs/guides/packets.md states it for a code for −6 dB.
LONGEST_DELAY = 2200


@pytest.fixture(scope="module")
def code():
    return payload_code(16)


def pdu(message, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(message), list(message)))


def transmitted(block, pdus, count):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(block, blocks.head(gr.sizeof_gr_complex, count), sink)
    for each in [*pdus, pdu(b"")]:  # the head ends only when more comes
        block.to_basic_block()._post(pmt.intern("in"), each)
    finish(graph)
    return sink


def link(source, receiver):
    graph, store = gr.top_block(), blocks.message_debug()
    graph.connect(source, receiver)
    graph.msg_connect(receiver, "messages", store, "store")
    return graph, store


def received(code, samples, tags=(), chunk=10_000_000):
    """Each message with its metadata, and the status."""
    receiver = jscc.packet_receiver(code.decoder())
    graph, store = link(blocks.vector_source_c(samples, False, 1, list(tags)), receiver)
    finish(graph, chunk)
    pdus = [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]
    return [(data.tobytes(), about) for about, data in pdus], receiver.status()


@contextmanager
def running(graph):
    graph.start()
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def test_the_transmitter_tags_each_packet_and_drops_what_it_cannot_send(code, capfd):
    packets = [jscc.transmit_packet(code, message, 3) for message in MESSAGES[:2]]
    first, second = map(len, packets)
    pdus = [pdu(MESSAGES[0]), pmt.PMT_T, pdu(bytes(300)), pdu(MESSAGES[1], tx_time=(7, 0.25))]
    sink = transmitted(jscc.packet_transmitter(code, 3), pdus, first + second)
    assert np.array_equal(sink.data(), np.concatenate(packets))
    assert tags_of(sink, "tx_sob") == [(0, True), (first, True)]
    assert tags_of(sink, "tx_eob") == [(first - 1, True), (first + second - 1, True)]
    assert tags_of(sink, "packet_len") == [(0, first), (first, second)]
    assert tags_of(sink, "tx_time") == [(first, (7, 0.25))]
    assert "dropped a PDU" in logged(capfd)


def test_keys_cross_the_link():
    readings = [b"%d;ok;%d" % (n // 9 * 7919**3, n % 3) for n in range(400)]
    code = jscc.message_code(jscc.learn_model(readings[:360]), esn0=-3, max_length=40)
    sent = readings[360:366]
    hows = [{"reference": sent[n - n % 3]} if n % 3 else {"key": True} for n in range(6)]
    count = sum(
        len(jscc.transmit_packet(code, m, **how)) for m, how in zip(sent, hows, strict=True)
    )
    assert count < sum(len(jscc.transmit_packet(code, message)) for message in sent)
    air = transmitted(jscc.packet_transmitter(code, key_interval=3), map(pdu, sent), count).data()
    got, _ = received(code, air)
    assert [message for message, _ in got] == sent
    assert [about["key"] for _, about in got] == [True, False, False] * 2


@pytest.mark.parametrize("chunk", [333, 10_000_000])
def test_the_receiver_agrees_with_the_array_api_and_tells_the_time(code, chunk):
    samples, _ = on_air(code, MESSAGES, -4, np.random.default_rng(1))
    tags = [tag(0, "rx_time", (100, 0.5)), tag(0, "rx_rate", 4800.0)]
    got, status = received(code, samples, tags, chunk)
    for (message, about), packet in zip(
        got, jscc.receive_packets(code.decoder(), samples), strict=True
    ):
        assert sum(about.pop("rx_time")) == pytest.approx(100.5 + packet.sample / 4800, abs=1e-9)
        assert jscc.Packet(message, **about) == packet
    assert (status.packets, status.lost, status.dropped) == (6, 0, 0)
    assert (status.esn0, status.band.samples) == (packet.esn0, len(samples))


def test_a_packet_that_is_cut_short_is_counted_as_lost(code):
    sent = jscc.transmit_packet(code, MESSAGES[0])
    samples = np.pad(sent[: len(sent) * 2 // 5], (0, 20_000))
    got, status = received(code, samples + noise(len(samples), 0, np.random.default_rng(1)))
    assert (got, status.packets, status.lost) == ([], 0, 1)


def test_each_packet_comes_out_once_when_the_stream_pauses_at_its_last_sample(code):
    source, receiver = Pausing([]), jscc.packet_receiver(code.decoder())
    graph, store = link(source, receiver)
    with running(graph):
        for count, message in enumerate(MESSAGES[:3], 1):
            source.samples = jscc.transmit_packet(code, message)
            wait_until(lambda count=count: store.num_messages() >= count)
    assert (store.num_messages(), receiver.status().packets) == (3, 3)


def test_the_delay_in_a_stream_that_goes_on(code):
    rng, step = np.random.default_rng(1), 4 * 50
    source, receiver = Pausing([]), jscc.packet_receiver(code.decoder())
    graph, _ = link(source, receiver)
    given = 0

    def give(samples):
        nonlocal given
        given, source.samples = given + len(samples), samples
        wait_until(lambda: receiver.status().band.samples == given)

    with running(graph):
        for count, message in enumerate(MESSAGES * 2, 1):
            sent = jscc.transmit_packet(code, message)
            give(sent + noise(len(sent), 0, rng))
            end = given
            while receiver.status().packets < count:
                assert given - end <= 4 * LONGEST_DELAY
                give(noise(step, 0, rng))
            give(noise(rng.integers(1, 3000), 0, rng))


def test_under_overload_the_weakest_are_dropped_and_counted(code, capfd):
    """Hundreds of openings that lead nowhere, and among them one strong packet."""
    rng, sent = np.random.default_rng(1), jscc.transmit_packet(code, MESSAGES[0])
    samples = np.zeros(60_000, np.complex64)
    for start in range(0, len(samples) - 1200, 160):
        samples[start : start + 1101] += impair(sent[:1100], rng)
    samples[40_000 : 40_001 + len(sent)] += 6 * impair(sent, rng)
    got, status = received(code, samples)
    assert [message for message, _ in got] == [MESSAGES[0]]
    assert 0 < status.dropped < status.candidates
    assert "dropped the weakest" in logged(capfd)


@pytest.mark.parametrize(
    ("make", "keywords", "message"),
    [
        ("packet_transmitter", {"key_interval": -1}, "key_interval is -1, but must be"),
        ("packet_transmitter", {"samples_per_symbol": 65}, "samples_per_symbol is 65, but must"),
        ("packet_receiver", {"max_drift": 1}, "max_drift is 1, but must be from 0 to 0.001"),
        ("packet_receiver", {"pulse": "square"}, "pulse is 'square', but must be rrc or rect"),
    ],
)
def test_bad_parameters_are_named(code, make, keywords, message):
    with pytest.raises(ValueError, match=message):
        getattr(jscc, make)(code.decoder() if "receiver" in make else code, **keywords)
