"""ber_sink_b against NumPy."""

import math

import numpy as np
import pmt
import pytest
from flowgraphs import FRAME, attach, finish, logged, numbered, run, source, tag
from gnuradio import blocks, gr, jscc

RNG = np.random.default_rng(1)
SENT = RNG.integers(0, 2, (300, 50))
DECODED = SENT ^ (RNG.random(SENT.shape) < 0.01)


def count(sent, decoded, chunk=10_000_000):
    sink = jscc.ber_sink_b(50)
    run(sink, sent, decoded, outputs=0, chunk=chunk)
    return sink


def assert_compared(sink, numbers):
    wrong = (SENT != DECODED)[list(numbers)]
    assert (sink.frames(), sink.bit_errors()) == (len(wrong), wrong.sum())
    assert (sink.frame_errors(), sink.fer()) == (wrong.any(1).sum(), wrong.any(1).mean())
    assert sink.ber() == wrong.mean()


@pytest.mark.parametrize("chunk", [1, 49, 10_000_000])
def test_only_whole_frames_count(chunk):
    assert_compared(count(SENT, DECODED, chunk), range(300))
    assert_compared(count(SENT, DECODED.ravel()[:1049], chunk), range(20))
    assert_compared(count(SENT.ravel()[:1049], DECODED, chunk), range(20))


@pytest.mark.parametrize("chunk", [1, 49, 10_000_000])
def test_a_stream_may_start_late_and_skip(chunk):
    numbers = [*range(100, 120), 125, *range(200, 300)]
    sink = count(SENT, numbered(DECODED, numbers), chunk)
    assert_compared(sink, numbers)
    assert sink.skipped_frames() == 5 + 74


def test_a_frame_out_of_order_is_not_counted(capfd):
    assert_compared(count(SENT, numbered(DECODED, [7, 8, 9, 0, 1, 9, 10, 11])), range(7, 12))
    assert "frame 0 is not counted" in logged(capfd)


def test_a_frame_that_a_tag_cuts_short_is_not_counted(capfd):
    decoded = source(DECODED.ravel()[520:], [tag(30, FRAME, 11)])
    assert_compared(count(SENT, decoded), range(11, 300))
    assert "frame 11 begins 30 bits into another" in logged(capfd)


def test_a_late_receiver_does_not_hold_up_the_source():
    late, top, sink = 20_000, gr.top_block(), jscc.ber_sink_b(50)
    sent = source(np.resize(SENT, (late + 10, 50)), [tag(late * 50, FRAME, late)])
    top.connect(sent, sink)
    top.connect(sent, blocks.skiphead(1, late * 50), (sink, 1))
    finish(top)
    assert (sink.frames(), sink.ber()) == (10, 0)


def test_the_last_message_holds_the_counts_and_reset_clears_them():
    top, sink, messages = gr.top_block(), jscc.ber_sink_b(50), blocks.message_debug()
    attach(top, sink, [SENT, DECODED])
    top.msg_connect(sink, "rates", messages, "store")
    finish(top)
    names = ["ber", "fer", "frames", "bit_errors", "frame_errors", "skipped_frames"]
    last = pmt.to_python(messages.get_message(messages.num_messages() - 1))
    assert last == {name: getattr(sink, name)() for name in names}
    assert last["frames"] == 300
    sink.reset()
    assert sink.frames() == sink.bit_errors() == 0
    assert math.isnan(sink.ber())
    assert math.isnan(sink.fer())


def test_bad_input_stops_the_sink(capfd):
    assert count(SENT, DECODED * 255).frames() == 0
    assert "an input byte is 255" in logged(capfd)
    odd = tag(0, "x", "seven")
    odd.key = pmt.intern(FRAME)
    assert count(SENT, source(DECODED, [odd])).frames() == 0
    assert "the tag jscc_frame is seven, but must be a whole number" in logged(capfd)
