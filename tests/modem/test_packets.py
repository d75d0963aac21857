"""Packets as arrays: their format, their loss, and what must not be taken for one."""

import numpy as np
import plain_packet
import pytest
from air import source_bits, transmit
from bands import CASES, Packets
from gnuradio import jscc
from gnuradio.jscc import _models
from message_links import impair, noise, on_air, overlapping, payload_code, payloads, rrc, score
from simulated_messages import sensor_packets

READINGS = sensor_packets(700)


@pytest.fixture(scope="module")
def model():
    return jscc.learn_model(READINGS[:600])


@pytest.fixture
def rng():
    return np.random.default_rng(5)


def messages_in(code, samples, *arguments, **search):
    return [p.message for p in jscc.receive_packets(code.decoder(), samples, *arguments, **search)]


def lost_of(code, messages, samples, **search):
    lost, false = score(messages, jscc.receive_packets(code.decoder(), samples, **search))
    assert false == 0
    return lost


@pytest.mark.parametrize(
    ("learned", "goal", "sps"),
    [(True, {"esn0": -6}, 4), (False, {"esn0": 2}, 2), (True, {"channel_length": 300}, 5)],
)
def test_packets_are_what_the_format_page_says(model, learned, goal, sps):
    code = jscc.message_code(model if learned else None, max_length=20, **goal)
    fraction = (model._handle if learned else _models.plain_model()).to_fraction
    key, later = READINGS[600:602]
    for message, how in [
        (b"", {}),
        (b"\xff" * 20, {}),
        (key, {"key": True}),
        (later, {"reference": key}),
    ]:
        bits = plain_packet.packet_bits(code.to_json(), fraction, message, **how)
        impulses = np.zeros(len(bits) * sps)
        impulses[::sps] = 2 * bits - 1
        sent = jscc.transmit_packet(code, message, sps, **how)
        assert sent.dtype == np.complex64
        np.testing.assert_allclose(sent, np.convolve(impulses, rrc(sps)), atol=1e-3)


@pytest.mark.parametrize(
    ("size", "esn0", "count"), [(4, -6, 500), (16, -6, 300), (10, -9, 100), (10, 0, 500)]
)
def test_the_loss_at_the_design_snr_is_near_fer(size, esn0, count, rng):
    """A true loss of 1% passes 99 times in 100. tools/measure_packets.py is exact."""
    code, messages = payload_code(size, esn0), payloads(size, count, 5)
    most = 0.01 * count + 3 * (0.01 * count) ** 0.5
    assert lost_of(code, messages, on_air(code, messages, esn0, rng)[0]) <= most


@pytest.mark.parametrize(("esn0", "size"), [(-12, 1), (3, 0), (3, 2048), (-3, 2048)])
def test_the_ends_of_the_ranges(esn0, size, rng):
    code, messages = jscc.message_code(esn0=esn0, max_length=max(size, 1)), payloads(size, 2)
    assert messages_in(code, on_air(code, messages, esn0 + 1, rng)[0]) == messages


@pytest.mark.parametrize("sps", [2, 3, 16])
def test_a_packet_tells_where_and_how_strong_it_was(sps, rng):
    code, (message,) = payload_code(64), payloads(64, 1)
    sent = np.pad(
        impair(jscc.transmit_packet(code, message, sps), rng, frequency=-0.07, sps=sps), 999
    )
    (got,) = jscc.receive_packets(
        code.decoder(), 1e-4 * (sent + noise(len(sent), 0, rng, sps)), sps
    )
    assert (got.message, got.key) == (message, False)
    assert got.sample == pytest.approx(999.5, abs=1 + sps / 10)
    assert got.frequency_offset == pytest.approx(-0.07, abs=3e-4)
    assert got.esn0 == pytest.approx(0, abs=0.5)


def test_a_packet_needs_its_key_and_the_last_four_are_kept(model):
    code = jscc.message_code(model, esn0=-3, max_length=40)
    keys = [bytes([n]) * 3 + payload for n, payload in enumerate(payloads(17, 5))]
    again = [jscc.transmit_packet(code, key, reference=key) for key in keys]
    first = [jscc.transmit_packet(code, key, key=True) for key in keys]
    assert len(again[0]) < len(first[0])
    assert messages_in(code, np.concatenate(again)) == []
    got = jscc.receive_packets(code.decoder(), np.concatenate(first + again))
    assert [(p.message, p.key) for p in got] == [
        *((key, True) for key in keys),
        *((key, False) for key in keys[1:]),
    ]


@pytest.mark.parametrize("esn0", [10, 30, 60, np.inf])
@pytest.mark.parametrize("pulse", ["rrc", "rectangular"])
def test_a_strong_packet_arrives_once(esn0, pulse, rng):
    code, messages = payload_code(4), payloads(4, 5) * 2
    samples, _ = on_air(code, messages, esn0, rng, gap=2000, shaped=pulse == "rrc")
    assert messages_in(code, samples, pulse=pulse) == messages


def test_nothing_else_is_taken_for_a_packet(rng):
    code, burst_code, time = payload_code(4), jscc.preset("ranked-512"), np.arange(100_000)
    others = {
        "nothing": 0 * time,
        "carriers": np.exp(0.03j * time) + 30 * np.exp(-0.1j * time + 1e-7j * time**2),
        "clicks": 100 * (time % 701 < 5),
        "bursts": transmit(burst_code, source_bits(burst_code, 16)),
        # It has the same model and the same lengths.
        "packets": on_air(payload_code(4, undetected=0.99e-4), payloads(4, 50), np.inf, rng)[0],
    }
    for name, samples in others.items():
        for esn0 in (-6, 20, np.inf):
            assert messages_in(code, samples + noise(len(samples), esn0, rng)) == [], name


def test_two_packets_that_overlap_both_arrive(rng):
    code, messages = payload_code(16), payloads(16, 100)
    assert lost_of(code, messages, overlapping(code, messages, -3, rng)) <= 4


@pytest.mark.parametrize(
    ("channel", "search"),
    [
        ({"drift": 1e-4}, {"max_drift": 1e-4}),
        ({"frequency": 1.3}, {"max_frequency_offset": 1.325}),
        ({"frequency": -14, "sps": 32}, {"max_frequency_offset": 15, "samples_per_symbol": 32}),
    ],
)
def test_a_wider_search_finds_what_the_default_does_not(channel, search, rng):
    code, count = payload_code(16), 4 if "sps" in channel else 30
    messages = payloads(16, count)
    samples, _ = on_air(code, messages, -5.5, rng, **channel)
    assert lost_of(code, messages, samples, **search) <= count // 15
    assert lost_of(code, messages, samples, samples_per_symbol=channel.get("sps", 4)) > count / 2


def test_the_filter_for_rectangular_pulses_gains_what_theory_says():
    """They keep 95% of their energy within ±2 symbol rates, and give a root-raised cosine 85%."""
    code, messages = payload_code(64), payloads(64, 30)

    def esn0(shaped, pulse):
        samples, _ = on_air(code, messages, -4, np.random.default_rng(1), shaped=shaped)
        got = jscc.receive_packets(code.decoder(), samples, pulse=pulse)
        assert [packet.message for packet in got] == messages
        return np.mean([packet.esn0 for packet in got])

    best = esn0(True, "rrc")
    assert 0.1 < best - esn0(False, "rectangular") < 0.45
    assert 0.6 < best - esn0(False, "rrc") < 0.95


@pytest.mark.parametrize("name", CASES)
def test_a_troubled_band(name):
    esn0, trouble, _ = CASES[name]
    link = Packets(max(esn0, -4), 40, seed=11)
    assert link.right(trouble(link)) >= (34 if "mean 0" in name or "retune" in name else 38)


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e38, 0])
def test_bad_samples_are_erased(value, rng):
    code, messages = payload_code(16), payloads(16, 5)
    samples, _ = on_air(code, messages, -2, rng)
    samples[::97] = samples[2000:2100] = value
    assert messages_in(code, samples) == messages


def test_a_recording_may_start_and_end_anywhere():
    code, (message,) = payload_code(4), payloads(4, 1)
    sent = jscc.transmit_packet(code, message)
    for cut in (0, 1, 100, len(sent) // 2):
        assert messages_in(code, sent[:cut]) == []
    assert messages_in(code, sent[24:-24]) == [message]  # from the first symbol to the last


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"decoder": jscc.preset("ranked-128").decoder()}, TypeError, "a message code's decoder"),
        ({"samples": np.zeros(9, int)}, TypeError, "samples has dtype int64"),
        ({"samples": np.zeros((2, 9), "c8")}, ValueError, r"samples has shape \(2, 9\)"),
        ({"samples_per_symbol": 1}, ValueError, "samples_per_symbol is 1, but must be from 2"),
        ({"max_frequency_offset": 1.4}, ValueError, "is 1.4, but must be from 0 to 1.325"),
        ({"max_drift": np.nan}, ValueError, "max_drift is nan"),
        ({"pulse": "square"}, ValueError, "pulse is 'square', but must be"),
    ],
)
def test_bad_arguments_are_named(keywords, error, message):
    usual = {"decoder": payload_code(4).decoder(), "samples": np.zeros(9, "c8")}
    with pytest.raises(error, match=message):
        jscc.receive_packets(**usual | keywords)


def test_the_longest_packet_is_followed_to_its_end():
    """With this seed, fitting the channel anew takes some strength away at the very last look."""
    code, messages = payload_code(2048), payloads(2048, 1, 0)
    air, _ = on_air(code, messages, -5.5, np.random.default_rng(12))
    assert [packet.message for packet in jscc.receive_packets(code.decoder(), air)] == messages
