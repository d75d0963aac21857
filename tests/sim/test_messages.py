"""Simulating a message code, and plotting that. The telemetry is simulated."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import jscc
from simulated_messages import noise, sensor_packets

SAMPLE, FUTURE = sensor_packets(300)[:200], sensor_packets(300)[200:]


@pytest.fixture(scope="module")
def code():
    return jscc.message_code(jscc.learn_model(SAMPLE), esn0=0, fer=0.1, max_length=32)


def plain_loss(code, esn0, interval, count):
    """A sender and a receiver, in order, with a channel of their own."""
    rng, decoder = np.random.default_rng(5), code.decoder(list_size=8)
    variance, keys, lost = 1 / (2 * 10 ** (esn0 / 10)), [], 0
    for index in np.arange(count) % len(FUTURE):
        key = FUTURE[index - index % interval] if interval and index % interval else None
        bits = code.encode(FUTURE[index], bool(interval) and key is None, key)
        received = 2.0 * bits - 1 + rng.normal(0, variance**0.5, len(bits))
        result = decoder.decode(2 * received / variance, keys)
        keys = [result.message, *keys][:4] if result.key else keys
        lost += result.message != FUTURE[index]
    return lost / count


@pytest.mark.parametrize("interval", [0, 4])
def test_the_loss_is_that_of_a_plain_loop(code, interval):
    settings = {"messages": FUTURE, "key_interval": interval, "frames": 1500, "list_size": 8}
    (point,) = jscc.simulate(code, -0.5, workers=1, **settings)
    assert 0.05 < point.fer < 0.6
    assert point.fer == pytest.approx(plain_loss(code, -0.5, interval, 1500), abs=0.06)
    group = interval or 1
    width = 2 * 1.96 * math.sqrt(point.fer * (1 - point.fer) * group / 1500)
    assert point.fer_high - point.fer_low == pytest.approx(width, rel=0.1)


def test_counts_depend_on_neither_workers_nor_resuming(code, tmp_path):
    settings = {"messages": FUTURE, "key_interval": 8, "list_size": 8}
    (whole,) = jscc.simulate(code, -1, frames=150, workers=1, **settings)
    for frames in (43, 150):
        output = tmp_path / "r.csv"
        (point,) = jscc.simulate(code, -1, frames=frames, workers=2, output=output, **settings)
    assert (point.frames, point.frame_errors) == (150, whole.frame_errors)
    with pytest.raises(ValueError, match="has (source|channel_length|parameters)"):
        jscc.simulate(code, -1, output=output, **settings | {"messages": FUTURE[1:]})


def test_a_message_that_does_not_fit_is_lost_and_is_no_key(code):
    messages = [*noise(1, 33), *FUTURE[:9]]
    (point,) = jscc.simulate(code.decoder(), 10, messages=messages, key_interval=4, frames=20)
    assert (point.frame_errors, point.lost_frames, point.undetected_errors) == (2, 2, 0)


def test_the_decoders_options_reach_it(code):
    (point,) = jscc.simulate(code, 5, messages=FUTURE, frames=20, llr_scale=-1)
    assert point.frame_errors == 20
    with pytest.raises(ValueError, match="iterations is given"):
        jscc.simulate(code, messages=FUTURE, iterations=3)


def test_the_commands(cli, code):
    code.save("link.json")
    Path("m.hex").write_text("\n".join(message.hex() for message in FUTURE))
    line = "sim --code link.json --messages m.hex --errors 30 --frames 500 --list-size 8"
    assert "m.hex: 100 lines of hex" in cli(f"{line} --esn0 -2,-1,1 -o r.csv")
    symbols = np.mean([len(code.encode(message)) for message in FUTURE])
    found = re.search(r"loss 0.1 at Es/N0 (\S+) dB.* E/N0 (\S+) dB", cli("plot r.csv"))
    assert float(found[2]) - float(found[1]) == pytest.approx(10 * math.log10(symbols), abs=0.02)
    cli("plot r.csv --x energy -o r.svg")
    assert "E/N0 per message" in Path("r.svg").read_text()
    assert re.search(r"^ 0.00 ", cli(line), re.MULTILINE)  # the code's own SNR
    assert "messages is missing" in cli("sim --code link.json", 1)
    assert "p is given, but must be left out" in cli(f"{line} --p 0.1", 1)
    assert "need a message code" in cli("sim --code pac-128 --esn0 0 --messages m.hex", 1)
    assert "only applies with --messages" in cli("sim --code pac-128 --key-interval 4", 2)
