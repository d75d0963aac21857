"""The receiver on input that is broken, foreign or no signal at all."""

import subprocess
import sys

import numpy as np
import pytest
from air import Channel, demodulate, no_signal, source_bits, through, transmit
from flowgraphs import finish, logged
from gnuradio import blocks, gr, jscc
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_burst import plain_burst

CODE = jscc.preset("dpolar-512")
BURST = 20480
BITS = source_bits(CODE, 12)


@pytest.fixture(scope="module")
def air():
    return through(transmit(CODE, BITS), Channel(0, frequency=0.06, dc=0.5))


def right_frames(got):
    decoded = CODE.decoder().decode(got.llr).bits
    return {n for n, bits in zip(got.numbers, decoded, strict=True) if (bits == BITS[n]).all()}


@pytest.mark.parametrize("kind", ["noise", "zeros", "carrier"])
def test_no_signal_gives_no_frame(kind):
    got = demodulate(CODE, no_signal(kind, 10**6))
    assert (got.llr.size, got.status.bursts, got.status.refused_bursts) == (0, 0, 0)


def test_a_preamble_alone_gives_no_frame():
    stub = transmit(CODE, BITS[:1])[:4000].copy()
    stub[1300:] = 0
    got = demodulate(CODE, through(np.tile(stub, 200), Channel(-3)))
    assert (got.status.bursts, got.status.refused_bursts) == (0, 0)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    start=st.integers(BURST, 2 * BURST - 1),
    length=st.integers(1, BURST),
    value=st.sampled_from([None, np.nan, np.inf, 0, 3e38, -1e13j, 1e-42, 1e3]) | st.just("bytes"),
)
def test_damage_to_one_burst_spares_its_neighbours(air, start, length, value):
    end = min(start + length, 2 * BURST)
    if value is None:
        samples = np.delete(air, np.s_[start:end])
    else:
        samples = air.copy()
        garbage = np.frombuffer(np.random.default_rng(start).bytes(8 * (end - start)), "c8")
        samples[start:end] = garbage if value == "bytes" else value
    got = demodulate(CODE, samples)
    assert np.isfinite(got.llr).all()
    assert got.numbers.tolist() == list(range(12))
    assert right_frames(got) >= {0, 1, 2, 3, 8, 9, 10, 11}


def test_a_few_nans_cost_no_frame(air):
    samples = air.copy()
    samples[::50] = np.nan
    assert right_frames(demodulate(CODE, samples)) == set(range(12))


@pytest.mark.parametrize(("gain", "spike"), [(1, 1e4), (1e-15, 1e11)])
def test_a_spike_in_the_frames_costs_none_of_them(air, gain, spike):
    samples = air * np.float32(gain)
    samples[9000:9010] = spike
    assert right_frames(demodulate(CODE, samples)) == set(range(12))


@pytest.mark.parametrize("length", [0, 1, 1400, 3500, 9000, BURST - 70])
def test_a_stream_may_end_anywhere(air, length):
    got = demodulate(CODE, air[: BURST + length])
    whole = 4 + max(0, (length // 4 - 860) // 1061)
    assert right_frames(got) >= set(range(whole))


def test_the_result_does_not_depend_on_the_scheduler(air):
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(blocks.vector_source_c(air), jscc.burst_llr_cf(CODE), sink)
    finish(graph, chunk=37)
    np.testing.assert_allclose(sink.data(), demodulate(CODE, air).llr.ravel(), atol=1e-2)


def test_another_code_or_version_is_named_and_gives_no_frame(capfd):
    other = jscc.preset("pac-128")
    got = demodulate(CODE, transmit(other, source_bits(other, 8)))
    assert (got.llr.size, got.status.refused_bursts) == (0, 2)
    assert f"starts with {other.fingerprint[:3]} and not {CODE.fingerprint[:3]}" in logged(capfd)
    got = demodulate(CODE, plain_burst(CODE, BITS[:1], version=2))
    assert (got.llr.size, got.status.refusal) == (0, "its format version is 2, but must be 1")


def test_a_header_cannot_claim_unbounded_memory():
    code = jscc.polar_code(source_length=8, channel_length=2**15)
    got = demodulate(code, plain_burst(code, source_bits(code, 1), claimed_frames=256))
    assert "must have at most 33554432" in got.status.refusal


@pytest.mark.parametrize(
    ("sent", "expected"),
    [
        ([2**32 - 2, 1], [2**32 - 2, 2**32 - 1, 2**32, 2**32 + 1]),
        ([500, 0, 1], [500, 0, 1]),
        ([0, 10**6], [0, 10**6]),
    ],
    ids=["wrap", "restart", "long outage"],
)
def test_frame_numbers(sent, expected):
    samples = np.concatenate([plain_burst(CODE, BITS[:1], first=n) for n in sent])
    assert demodulate(CODE, samples).numbers.tolist() == expected


def test_memory_does_not_grow_with_the_stream():
    script = """
import resource
from gnuradio import blocks, gr, jscc
code = jscc.preset("dpolar-512")
bursts = blocks.vector_source_b([0], True), jscc.burst_transmitter(code)
for source in [bursts, [blocks.null_source(8)]]:
    for samples in (10**6, 10**7):
        graph, receiver = gr.top_block(), jscc.burst_llr_cf(code)
        graph.connect(*source, blocks.head(8, samples), receiver, blocks.null_sink(4))
        graph.run()
        graph.disconnect_all()
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    peaks = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
    first, *_, last = map(int, peaks.stdout.split())
    assert last - first < 15_000  # KiB; keeping the samples would take 80,000, and the LLRs 16,000
