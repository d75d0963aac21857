"""The PDU blocks, and the adapters inside gr-fec's blocks, against the array API."""

import numpy as np
import pmt
import pytest
from flowgraphs import finish, logged, noisy_frames, run, source
from gnuradio import blocks, fec, gr, jscc

CODE = jscc.dpolar_code(
    source_length=64, channel_length=128, compressed_length=45, p=0.07, design_esn0=-3, crc=6
)
DECODER = CODE.decoder("scl", list_size=4)
BITS, LLR = noisy_frames(CODE, 40, -6)
RESULT = DECODER.decode(LLR)


def pdu(data, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.to_pmt(np.ravel(data)))


def answers(block, messages):
    """(metadata, data) of each PDU that the block gives for the messages."""
    top, store = gr.top_block(), blocks.message_debug()
    top.msg_connect(block, "out", store, "store")
    for message in messages:
        block._post(pmt.intern("in"), message)
    done = pmt.cons(pmt.intern("done"), pmt.from_long(1))
    top.start()
    block._post(pmt.intern("system"), done)
    top.wait()
    pdus = [store.get_message(i) for i in range(store.num_messages())]
    return [(pmt.to_python(pmt.car(p)) or {}, list(pmt.to_python(pmt.cdr(p)))) for p in pdus]


def test_encoder_pdu_keeps_metadata():
    assert answers(jscc.encoder_pdu(CODE), [pdu(BITS[0], name="a"), pdu(BITS[1:4])]) == [
        ({"name": "a"}, [*CODE.encode(BITS[0])]),
        ({}, [*CODE.encode(BITS[1:4]).flat]),
    ]


def test_decoder_pdu_adds_its_verdict():
    assert RESULT.ok.any()
    assert not RESULT.ok.all()
    *single, (metadata, bits) = answers(
        jscc.decoder_pdu(DECODER), [*(pdu(llr, n=n) for n, llr in enumerate(LLR)), pdu(LLR)]
    )
    doubts = [about.pop("error_probability") for about, _ in single]
    assert doubts == pytest.approx(RESULT.error_probability)
    assert max(doubts) <= metadata.pop("error_probability") <= 1
    assert single == [
        ({"n": n, "ok": RESULT.ok[n], "metric": RESULT.metric[n]}, [*RESULT.bits[n]])
        for n in range(len(LLR))
    ]
    assert metadata == {"ok": False, "metric": pytest.approx(RESULT.metric.sum())}
    assert bits == [*RESULT.bits.flat]


def test_decoder_pdu_takes_side_llrs():
    assert not np.array_equal(RESULT.bits, BITS)
    side = (20.0 * BITS - 10).astype(np.float32).ravel()
    assert answers(jscc.decoder_pdu(DECODER), [pdu(LLR, side=side)])[0][1] == [*BITS.flat]


@pytest.mark.parametrize(
    ("decodes", "bad", "cause"),
    [
        (False, pmt.intern("hello"), "not a PDU"),
        (False, pmt.cons(pmt.from_long(3), pmt.to_pmt(BITS[0])), "not a PDU"),
        (False, pdu(LLR[0]), "not a u8vector"),
        (False, pdu(BITS[0, :63]), "its length is 63, but must be one or more frames of 64"),
        (False, pdu(BITS[:0]), "its length is 0"),
        (False, pdu(BITS[0] + 2), "must be 0 or 1"),
        (True, pmt.PMT_T, "not a PDU"),
        (True, pdu(BITS[:2]), "not an f32vector"),
        (True, pdu(LLR.ravel()[:129]), "its length is 129"),
        (True, pdu(LLR[0], side=LLR[0]), "an f32vector of 64 side LLRs"),
        (True, pdu(LLR[0], side="none"), "an f32vector of 64 side LLRs"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_pdu_is_dropped_with_a_warning(decodes, bad, cause, capfd):
    block = jscc.decoder_pdu(DECODER) if decodes else jscc.encoder_pdu(CODE)
    good = pdu(LLR[0] if decodes else BITS[0], good=True)
    assert [metadata["good"] for metadata, _ in answers(block, [bad, good])] == [True]
    assert cause in logged(capfd)


def test_a_flood_of_warnings_is_thinned(capfd):
    assert answers(jscc.encoder_pdu(CODE), [pmt.PMT_T] * 150) == []
    lines = logged(capfd).splitlines()
    assert len(lines) == 3
    assert lines[-1].endswith("(100 times)")


@pytest.mark.parametrize(("threading", "copies"), [(None, 1), ("capillary", 2), ("ordinary", 2)])
def test_adapters_in_the_extended_blocks(threading, copies):
    encoder = fec.extended_encoder([jscc.fec_encoder(CODE)] * copies, threading, puncpat="11")
    assert run(encoder, BITS).data() == [*CODE.encode(BITS).flat]
    decoder = fec.extended_decoder([jscc.fec_decoder(DECODER)] * copies, threading)
    assert run(decoder, LLR).data() == [*RESULT.bits.flat]


def test_adapters_in_the_async_blocks():
    encoder = fec.async_encoder(jscc.fec_encoder(CODE))
    assert answers(encoder, [pdu(BITS[0])])[0][1] == [*CODE.encode(BITS[0])]
    decoder = fec.async_decoder(jscc.fec_decoder(DECODER))
    assert answers(decoder, [pdu(LLR[:3])])[0][1] == [*RESULT.bits[:3].flat]


def test_adapters_in_the_tagged_blocks():
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(
        source(BITS),
        blocks.stream_to_tagged_stream(1, 1, 64, "length"),
        fec.tagged_encoder(jscc.fec_encoder(CODE), 1, 1, "length"),
        jscc.bpsk_awgn_bf(10),
        fec.tagged_decoder(jscc.fec_decoder(DECODER), 4, 1, "length"),
        sink,
    )
    finish(top)
    assert sink.data() == [*DECODER.decode(80.0 * CODE.encode(BITS) - 40).bits.flat]


def test_adapters_follow_the_conventions_of_gr_fec():
    encoder, decoder = jscc.fec_encoder(CODE), jscc.fec_decoder(DECODER)
    assert (encoder.rate(), decoder.rate()) == (2, 0.5)
    assert not encoder.set_frame_size(8)
    assert not decoder.set_frame_size(8)
    assert (encoder.get_input_size(), decoder.get_output_size()) == (64, 64)


def test_the_fec_encoder_survives_packed_bytes(capfd):
    data = np.concatenate([np.full(64, 9), BITS[0]])
    sink = run(fec.encoder(jscc.fec_encoder(CODE), 1, 1), data)
    assert sink.data() == [0] * 128 + [*CODE.encode(BITS[0])]
    assert "sent zeros in place of a frame" in logged(capfd)
