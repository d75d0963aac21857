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


@pytest.mark.parametrize("chunk", [1, 10_000_000])
@pytest.mark.parametrize(
    "numbers",
    [
        [*range(40), *range(40)],
        [*range(300), *range(300)],
        [n + base + 4 * turn for turn in range(10) for base in (0, 200) for n in range(4)],
    ],
    ids=["restart", "restart after the last", "two take turns"],
)
def test_counting_goes_on_when_the_numbers_go_back(numbers, chunk):
    assert_compared(count(SENT, numbered(DECODED, numbers), chunk), numbers)


@pytest.mark.parametrize("endless", [False, True])
@pytest.mark.parametrize("place", [0, 50, 296])
def test_a_stray_number_does_not_derail_the_count(place, endless, capfd):
    strays = range(place, place + 4)
    tags = [tag(50 * n, FRAME, n + 749_000_000 * (n in strays)) for n in range(300)]
    sink = count(blocks.vector_source_b(SENT.ravel().tolist(), endless), source(DECODED, tags))
    assert_compared(sink, [n for n in range(300) if n not in strays])
    assert sink.skipped_frames() == 0
    assert f"frame {749_000_000 + place} is not counted: its number is far" in logged(capfd)


@pytest.mark.parametrize("frames", [10, 300])
def test_a_receiver_may_join_very_late(frames):
    decoded = source(DECODED[:frames], [tag(0, FRAME, 300 * 2000)])
    sent = blocks.vector_source_b(SENT.ravel().tolist(), True)
    assert_compared(count(sent, decoded), range(frames))


def test_the_sent_stream_may_number_its_frames_anew():
    tags = [tag(0, FRAME, 7), tag(50 * 100, FRAME, 0)]
    assert_compared(count(source(SENT, tags), source(DECODED, tags)), range(300))


def test_the_receiver_says_which_jumps_are_losses():
    tags = [tag(500, FRAME, 100), tag(500, "jscc_skipped", 0)]
    tags += [tag(1000, FRAME, 115), tag(1000, "jscc_skipped", 5)]
    numbers = [*range(10), *range(100, 110), *range(115, 120)]
    sink = count(SENT, source(DECODED[numbers], tags))
    assert_compared(sink, numbers)
    assert sink.skipped_frames() == 5


def test_a_frame_that_a_tag_cuts_short_is_not_counted(capfd):
    decoded = source(DECODED.ravel()[520:], [tag(30, FRAME, 11)])
    assert_compared(count(SENT, decoded), range(11, 300))
    assert "incomplete frame before frame 11: dropped 30 items" in logged(capfd)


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
