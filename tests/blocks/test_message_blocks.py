"""The blocks that code messages in PDUs."""

import socket
import time

import numpy as np
import pmt
import pytest
from flowgraphs import logged
from gnuradio import blocks, gr, jscc, network
from simulated_messages import sensor_packets

SAMPLE, FUTURE = sensor_packets(440)[:400], sensor_packets(440)[400:]
CODE = jscc.message_code(model=jscc.learn_model(SAMPLE), esn0=0, max_length=32)
DECODER = CODE.decoder()


def pdu(data, **metadata):
    data = np.frombuffer(data, np.uint8) if isinstance(data, bytes) else data
    make = pmt.init_u8vector if data.dtype == np.uint8 else pmt.init_f32vector
    return pmt.cons(pmt.to_pmt(metadata), make(len(data), data.tolist()))


def llr_pdu(bits, **metadata):
    return pdu(np.frombuffer(bytes(bits), np.uint8).astype(np.float32) * 8 - 4, **metadata)


def contents(store):
    pdus = [store.get_message(i) for i in range(store.num_messages())]
    return [(pmt.to_python(pmt.car(p)) or {}, pmt.to_python(pmt.cdr(p)).tobytes()) for p in pdus]


def answers(block, messages, ports=("out",)):
    """(metadata, data) of each PDU on each port."""
    top, stores = gr.top_block(), [blocks.message_debug() for _ in ports]
    for port, store in zip(ports, stores, strict=True):
        top.msg_connect(block, port, store, "store")
    for message in messages:
        block._post(pmt.intern("in"), message)
    top.start()
    block._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    top.wait()
    return [contents(store) for store in stores] if len(ports) > 1 else contents(stores[0])


def encoded(messages, interval):
    return [
        CODE.encode(
            m, key=not i % interval, reference=messages[i - i % interval] if i % interval else None
        ).tobytes()
        for i, m in enumerate(messages)
    ]


def test_messages_cross_with_their_metadata():
    messages = [*FUTURE[:9], b"", b"\0" * 32]
    sent = answers(jscc.message_encoder(CODE, 4), [pdu(m, n=n) for n, m in enumerate(messages)])
    assert sent == [({"n": n}, bits) for n, bits in enumerate(encoded(messages, 4))]
    received = answers(
        jscc.message_decoder(DECODER), [llr_pdu(bits, **meta) for meta, bits in sent]
    )
    assert received == [({"n": n, "key": n % 4 == 0}, m) for n, m in enumerate(messages)]


def test_messages_that_need_a_lost_key_are_reported_lost():
    sent = encoded(FUTURE[:12], 4)
    needs_key = [sent[n] != CODE.encode(FUTURE[n]).tobytes() for n in (5, 6, 7)]
    assert all(needs_key)
    heard = [llr_pdu(bits, n=n) for n, bits in enumerate(sent) if n != 4]
    out, lost = answers(jscc.message_decoder(DECODER), heard, ("out", "lost"))
    assert [message for _, message in out] == FUTURE[:4] + FUTURE[8:12]
    assert [metadata["n"] for metadata, _ in lost] == [5, 6, 7]


def test_two_senders_keep_their_keys():
    first, second = FUTURE[:8], FUTURE[20:28]
    pairs = zip(encoded(first, 8), encoded(second, 8), strict=True)
    out = answers(jscc.message_decoder(DECODER), [llr_pdu(bits) for pair in pairs for bits in pair])
    assert [message for _, message in out[0::2] + out[1::2]] == first + second


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (pdu(b"x" * 33), "33"),
        (pmt.from_long(3), "must be a u8vector or a string"),
        (llr_pdu(b"\1"), "must be a u8vector or a string"),
        (pmt.cons(pmt.from_long(3), pmt.make_u8vector(2, 0)), "must be a u8vector or a string"),
    ],
    ids=range(4),
)
def test_a_bad_message_does_not_take_a_keys_turn(capfd, bad, cause):
    sent = answers(jscc.message_encoder(CODE, 4), [bad, pdu(FUTURE[0]), bad, pdu(FUTURE[1])])
    assert [bits for _, bits in sent] == encoded(FUTURE[:2], 4)
    assert cause in logged(capfd).partition("dropped a PDU")[2]


@pytest.mark.parametrize(
    "bad",
    [
        pdu(b"\0\1"),
        pmt.intern("text"),
        llr_pdu(b"\1" * 7),
        llr_pdu(b""),
        pmt.cons(pmt.PMT_T, pmt.make_f32vector(2, 0)),
    ],
    ids=range(5),
)
def test_bad_llrs_do_not_harm_the_next(capfd, bad):
    key, delta = map(llr_pdu, encoded(FUTURE[:2], 4))
    out = answers(jscc.message_decoder(DECODER), [key, bad, delta])
    assert [message for _, message in out] == FUTURE[:2]
    assert "dropped a PDU" in logged(capfd)


def first_from(source, port, send=lambda: None):
    top, encoder, store = gr.top_block(), jscc.message_encoder(CODE), blocks.message_debug()
    top.msg_connect(source, port, encoder, "in")
    top.msg_connect(encoder, "out", store, "store")
    top.start()
    deadline = time.monotonic() + 30
    while not store.num_messages() and time.monotonic() < deadline:
        send()
        time.sleep(0.01)
    top.stop()
    top.wait()
    return contents(store)[0][1]


def test_it_takes_a_message_strobe():
    strobe = blocks.message_strobe(pmt.intern("grüße"), 5)
    assert first_from(strobe, "strobe") == CODE.encode("grüße".encode()).tobytes()


def test_it_takes_a_socket_pdu():
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            host, port = probe.getsockname()
        server = network.socket_pdu("UDP_SERVER", host, str(port))
        bits = first_from(server, "pdus", lambda: client.sendto(FUTURE[0], (host, port)))
    assert bits == CODE.encode(FUTURE[0]).tobytes()


def test_arguments_are_checked():
    with pytest.raises(ValueError, match="key_interval is -1"):
        jscc.message_encoder(CODE, -1)
    with pytest.raises(TypeError, match="must be a message code"):
        jscc.message_encoder(jscc.preset("pac-128"))
    with pytest.raises(TypeError, match=r"such as code.decoder\(\)"):
        jscc.message_decoder(CODE)
