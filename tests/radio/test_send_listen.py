"""`send` and `listen`, as separate processes where pipes, ports or signals matter."""

import json
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from gnuradio import jscc
from gnuradio.jscc._io.message_lines import printable

READINGS = [f"T={18 + n % 7}.{n % 10} H={40 + n % 13}".encode() for n in range(200)]
CODE = "--code link.json"
PIPE = subprocess.PIPE


@pytest.fixture(scope="module")
def code():
    return jscc.message_code(model=jscc.learn_model(READINGS), esn0=-3, max_length=40)


@pytest.fixture(autouse=True)
def _files(cli, code):
    code.save("link.json")
    Path("log.txt").write_bytes(b"\n".join(READINGS[:5]) + b"\n")


def received(code, path="air.cf32"):
    return jscc.receive_packets(code.decoder(), np.fromfile(path, "c8"))


def record(code, messages):
    np.concatenate([jscc.transmit_packet(code, m) for m in messages]).tofile("air.cf32")


@contextmanager
def started(*command, **pipes):
    """The process is killed after a minute, so that no read from it can hang a test."""
    with subprocess.Popen(["timeout", "-k5", "60", *command], **pipes) as process:
        try:
            yield process
        finally:
            process.terminate()


def gr_jscc(line, **pipes):
    return started(sys.executable, "-m", "gnuradio.jscc", *line.split(), **pipes)


def output_of(line):
    with gr_jscc(line, stdout=PIPE) as process:
        output = process.stdout.read()
        assert process.wait() == 0
    return output


def port_of(process):
    said = (re.match(rb"Serving KISS on port (\d+) of 127.0.0.1", line) for line in process.stderr)
    return int(next(filter(None, said))[1])


def test_send_makes_the_blocks_packets_with_its_keys(cli, code):
    import pmt
    from gnuradio import blocks, gr

    assert "Sent 5 packets" in cli(f"send log.txt {CODE} --output air.cf32 --key-interval 3")
    sent = np.fromfile("air.cf32", "c8")
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    block = jscc.packet_transmitter(code, key_interval=3)
    graph.connect(block, blocks.head(8, len(sent)), sink)
    for message in READINGS[:6]:  # the head ends only when more comes
        pdu = pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(message), list(message)))
        block.to_basic_block()._post(pmt.intern("in"), pdu)
    graph.run()
    assert np.array_equal(sent, sink.data())
    assert [packet.key for packet in received(code)] == [True, False, False, True, False]


def test_messages_cross_as_sound(cli):
    cli(f"send log.txt {CODE} --output air.wav --key-interval 2")
    assert output_of(f"listen {CODE} --input air.wav") == Path("log.txt").read_bytes()


def test_a_message_that_does_not_fit_is_named_and_the_others_go(cli, code):
    Path("log.txt").write_text(f"first\n{'long ' * 9}\nlast\n")
    said = cli(f"send log.txt {CODE} --output air.cf32 --format text", 1)
    assert "not sent: number 2: " in said
    assert "1 of the messages could not be sent" in said
    assert [packet.message for packet in received(code)] == [b"first", b"last"]


def test_output_formats(cli, code):
    record(code, [b"\x1b[2J\xc0\n", "é".encode()])

    def first(name):
        return cli(f"listen {CODE} --input air.cf32 --format {name} --count 1").splitlines()[0]

    assert [first(name) for name in ("text", "HEX", "base64")] == [
        r"\x1b[2J\xc0\n",
        "1b5b324ac00a",
        "G1sySsAK",
    ]
    kiss = output_of(f"listen {CODE} --input air.cf32 --format kiss --format cf32")
    assert kiss == b"\xc0\0\x1b[2J\xdb\xdc\n\xc0\xc0\0\xc3\xa9\xc0"

    samples = np.fromfile("air.cf32", "c8")
    samples = np.pad(samples * np.exp(2j * np.pi * 50 / 4800 * np.arange(len(samples))), 4800)
    samples.astype("c8").tofile("air.cf32")
    lines = cli(f"listen {CODE} --input air.cf32 --format json --rate 4800").splitlines()
    one, two = map(json.loads, lines[:2])
    assert (one["version"], one["text"], one["hex"], two["text"]) == (1, None, "1b5b324ac00a", "é")
    assert (one["offset_hz"], one["seconds"]) == pytest.approx((50, 1), rel=0.01)


@pytest.mark.parametrize(
    ("message", "line"),
    [
        (b'{"a":"\\""}', '{"a":"\\""}'),
        ("21 °C\x9b\u202e\u2028".encode(), r"21 °C\xc2\x9b\xe2\x80\xae\xe2\x80\xa8"),
        (b"\0\t\r\x7f\xff", r"\x00\t\r\x7f\xff"),
    ],
)
def test_only_what_could_steer_a_terminal_is_escaped(message, line):
    assert printable(message) == line


def test_each_message_arrives_before_the_next_is_typed():
    link = f"{CODE} --format cu8 --rate 250k --symbol-rate 9600 --offset 50k"
    with (
        gr_jscc(f"send {link} --output -", stdin=PIPE, stdout=PIPE) as send,
        gr_jscc(f"listen {link} --input -", stdin=send.stdout, stdout=PIPE) as listen,
    ):
        for message in READINGS[:3]:
            send.stdin.write(message + b"\n")
            send.stdin.flush()
            assert listen.stdout.readline() == message + b"\n"
        send.stdin.close()
        assert (send.wait(), listen.wait(), listen.stdout.read()) == (0, 0, b"")


@pytest.mark.usefixtures("loopback")
def test_messages_cross_two_radios_without_waiting_for_a_deep_queue(cli):
    """A LimeSDR's queue holds 35 s at this rate."""
    link = f"{CODE} --freq 433.92M --rate 120k --symbol-rate 4800 --offset 20k"
    link += " --device driver=jscc_loopback,path=air,model=lime"
    with gr_jscc(f"send {link}", stdin=PIPE) as send:
        while not (Path("air").exists() and Path("air").stat().st_size > 8 * 120e3):
            assert send.poll() is None
            time.sleep(0.05)
        typed = Path("air").stat().st_size / 8 / 120e3
        send.communicate(b"hello\n")
        assert send.returncode == 0
    said = cli(f"listen {link} --format json --count 1 --seconds 60")
    packet = json.loads(re.search(r"{.*}", said)[0])
    assert packet["text"] == "hello"
    assert typed < packet["seconds"] < typed + 15


def test_dire_wolfs_kissutil_talks_through_both():
    frame = b"N0CALL>APRS:>hello"
    with gr_jscc(f"send {CODE} --kiss-port 0 --output -", stdout=PIPE, stderr=PIPE) as send:
        sending = str(port_of(send))
        line = f"listen {CODE} --kiss-port 0 --input - --format cf32"
        with (
            started("kissutil", "-h", "127.0.0.1", "-p", sending, stdin=PIPE) as sender,
            gr_jscc(line, stdin=send.stdout, stdout=PIPE, stderr=PIPE) as listen,
        ):
            reader = ["stdbuf", "-oL", "kissutil", "-h", "127.0.0.1", "-p", str(port_of(listen))]
            with started(*reader, stdin=PIPE, stdout=PIPE) as reader:
                time.sleep(2)  # it connects in the background, and does not say when
                sender.stdin.write(frame + b"\n")
                sender.stdin.flush()
                assert any(frame in line for line in reader.stdout)


def test_a_kiss_port_takes_only_kiss_and_ctrl_c_keeps_the_recording(code):
    with gr_jscc(f"send {CODE} --kiss-port 0 --output air.cf32", stderr=PIPE) as send:
        address = "127.0.0.1", port_of(send)
        with socket.create_connection(address, 60) as browser:
            browser.sendall(b"POST / HTTP/1.1\r\n\r\n\xc0\0no\xc0")
            assert b"it speaks HTTP" in send.stderr.readline()
        with socket.create_connection(address, 60) as client:
            client.sendall(b"\xc0\x01\x32\xc0\xc0\0one\xc0\xc0\0" + bytes(41) + b"\xc0")
            assert b"not sent: number 2" in send.stderr.readline()
        time.sleep(0.5)
        send.send_signal(signal.SIGINT)
        assert send.wait() == 1
    assert [packet.message for packet in received(code)] == [b"one"]

    with gr_jscc(f"listen {CODE} --kiss-port 0 --input air.cf32", stderr=PIPE) as listen:
        with socket.create_connection(("127.0.0.1", port_of(listen)), 60) as client:
            assert client.makefile("rb").read() == b"\xc0\0one\xc0"
        assert listen.wait() == 0


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("send log.txt --code ranked-512 --output a.cf32", 1, "must be a message code"),
        (f"send log.txt {CODE}", 2, "give either --device and --freq, or --output"),
        (f"send absent {CODE} --output a.cf32", 1, "absent"),
        (f"send log.txt {CODE} --output a.cf32 --kiss-port 0", 2, "takes the place of a FILE"),
        (
            f"send log.txt {CODE} --output a.cf32 --kiss-host ::1",
            2,
            "only applies with --kiss-port",
        ),
        (f"send log.txt {CODE} --output a.cf32 --format hex", 1, "line 1 is"),
        (f"listen {CODE} --input zeros.cs8 --format hex --format kiss", 2, "both hex and kiss"),
        (f"listen {CODE} --input zeros.cs8 --format xml", 1, "--format is 'xml', but must be one"),
        (f"listen {CODE} --input zeros.cs8", 1, "no packet of this code was found in 5000 samples"),
        (
            f"listen {CODE} --device audio:null --max-frequency-offset 2",
            1,
            "at most 1.25 for sound",
        ),
    ],
)
def test_bad_command_lines(cli, line, status, message):
    Path("zeros.cs8").write_bytes(bytes(10_000))
    assert message in cli(line, status)
    assert not Path("a.cf32").exists()


def test_a_port_in_use_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        said = cli(f"send {CODE} --output a.cf32 --kiss-port {port}", 1)
    assert f"cannot serve KISS on port {port}" in said
