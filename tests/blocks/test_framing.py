"""Every block that cuts a stream into frames does so in the same way."""

import math

import numpy as np
import pytest
from air import demodulate
from flowgraphs import FRAME, logged, noisy_frames, run, source, tag, tags_of
from gnuradio import blocks, gr, jscc

CODE = jscc.preset("ranked-128")
SOURCE_CODE = jscc.source_code(source_length=128, compressed_length=96, p=0.07)
BITS = noisy_frames(CODE, 6, 0)[0]


def encoder(stream, **options):
    sent = np.reshape(
        run(jscc.encoder_bb(CODE, **options), stream).data(), (-1, CODE.channel_length)
    )
    return CODE.decoder().decode(20.0 * sent - 10).bits


def decoder(stream, **options):
    return run(jscc.decoder_fb(CODE.decoder(), **options), stream).data()


def compressor(stream, **options):
    sent = run(jscc.compressor_bb(SOURCE_CODE, **options), stream).data()
    return SOURCE_CODE.decompress(np.reshape(sent, (-1, 96))).bits


def decompressor(stream, **options):
    return run(jscc.decompressor_bb(SOURCE_CODE, **options), stream).data()


def transmitter(stream, **options):
    block = jscc.burst_transmitter(CODE, timeout=math.inf, **options)
    return CODE.decoder().decode(demodulate(CODE, [stream, block]).llr).bits


LINKS = {
    encoder: BITS,
    decoder: np.float32(20.0 * CODE.encode(BITS) - 10),
    compressor: BITS,
    decompressor: SOURCE_CODE.compress(BITS),
    transmitter: BITS,
}
each_link = pytest.mark.parametrize("link", LINKS)


def packets(frames, key="packet_len"):
    """A frame, a packet that is 8 items short of one, and then packets of two and three frames."""
    parts = [frames[0], frames[0, 8:], frames[1:3].ravel(), frames[3:].ravel()]
    starts = np.cumsum([0, *map(len, parts)]).tolist()
    tags = [tag(start, key, len(part)) for start, part in zip(starts, parts, strict=False)]
    return source(np.concatenate(parts), tags)


@each_link
def test_each_packet_starts_a_frame(link, capfd):
    got = link(packets(LINKS[link], "size"), length_tag_key="size")
    assert np.array_equal(np.ravel(got), BITS.ravel())
    assert f"before a packet: dropped {LINKS[link].shape[1] - 8} items" in logged(capfd)


@each_link
def test_without_the_option_shifted_packets_are_reported(link, capfd):
    link(packets(LINKS[link]))
    assert 'Set length_tag_key to "packet_len"' in logged(capfd)


@each_link
def test_without_the_option_short_packets_are_joined(link, capfd):
    frames = LINKS[link]
    tags = [tag(start, "packet_len", 48) for start in range(0, frames.size, 48)]
    assert np.array_equal(np.ravel(link(source(frames, tags))), BITS.ravel())
    assert logged(capfd) == ""


@each_link
def test_a_frame_tag_drops_the_stray_items_before_it(link, capfd):
    frames = LINKS[link]
    items = np.concatenate([frames[0], frames[0, :5], frames[1:].ravel()])
    got = link(source(items, [tag(frames.shape[1] + 5, FRAME, 1)]))
    assert np.array_equal(np.ravel(got), BITS.ravel())
    assert "before frame 1: dropped 5 items" in logged(capfd)


@pytest.mark.parametrize("chunk", [1, 10_000_000])
def test_length_tags_leave_with_the_new_length(chunk):
    code = jscc.polar_code(source_length=128, channel_length=256)
    sink = run(jscc.encoder_bb(code, "packet_len"), packets(BITS), chunk=chunk)
    assert tags_of(sink, "packet_len") == [(0, 256), (256, 512), (768, 768)]


def test_a_link_of_packets_counts_no_errors():
    errors, top = jscc.ber_sink_b(128, "packet_len"), gr.top_block()
    bits, transmit = packets(BITS), jscc.burst_transmitter(CODE, length_tag_key="packet_len")
    top.connect(bits, errors)
    top.connect(
        bits, transmit, jscc.burst_llr_cf(CODE), jscc.decoder_fb(CODE.decoder()), (errors, 1)
    )
    top.run()
    assert (errors.frames(), errors.bit_errors()) == (6, 0)


def test_the_transmitter_sends_the_numbers_of_its_frames():
    stream = source(BITS, [tag(0, FRAME, 50), tag(3 * 128, FRAME, 9)])
    got = demodulate(CODE, [stream, jscc.burst_transmitter(CODE, timeout=math.inf)])
    assert got.numbers.tolist() == [50, 51, 52, 9, 10, 11]
    assert np.array_equal(got.llr > 0, CODE.encode(BITS))


def test_a_bad_key_or_length_is_named(capfd):
    with pytest.raises(TypeError, match="length_tag_key is 5, but must be a string"):
        jscc.encoder_bb(CODE, 5)
    with pytest.raises(ValueError, match="length_tag_key is jscc_frame, but must be"):
        jscc.burst_transmitter(CODE, length_tag_key=FRAME)
    stream = blocks.vector_source_b(BITS.ravel().tolist(), tags=[tag(0, "size", "big")])
    assert run(jscc.encoder_bb(CODE, "size"), stream).data() == []
    assert "the tag size is big, but must be a whole number" in logged(capfd)
