"""`gr_jscc learn`, and `info` of what it writes. The telemetry is simulated."""

import math
import re
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio import jscc
from simulated_messages import noise, sensor_json

READINGS = sensor_json(150)


def write(name, messages, spell=bytes):
    Path(name).write_bytes(b"".join(spell(message) + b"\n" for message in messages))


def table(output):
    rows = re.findall(r"^ (\S.*?)" + r" +(-?\d+\.\d)" * 4, output, re.MULTILINE)
    return {name: [float(cell) for cell in cells] for name, *cells in rows}


def test_it_measures_on_the_future_and_writes_a_code_from_everything(cli):
    write("a.log", READINGS[:70])
    write("b.hex", READINGS[70:], lambda message: message.hex(" ").encode())
    output = cli("learn a.log b.hex --esn0 -3 --plot costs.svg -o link.json")
    assert "a.log: 70 lines of" in output
    assert "b.hex: 80 lines of hex" in output
    sample, future = READINGS[:120], READINGS[120:]
    model = jscc.learn_model(sample)
    code, rows = jscc.message_code(model, esn0=-3), table(output)
    symbols = np.mean([len(code.encode(message)) for message in future])
    expected = [np.mean([model.cost(m) for m in future]), symbols, 10 * math.log10(symbols) - 3]
    assert rows["learned"][:3] == pytest.approx(expected, abs=0.06)
    assert rows["raw"][0] == pytest.approx(8 * np.mean([len(m) for m in future]), abs=0.06)
    packers = [zlib.compressobj(9, wbits=-15, zdict=b"".join(sample)) for _ in future]
    sizes = [len(z.compress(m) + z.flush()) for z, m in zip(packers, future, strict=True)]
    assert rows["deflate"][0] == pytest.approx(8 * np.mean(sizes), rel=0.02)
    for bits, symbols, *_ in (rows["raw"], rows["deflate"]):
        assert 1 < symbols * jscc.limits.capacity(-3) / bits < 1.5
    assert "deflate" in Path("costs.svg").read_text()

    written = jscc.load_code("link.json")
    assert written == jscc.message_code(jscc.learn_model(READINGS), esn0=-3)
    described = cli("info link.json")
    assert written.fingerprint in described
    assert f"{written.channel_lengths[0]}, {written.channel_lengths[1]}," in described
    assert "link.json exists" in cli("learn a.log --esn0 -3 -o link.json", 1)


@pytest.mark.parametrize(("repeats", "advice"), [(1, "would not help"), (16, "would help")])
def test_it_says_whether_keys_help(cli, repeats, advice):
    Path("m.bin").write_bytes(b"".join(m * repeats for m in noise(160 // repeats, 12)))
    assert f"Keys {advice}" in cli("learn m.bin --format fixed:12 --esn0 0")


def test_long_messages_get_room_and_those_that_do_not_fit_are_counted(cli):
    write("m.hex", [b"\1" * 300] * 18 + noise(2, 300), lambda message: message.hex().encode())
    assert "2 of the 4 messages do not fit" in cli("learn m.hex --channel-length 256 -o slot.json")
    slot = jscc.load_code("slot.json")
    assert (slot.channel_lengths, slot.max_length) == ((256,), 375)


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("a.log", 2, "Give the link's --esn0"),
        ("a.log --esn0 9", 1, "esn0 is 9"),
        ("a.log --esn0 0 --format xml", 1, "must be one of: text, hex"),
        ("a.log --esn0 0 --plot a.doc", 1, "must end in one of"),
        ("a.log --esn0 0 -o a.log --force", 1, "must not be an output too"),
        ("one.log --esn0 0", 1, "at least 2"),
        ("absent.log --esn0 0", 1, "absent.log"),
    ],
)
def test_bad_input_is_named(cli, options, status, message):
    write("a.log", READINGS[:9])
    write("one.log", READINGS[:1])
    assert message in cli(f"learn {options}", status)
