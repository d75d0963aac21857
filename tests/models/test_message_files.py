"""Files and streams of messages, as people have them."""

import base64
import gzip
import io
import json
import os

import pytest
import simulated_messages as simulated
from gnuradio.jscc._io.kiss import KissReader, kiss_frame, kiss_timestamp
from gnuradio.jscc._io.message_file import read_messages, stream_messages
from hypothesis import given, settings
from hypothesis import strategies as st

PACKETS = simulated.sensor_packets(200)
SPACE = simulated.space_packets(60)
TEXT = ["grüße, 5 °C".encode(), b" indented ", b"# no comment", "雨".encode(), b"a\tb"]


def rows(lines):
    return "".join(f"{line}\n" for line in lines)


@pytest.fixture
def read(tmp_path):
    def from_file(data, format=None):
        (tmp_path / "log").write_bytes(data.encode() if isinstance(data, str) else data)
        return read_messages(tmp_path / "log", format)

    return from_file


class Trickle(io.BytesIO):
    def read1(self, size=-1):
        return super().read1(1)


LINES = {
    "plain": ("hex", lambda m: m.hex()),
    "spaces": ("hex", lambda m: m.hex(" ").upper()),
    "colons": ("hex", lambda m: m.hex(":")),
    "0x": ("hex", lambda m: "0x" + m.hex()),
    "C": ("hex", lambda m: "{" + ", ".join(map(hex, m)) + "},"),
    "quoted": ("hex", lambda m: f'"{m.hex()}"'),
    "ADS-B receivers": ("hex", lambda m: f"*{m.hex().upper()};"),
    "SatNOGS": ("hex", lambda m: "2024-02-29 23:59:01|" + m.hex().upper()),
    "SatNOGS with station": ("hex", lambda m: f"2024-02-29T23:59:01Z|{m.hex()}|123|X-JN45"),
    "SatNOGS from a spreadsheet": ("hex", lambda m: f"29/02/2024 23:59,{m.hex()}"),
    "base64": ("base64", lambda m: base64.b64encode(m).decode()),
    "base64 for URLs": ("base64", lambda m: base64.urlsafe_b64encode(m).decode()),
}


@pytest.mark.parametrize("style", LINES)
def test_lines_of_digits(read, style):
    format, write = LINES[style]
    found = read("# a comment\n\n" + rows(map(write, PACKETS)))
    assert (found.format, found.messages) == (format, PACKETS)
    assert found.description == f"200 lines of {format}"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_encodings_and_line_ends_make_no_difference(read, encoding, mark, end):
    for format, lines, expected in [
        ("text", [line.decode() for line in TEXT], TEXT),
        ("hex", [m.hex() for m in PACKETS[:9]], PACKETS[:9]),
    ]:
        data = (mark + end.join(lines)).encode(encoding)
        found = read(data)
        assert (found.format, found.messages) == (format, expected)
        assert list(stream_messages(Trickle(data), format)) == expected


@pytest.mark.parametrize(
    "messages",
    [
        simulated.sensor_json(50),
        simulated.sensor_csv(50),
        simulated.ship_reports(50),
        [b"1700000000,21,45", b"1700000600,22,44"],
        [b"2024-01-02 10:00:00,21,4a", b"2024-01-02 10:10:00,22,4b"],
        [b"21.5", b"-3.0"],
        [b"yes", b"no", b"maybe later"],
        ["grüße".encode("cp1252"), b"x y"],
    ],
)
def test_text_is_taken_as_it_is(read, messages):
    found = read(b"\n".join(messages))
    assert (found.format, found.messages) == ("text", messages)


def test_kiss_as_gr_satellites_writes_it(read):
    assert kiss_frame(b"a\xc0\xdb\xdc") == b"\xc0\x00a\xdb\xdc\xdb\xdd\xdc\xc0"
    assert kiss_timestamp(0.192) == b"\xc0\x09" + bytes(7) + b"\xdb\xdc\xc0"
    data = b"".join(kiss_timestamp(1.7e9 + i) + kiss_frame(m) for i, m in enumerate(PACKETS))
    assert (read(data).format, read(data).messages) == ("kiss", PACKETS)
    cut = read(data[:-5])
    assert cut.messages == PACKETS[:-1]
    assert "left out" in cut.description


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(st.lists(st.sampled_from(b"\0\xc0\xdb\xdc\xdda")).map(bytes)), st.integers(1, 9))
def test_kiss_carries_any_bytes_in_any_pieces(messages, step):
    data, reader = b"".join(map(kiss_frame, messages)), KissReader()
    pieces = [data[at : at + step] for at in range(0, len(data), step)]
    assert [message for piece in pieces for message in reader.feed(piece)] == messages


def test_space_packets(read):
    data = b"".join(SPACE)
    assert (read(data).format, read(data).messages) == ("ccsds", SPACE)
    assert read(data[:-3]).messages == SPACE[:-1]
    assert read(gzip.compress(data)).messages == SPACE
    assert list(stream_messages(Trickle(data), "ccsds")) == SPACE


def test_records_of_a_fixed_size(read):
    found = read(b"".join(PACKETS))
    assert (found.format, found.messages) == ("fixed:15", PACKETS)


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        ("1234\n5678\n", "--format hex or --format text"),
        ("cafe\nbeef\n", "--format hex or --format text"),
        ("open\nshut\n", "--format base64 or --format text"),
        ("payload\n01ab\n02ac\n", "line 1 is 'payload'.*--format hex or --format text"),
        ("01ab\n02ac\n03a\n", "line 3 is '03a'"),
        (json.dumps([{"a": 1}, {"a": 2}], indent=1), "one JSON document"),
        (json.dumps([{"a": 1}, {"a": 2}]), "one JSON document"),
        (b"".join(simulated.noise(300, 16)), "--format fixed:N .* or --format kiss"),
        (b"".join(PACKETS)[:-1], "--format fixed:15 or"),
        (b"".join(b"\xc0\0" + m for m in PACKETS), "--format kiss or --format fixed:17"),
        ("a b\n" + "x " * 1025, "line 2 has 2050 bytes, but must have at most 2048"),
        (b"".join(simulated.aircraft_reports(300)), "--format fixed:14 or --format fixed:42"),
        ("", "no messages"),
        (gzip.compress(b"01ab\n" * 99)[:-9], "damaged"),
        (rows(f"{1700000000 + i},{m.hex()}" for i, m in enumerate(PACKETS)), "a number before"),
        ("T=21.5 H=40\n" * 99 + "T=21.5 H=4\0\n", "line 100 has the byte 0x00.*--format text"),
    ],
    ids=range(16),
)
def test_it_stops_rather_than_guess(read, data, complaint):
    with pytest.raises(ValueError, match=f"log: .*{complaint}"):
        read(data)


def test_format_overrides(read):
    assert read("1234\n5678\n", "hex").messages == [b"\x12\x34", b"\x56\x78"]
    assert read("01ab\n", "text").messages == [b"01ab"]
    assert read("abcdef", "fixed:3").messages == [b"abc", b"def"]
    with pytest.raises(ValueError, match="last 2 bytes are no whole record"):
        read("abcdef", "fixed:4")
    with pytest.raises(ValueError, match="format is 'fixed:0', but must be one of: text, hex"):
        read("abcdef", "fixed:0")


def test_a_bad_line_in_a_stream_does_not_harm_the_next():
    data, faults = b"01\nzz\n" + b"00" * 99999 + b"\n02\n", []
    assert list(stream_messages(io.BytesIO(data), "hex", faults.append)) == [b"\1", b"\2"]
    assert [fault[:6] for fault in faults] == ["line 2", "line 3"]
    with pytest.raises(ValueError, match="line 2 is 'zz'"):
        list(stream_messages(io.BytesIO(data), "hex"))


@pytest.mark.parametrize(
    ("format", "data"), [("text", b"a\n"), ("kiss", kiss_frame(b"a")), ("fixed:1", b"a")]
)
def test_a_stream_gives_each_message_without_waiting_for_more(format, data):
    source, sink = os.pipe()
    os.set_blocking(source, False)  # so that waiting ends the stream, and does not hang the test
    with open(source, "rb") as reader, open(sink, "wb", 0) as writer:
        stream = stream_messages(reader, format)
        for _ in range(3):
            writer.write(data)
            assert next(stream) == b"a"


def test_the_benchmark_gives_the_table(cli, tmp_path):
    (tmp_path / "log").write_text(rows(m.hex() for m in PACKETS))
    text = cli("bench messages log --seconds 0.001")
    bits = [
        float(line.split(" bits")[0].split()[-1]) for line in text.splitlines() if " bits" in line
    ]
    assert "200 lines of hex" in text
    assert bits[0] == 120
    assert bits == sorted(bits, reverse=True)
    assert "needs a file" in cli("bench messages", status=2)
    assert "must be one of" in cli("bench massages log", status=2)
