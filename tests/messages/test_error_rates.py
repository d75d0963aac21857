"""A message code keeps its word on `fer` and `undetected`, near the normal approximation."""

import numpy as np
import pytest
from gnuradio import jscc
from message_links import count_errors, noisy_llr, normal_length, payload_code, payloads
from simulated_messages import sensor_packets


def test_the_yardstick_agrees_with_the_limits():
    length = round(float(normal_length(640, -2.54, 1e-3)))
    assert length == pytest.approx(1408, abs=3)  # 640 uniform bits need −2.54 dB in 1408 symbols
    rate = jscc.limits.frame_error_rate(source_length=640, channel_length=length, esn0=-2.54, p=0.5)
    assert rate == pytest.approx(1e-3, rel=0.05)


@pytest.mark.parametrize(
    ("size", "esn0", "fer", "count"),
    [(4, -6, 1e-2, 6000), (4, -12, 1e-1, 600), (16, 3, 1e-2, 6000), (128, -3, 1e-1, 400)],
)
def test_the_loss_and_the_energy_at_the_design_snr(size, esn0, fer, count):
    code, messages = payload_code(size, esn0, fer=fer), payloads(size, count)
    _, lost, wrong, length = count_errors(code, messages, esn0)
    assert 0.15 * fer < lost / count <= 1.5 * fer
    assert wrong <= 2
    assert 10 * np.log10(length / normal_length(8 * size + 9, esn0, fer)) < 0.8


def test_a_slot_is_designed_for_the_samples_costly_messages():
    readings = sensor_packets(2400)
    code = jscc.message_code(jscc.learn_model(readings[:1200]), channel_length=400)
    assert count_errors(code, readings[1200:], code.esn0)[1] <= 18
    assert count_errors(code, readings[1200:1400], code.esn0 - 3)[1] >= 20


def test_wrong_messages_are_as_rare_as_asked_below_the_design_snr():
    """The threshold is not far too strict either, which would waste energy."""
    count, undetected = 5000, 1e-2
    code = payload_code(4, undetected=undetected)
    _, lost, wrong, _ = count_errors(code, payloads(4, count), -8.5)
    assert 0.2 < lost / count < 0.8
    assert 0.05 * undetected < wrong / count <= undetected


def test_noise_and_other_codes_are_rarely_delivered():
    count, undetected = 1500, 1e-2
    code, rng = payload_code(4, undetected=undetected), np.random.default_rng(0)
    other = jscc.message_code(code.model, **code.parameters | {"max_length": 200})
    decoder, false = code.decoder(), 0
    for message in payloads(4, count):
        bits = np.resize(other.encode(message), len(code.encode(message)))
        llr = noisy_llr(bits, -7, rng)
        false += decoder.decode(llr, references=[b"a", b"b"]).ok
        assert not decoder.decode(30.0 * bits - 15).ok
    assert false <= undetected * count


@pytest.mark.parametrize(
    ("soft", "esn0"),
    [
        (lambda llr: llr / 1000, -6),
        (lambda llr: np.clip(np.round(20 * llr), -127, 127).astype(np.int8), -6),
        (lambda llr: 127 * np.sign(llr), -4),  # hard decisions must lose 2 dB
    ],
    ids=["small", "8 bits", "hard"],
)
def test_soft_values_of_any_scale(soft, esn0):
    code, rng = payload_code(4, fer=0.1), np.random.default_rng(0)
    received = [(m, soft(noisy_llr(code.encode(m), esn0, rng))) for m in payloads(4, 400)]

    def loss(decoder):
        return np.mean([decoder.decode(values).message != m for m, values in received])

    assert loss(code.decoder(llr_scale="auto")) < 0.15
    assert loss(code.decoder()) > 0.5


def test_a_guessed_scale_lets_no_more_wrong_messages_through():
    count, undetected, rng = 2000, 1e-2, np.random.default_rng(0)
    code = payload_code(4, undetected=undetected)
    decoder, wrong = code.decoder(llr_scale="auto"), 0
    for message in payloads(4, count):
        result = decoder.decode(np.sign(noisy_llr(code.encode(message), -8, rng)))
        wrong += result.ok and result.message != message
    assert wrong <= undetected * count
