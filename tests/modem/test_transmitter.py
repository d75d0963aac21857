import time

import numpy as np
import pytest
from air import demodulate, run, source_bits, transmit
from flowgraphs import logged, source, tags_of
from gnuradio import blocks, gr, jscc
from plain_burst import plain_burst

CODE = jscc.preset("dpolar-512")


@pytest.mark.parametrize(("name", "sps"), [("dpolar-512", 4), ("pac-128", 2), ("pac-128", 7)])
def test_bursts_are_what_the_format_page_says(name, sps):
    code = jscc.preset(name)
    bits = source_bits(code, 7)
    expected = [plain_burst(code, bits[i : i + 4], first=i, sps=sps) for i in (0, 4)]
    np.testing.assert_allclose(transmit(code, bits, sps), np.concatenate(expected), atol=2e-4)


def test_overhead_is_at_most_a_quarter_even_with_the_tails():
    assert len(transmit(CODE, source_bits(CODE, 4))) <= 1.25 * 4 * 1024 * 4


def test_level_suits_a_radio():
    samples = transmit(CODE, source_bits(CODE, 40))
    assert np.sqrt(np.mean(abs(samples) ** 2)) == pytest.approx(0.5, rel=0.01)
    assert abs(samples).max() < 0.81


def test_all_zero_frames_put_no_line_in_the_spectrum():
    power = abs(np.fft.fft(transmit(CODE, np.zeros((4, 512), np.uint8)))) ** 2
    assert power.max() < 0.005 * power.sum()


def test_tags_mark_each_burst_and_the_last_is_partial():
    sink = blocks.vector_sink_c()
    run(source(source_bits(CODE, 5)), jscc.burst_transmitter(CODE, timeout=1e9), sink)
    full, partial = 4 * 5120, 4 * (320 + 1536 + 54 + 28)
    assert tags_of(sink, "tx_sob") == [(0, True), (full, True)]
    assert tags_of(sink, "packet_len") == [(0, full), (full, partial)]
    assert tags_of(sink, "tx_eob") == [(full - 1, True), (full + partial - 1, True)]


def test_a_partial_burst_goes_out_after_the_timeout_and_is_received():
    bits = source_bits(CODE, 2)

    class Stalling(gr.sync_block):
        def __init__(self):
            super().__init__("stalling", None, [np.uint8])

        def work(self, _, outputs):
            rest = bits.ravel()[self.nitems_written(0) : 512 + 100]
            outputs[0][: len(rest)] = rest
            return len(rest)

    stalling, sink, graph = Stalling(), blocks.vector_sink_f(), gr.top_block()
    transmitter = jscc.burst_transmitter(CODE, timeout=0.02)
    graph.connect(stalling, transmitter, jscc.burst_llr_cf(CODE), sink)
    graph.start()
    deadline = time.monotonic() + 30
    while len(sink.data()) < 1024 and time.monotonic() < deadline:
        time.sleep(0.01)
    llr = np.array(sink.data())
    graph.stop()
    graph.wait()
    assert np.array_equal(llr > 0, CODE.encode(bits[0]))


def test_a_stream_that_ends_inside_a_frame_is_filled_with_a_warning(capfd):
    bits = source_bits(CODE, 2)
    bits[1, 100:] = 0
    got = demodulate(CODE, transmit(CODE, bits.ravel()[:612]))
    assert np.array_equal(got.llr > 0, CODE.encode(bits))
    assert "100 bits into a frame" in logged(capfd)


def test_packed_bytes_stop_the_block_with_a_message(capfd):
    assert len(transmit(CODE, np.full(2048, 65, np.uint8))) == 0
    assert "65, but must be 0 or 1" in logged(capfd)


@pytest.mark.parametrize(
    ("block", "keywords", "message"),
    [
        ("burst_transmitter", {"samples_per_symbol": 1}, "samples_per_symbol is 1, .* 2 to 64"),
        ("burst_transmitter", {"samples_per_symbol": 2.5}, "2.5, but must be a whole number"),
        ("burst_transmitter", {"frames_per_burst": -1}, "frames_per_burst is -1, .* 1 to 256"),
        ("burst_transmitter", {"timeout": float("nan")}, "timeout is nan"),
        ("burst_llr_cf", {"samples_per_symbol": 65}, "samples_per_symbol is 65"),
        ("burst_llr_cf", {"frames_per_burst": 257}, "frames_per_burst is 257"),
        ("burst_llr_cf", {"max_frequency_offset": 1e3}, "is 1000, but must be from 0 to 1.325"),
        ("burst_llr_cf", {"max_frequency_offset": float("nan")}, "max_frequency_offset is nan"),
        ("burst_receiver", {}, "but must be a decoder"),
    ],
)
def test_bad_parameters_are_named(block, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        getattr(jscc, block)(CODE, **keywords)


def test_a_burst_too_long_to_hold_is_refused_at_once():
    code = jscc.polar_code(source_length=64, channel_length=4096)
    with pytest.raises(ValueError, match="lower frames_per_burst"):
        jscc.burst_llr_cf(code, 64, 256)
