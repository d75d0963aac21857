"""The stream blocks against the array API."""

import time
from pathlib import Path

import numpy as np
import pytest
from flowgraphs import FRAME, finish, logged, noisy_frames, numbered, run, source, tag, tags_of
from gnuradio import blocks, gr, jscc

CODE = jscc.dpolar_code(
    source_length=64, channel_length=128, compressed_length=45, p=0.07, design_esn0=-3, crc=6
)
DECODER = CODE.decoder("separate-scl", list_size=4)
JOINT = CODE.decoder("scl", list_size=4)
BITS, LLR = noisy_frames(CODE, 150, -5)
SIDE = np.random.default_rng(2).normal(4.0 * BITS - 2, 2).astype(np.float32)
SOURCE_CODE = jscc.source_code(source_length=128, compressed_length=77, p=0.11, crc=8)
CHUNKS = [1, 100, 129, 10_000_000]


def bits_of(sink, length=64):
    return np.reshape(sink.data(), (-1, length))


@pytest.mark.parametrize("chunk", CHUNKS)
def test_encoder_equals_the_array_api(chunk):
    sink = run(jscc.encoder_bb(CODE), BITS, chunk=chunk)
    assert np.array_equal(bits_of(sink, 128), CODE.encode(BITS))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("chunk", CHUNKS)
def test_decoder_equals_the_array_api(chunk, threads):
    expected = DECODER.decode(LLR)
    assert 0 < expected.ok.sum() < len(LLR)
    sink = run(jscc.decoder_fb(DECODER, threads), LLR, chunk=chunk)
    starts = range(0, BITS.size, 64)
    assert np.array_equal(bits_of(sink), expected.bits)
    assert tags_of(sink, "jscc_ok") == list(zip(starts, expected.ok, strict=True))
    assert tags_of(sink, "jscc_metric") == list(zip(starts, expected.metric, strict=True))
    stated = [value for _, value in tags_of(sink, "jscc_error_probability")]
    np.testing.assert_array_equal(stated, expected.error_probability)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("chunk", CHUNKS)
def test_side_input_equals_the_array_api(chunk, threads):
    expected = JOINT.decode(LLR, side=SIDE).bits
    assert not np.array_equal(expected, JOINT.decode(LLR).bits)
    sink = run(jscc.decoder_fb(JOINT, threads), LLR, SIDE, chunk=chunk)
    assert np.array_equal(bits_of(sink), expected)


@pytest.mark.parametrize("chunk", [7, 10_000_000])
def test_compressor_and_decompressor_equal_the_array_api(chunk):
    bits = (np.random.default_rng(3).random((60, 128)) < 0.13).astype(np.uint8)
    compressed = SOURCE_CODE.compress(bits)
    assert run(jscc.compressor_bb(SOURCE_CODE), bits, chunk=chunk).data() == [*compressed.flat]
    expected = SOURCE_CODE.decompress(compressed, list_size=4)
    assert 0 < expected.ok.sum() < len(bits)
    sink = run(jscc.decompressor_bb(SOURCE_CODE, 4, threads=2), compressed, chunk=chunk)
    assert np.array_equal(bits_of(sink, 128), expected.bits)
    assert [ok for _, ok in tags_of(sink, "jscc_ok")] == list(expected.ok)


def test_frames_larger_than_the_default_buffers():
    code = jscc.polar_code(source_length=70_001, channel_length=2**17, design_esn0=2)
    bits = np.random.default_rng(4).integers(0, 2, (3, 70_001))
    top, sink, errors = gr.top_block(), blocks.vector_sink_b(), jscc.ber_sink_b(70_001)
    sent, decoder = source(bits), jscc.decoder_fb(code.decoder("scl", list_size=1))
    top.connect(sent, jscc.encoder_bb(code), jscc.bpsk_awgn_bf(6), decoder, sink)
    top.connect(sent, errors)
    top.connect(decoder, (errors, 1))
    finish(top)
    assert np.array_equal(sink.data(), bits.ravel())
    assert (errors.frames(), errors.ber()) == (3, 0)


def test_side_frames_longer_than_channel_frames():
    code = jscc.dpolar_code(
        source_length=2**15, channel_length=8, p=0.01, high_entropy_set=[0, 1], design_esn0=3
    )
    bits, llr = noisy_frames(code, 3, 5)
    sink = run(jscc.decoder_fb(code.decoder("scl", list_size=1)), llr, 40.0 * bits - 20)
    assert np.array_equal(sink.data(), bits.ravel())


def test_an_incomplete_last_frame_is_reported(capfd):
    assert len(run(jscc.encoder_bb(CODE), BITS[:3]).data()) == 3 * 128
    assert logged(capfd) == ""
    assert len(run(jscc.encoder_bb(CODE), BITS.ravel()[:200]).data()) == 3 * 128
    assert logged(capfd).count("incomplete frame: dropped 8 items") == 1
    assert run(jscc.decoder_fb(JOINT), LLR.ravel()[:127]).data() == []
    assert logged(capfd).count("incomplete frame: dropped 127 items") == 1


@pytest.mark.parametrize("chunk", CHUNKS)
def test_tags_land_on_their_frame(chunk):
    marks = [tag(offset, "mark", offset) for offset in (0, 63, 64, 127, 128, 639)]
    sink = run(jscc.encoder_bb(CODE), source(BITS[:10], marks), chunk=chunk)
    assert tags_of(sink, "mark") == [(t.offset // 64 * 128, t.offset) for t in marks]
    stale = tag(0, "jscc_ok", "stale")
    sink = run(jscc.decoder_fb(JOINT), source(LLR[:5], [stale, *marks]), chunk=chunk)
    assert tags_of(sink, "mark") == [(t.offset // 128 * 64, t.offset) for t in marks]
    assert len(tags_of(sink, "jscc_ok")) == 5


@pytest.mark.parametrize("chunk", CHUNKS)
def test_side_input_follows_the_frame_numbers(chunk, capfd):
    numbers = [*range(40, 50), 53, *range(90, 120)]
    sink = run(jscc.decoder_fb(JOINT), numbered(LLR, numbers), SIDE, chunk=chunk)
    assert np.array_equal(bits_of(sink), JOINT.decode(LLR, side=SIDE).bits[numbers])
    assert tags_of(sink, FRAME) == [(64 * i, number) for i, number in enumerate(numbers)]
    assert logged(capfd) == ""


def test_frames_that_the_side_stream_lacks_are_decoded_without(capfd):
    numbers = [*range(5, 60), *range(70, 140)]
    side = np.zeros_like(SIDE)
    side[numbers] = SIDE[numbers]
    sink = run(jscc.decoder_fb(JOINT), LLR, numbered(SIDE, numbers))
    assert np.array_equal(bits_of(sink), JOINT.decode(LLR, side=side).bits)
    assert "input 1 lacks frame 0" in logged(capfd)


@pytest.mark.parametrize("chunk", CHUNKS)
def test_a_frame_tag_restores_the_framing(chunk, capfd):
    llr = np.concatenate([LLR[0, 28:], LLR[1], LLR[2, :5], LLR[3], LLR[4]])
    tags = [tag(100, FRAME, 1), tag(228, FRAME, 2), tag(233, FRAME, 3)]
    sink = run(jscc.decoder_fb(JOINT), source(llr, tags), chunk=chunk)
    assert np.array_equal(bits_of(sink), JOINT.decode(LLR[[1, 3, 4]]).bits)
    assert tags_of(sink, FRAME) == [(0, 1), (64, 3)]
    assert "incomplete frame before frame 1: dropped 100 items" in logged(capfd)


@pytest.mark.parametrize(("llr", "side", "short"), [(5, 9, 0), (9, 5, 1)])
def test_streams_of_unequal_length_are_an_error(llr, side, short, capfd):
    assert len(bits_of(run(jscc.decoder_fb(JOINT), LLR[:llr], SIDE[:side]))) == 5
    assert f"unequal length: input {short} ended after 5 frames" in logged(capfd)


@pytest.mark.parametrize("chunk", [1, 10_000_000])
def test_a_byte_that_is_no_bit_stops_the_block(chunk, capfd):
    data = BITS.copy()
    data[4, 9] = 77
    sink = run(jscc.encoder_bb(CODE), data, chunk=chunk)
    assert np.array_equal(bits_of(sink, 128), CODE.encode(BITS[:4]))
    assert "an input byte is 77, but must be 0 or 1" in logged(capfd)
    assert run(jscc.decompressor_bb(SOURCE_CODE), np.full(77, 2), chunk=chunk).data() == []
    assert "an input byte is 2" in logged(capfd)


def test_a_frame_that_is_too_dense_escapes(capfd):
    code = jscc.preset("ranked-128")
    bits, _ = noisy_frames(code, 3, 0)
    bits[1] = np.arange(128) % 2
    sent = np.array(run(jscc.encoder_bb(code), bits).data())
    assert "cannot represent a frame with 64 ones" in logged(capfd)
    sink = run(jscc.decoder_fb(code.decoder()), 20.0 * sent - 10)
    assert [ok for _, ok in tags_of(sink, "jscc_ok")] == [True, False, True]
    assert np.array_equal(bits_of(sink, 128)[::2], bits[::2])


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def test_no_frame_waits_for_a_batch():
    class OneFrameThenSilence(gr.sync_block):
        def __init__(self):
            super().__init__("one_frame", None, [np.float32])

        def work(self, _, outputs):
            if self.nitems_written(0):
                return 0
            outputs[0][:128] = LLR[0]
            return 128

    top, llr, sink = gr.top_block(), OneFrameThenSilence(), blocks.vector_sink_b()
    top.connect(llr, jscc.decoder_fb(JOINT, threads=4), sink)
    top.start()
    try:
        wait_for(sink.data)
    finally:
        top.stop()
        top.wait()
    assert sink.data() == list(JOINT.decode(LLR[0]).bits)


def test_a_link_stops_restarts_and_unlocks_in_step(capfd):
    code = jscc.polar_code(source_length=45, channel_length=128, design_esn0=0)
    top, bits, errors = gr.top_block(), jscc.bernoulli_source_b(0.5), jscc.ber_sink_b(45)
    decoder = jscc.decoder_fb(code.decoder("scl", list_size=2), threads=2)
    top.connect(bits, jscc.encoder_bb(code), jscc.bpsk_awgn_bf(10), decoder, (errors, 1))
    top.connect(bits, errors)
    for _ in range(3):
        top.start()
        for _ in range(2):
            errors.reset()
            wait_for(lambda: errors.frames() > 3000)
            assert errors.bit_errors() == 0
            top.lock()
            top.unlock()
        top.stop()
        top.wait()
    assert logged(capfd) == ""


def test_memory_is_constant():
    def resident_pages_after(frames):
        wait_for(lambda: errors.frames() > frames)
        return int(Path("/proc/self/statm").read_text().split()[1])

    code = jscc.polar_code(source_length=64, channel_length=64, design_esn0=0)
    top, bits, errors = gr.top_block(), jscc.bernoulli_source_b(0.5), jscc.ber_sink_b(64)
    decoder = jscc.decoder_fb(code.decoder("scl", list_size=1), threads=2)
    top.connect(bits, jscc.encoder_bb(code), jscc.bsc_llr_bf(0.1), decoder, (errors, 1))
    top.connect(bits, errors)
    top.start()
    try:
        # By the first count every buffer has been full of frames and their tags.
        before, after = resident_pages_after(600_000), resident_pages_after(1_200_000)
    finally:
        top.stop()
        top.wait()
    assert after - before < 5000  # keeping each frame's tags would take ten times that


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: jscc.encoder_bb("dpolar-512"), TypeError, "code is 'dpolar-512', but must be"),
        (lambda: jscc.encoder_bb(JOINT), TypeError, "must be a code"),
        (lambda: jscc.decoder_fb(CODE), TypeError, "must be a decoder"),
        (lambda: jscc.decoder_fb(JOINT, 0), ValueError, "threads is 0, but must be from 1 to"),
        (lambda: jscc.decoder_fb(JOINT, -1), ValueError, "threads is -1"),
        (lambda: jscc.decoder_fb(JOINT, 2**40), ValueError, "threads is 1099511627776"),
        (lambda: jscc.decoder_fb(JOINT, 1.5), TypeError, "threads is 1.5"),
        (lambda: jscc.compressor_bb(CODE), ValueError, "code is a dpolar code, but must be"),
        (lambda: jscc.decompressor_bb(CODE), ValueError, "made by source_code"),
        (lambda: jscc.decompressor_bb(SOURCE_CODE, 0), ValueError, "list_size is 0"),
    ],
)
def test_bad_arguments_are_named(make, error, message):
    with pytest.raises(error, match=message):
        make()
