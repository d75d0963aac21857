"""`gr_jscc export`: its C gives the library's bits, here and on an emulated Cortex-M0."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from exported_sender import (
    WARNINGS,
    Call,
    constant,
    expected,
    memory,
    on_cortex_m0,
    on_host,
    run,
)
from gnuradio import blocks, gr, jscc
from gnuradio.jscc.cli import gr_jscc
from message_links import noise
from simulated_messages import sensor_csv, sensor_packets, ship_reports

import pmt  # isort: skip

READINGS = sensor_packets(1100)
FUTURE = READINGS[1000:]
SANITIZERS = "-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"


def export(code, folder, *options):
    code.save(folder / "link.json", overwrite=True)
    line = ["export", str(folder / "link.json"), "-o", str(folder), *options]
    result = CliRunner().invoke(gr_jscc, line, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.fixture(scope="module")
def model():
    return jscc.learn_model(READINGS[:1000], max_size=32768)


@pytest.fixture(scope="module")
def code(model):
    return jscc.message_code(model, esn0=-6)


def calls_for(messages, longest, functions=("compress", "packet")):
    """Usual messages, and others of every size up to the longest, with and without a key."""
    rng = np.random.default_rng(0)
    odd = [rng.bytes(size) for size in range(0, longest, 3)]
    odd += [b"\xff" * longest, b"".join(messages * 9)[:longest]]
    calls = [Call("key_packet", message) for message in [*messages[:3], *odd[::4]]]
    for function in functions:
        calls += [Call(function, m, key) for m in messages[1:12] for key in (None, messages[0])]
        calls += [Call(function, m, key) for m in odd for key in (None, b"", m)]
    return calls


def outputs(replies):
    return [reply.output for reply in replies]


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_it_gives_the_librarys_bits_under_the_sanitizers(code, tmp_path, compiler):
    export(code, tmp_path, "--max-length", "64")
    calls = calls_for(FUTURE, 64)
    wanted = [expected(code, call) for call in calls]
    assert len({count for count, _ in wanted}) > 40
    # A buffer of exactly the right size is enough, and one byte less is refused.
    for call, (count, data) in list(zip(calls, wanted, strict=True))[::5]:
        for size in {len(data), max(len(data) - 1, 0), 0}:
            calls.append(Call(call.function, call.message, call.key, size))
            small = constant(tmp_path, "SMALL_BUFFER"), b""
            wanted.append((count, data) if size == len(data) else small)
    long = [Call(function, bytes(65)) for function in ("compress", "packet", "key_packet")]
    long += [Call(function, b"a", bytes(65)) for function in ("compress", "packet")]
    wanted += [(constant(tmp_path, "TOO_LONG"), b"")] * len(long)
    assert outputs(on_host(tmp_path, calls + long, compiler, *SANITIZERS)) == wanted


def test_it_fits_a_cortex_m0_and_gives_the_same_bits_there(code, tmp_path):
    printed = export(code, tmp_path, "--max-length", "64")
    calls = calls_for(FUTURE, 64)
    replies = on_cortex_m0(tmp_path, calls)
    assert outputs(replies) == [expected(code, call) for call in calls]
    flash, ram = memory(tmp_path, replies)
    assert code.model.size < flash <= 48 * 1024
    assert 1024 < ram <= 4 * 1024
    assert 100_000 < max(reply.instructions for reply in replies) <= 2_000_000

    # A Cortex-M0 would need a library for a division or for floating point.
    listing = run("arm-none-eabi-nm", "-S", "jscc.o", folder=tmp_path).stdout.decode()
    symbols = [line.split() for line in listing.splitlines()]
    assert {row[-1] for row in symbols if row[-2] == "U"} == {"memcpy", "memset"}
    assert {row[-2].upper() for row in symbols} == {"U", "T", "R"}  # nothing can be written
    tables = sum(int(row[1], 16) for row in symbols if re.match("jscc_own_[tpr]", row[-1]))
    assert tables == sum(map(int, re.findall(r"flash +(\d+)", printed)))


@pytest.mark.parametrize(
    ("sample", "goals", "longest"),
    [
        (sensor_csv, {"esn0": -12}, 50),  # fields, and repeated rungs
        (ship_reports, {"esn0": 3, "undetected": 1e-9}, 50),  # a checksum, and shortened rungs
        (sensor_packets, {"channel_length": 600}, 20),
        (sensor_packets, {"esn0": 0}, 1),
        (None, {"esn0": 0}, 30),
    ],
)
def test_other_codes_on_a_cortex_m0(tmp_path, sample, goals, longest):
    messages = (sample or sensor_packets)(420)
    model = sample and jscc.learn_model(messages[:400], max_size=16384)
    code = jscc.message_code(model, **goals, max_length=60)
    export(code, tmp_path, "--max-length", str(longest))
    functions = ("compress", "packet") if model else ("packet",)
    calls = calls_for([message[:longest] for message in messages[400:]], longest, functions)
    assert outputs(on_cortex_m0(tmp_path, calls)) == [expected(code, call) for call in calls]


def test_the_longest_message_at_the_lowest_snr(tmp_path):
    code = jscc.message_code(esn0=-12, max_length=1024)
    export(code, tmp_path)
    assert "JSCC_POSITION uint32_t\n\n" in (tmp_path / "jscc.c").read_text()
    calls = [Call("key_packet", b"\xff" * 1024), Call("packet", b"")]
    assert outputs(on_host(tmp_path, calls, "gcc")) == [expected(code, call) for call in calls]


def test_a_message_that_does_not_fit_its_slot_is_refused(model, tmp_path):
    code = jscc.message_code(model, channel_length=128)
    export(code, tmp_path)
    calls = [Call("packet", FUTURE[0]), Call("packet", b"nothing like a reading")]
    refused = constant(tmp_path, "TOO_UNUSUAL"), b""
    assert outputs(on_host(tmp_path, calls, "gcc")) == [expected(code, calls[0]), refused]


def test_two_codes_share_a_program_in_cpp(code, tmp_path):
    other = jscc.message_code(esn0=0, max_length=9)
    export(code, tmp_path, "--prefix", "probe_2")
    export(other, tmp_path, "--prefix", "jscc_packet")
    (tmp_path / "main.cc").write_text("""
        #include "jscc_packet.h"
        #include "probe_2.h"
        extern "C" int printf(const char*, ...);
        int main() {
            probe_2_workspace a;
            jscc_packet_workspace b;
            uint8_t out[PROBE_2_PACKET_BYTES + JSCC_PACKET_PACKET_BYTES], text[] = "ab";
            printf("%d %d ", probe_2_packet(&a, text, 2, 0, 0, out, sizeof out),
                   jscc_packet_packet(&b, text, 2, 0, 0, out, sizeof out));
            for (int error : (int[]){ probe_2_packet(0, text, 2, 0, 0, out, sizeof out),
                                      probe_2_packet(&a, 0, 2, 0, 0, out, sizeof out),
                                      probe_2_packet(&a, text, 2, 0, 2, out, sizeof out),
                                      probe_2_compress(text, 2, 0, 0, 0, 9) })
                printf("%d ", error == PROBE_2_NULL_ARGUMENT);
        }""")
    run("gcc", *WARNINGS, "-O2", "-c", "probe_2.c", "jscc_packet.c", folder=tmp_path)
    run("clang++", "main.cc", "probe_2.o", "jscc_packet.o", folder=tmp_path)
    counts = [expected(one, Call("packet", b"ab"))[0] for one in (code, other)]
    assert list(map(int, run("./a.out", folder=tmp_path).stdout.split())) == [*counts, 1, 1, 1, 1]


def test_the_examples_rectangular_pulses_reach_the_receiver_block(tmp_path):
    lines = sensor_csv(440)
    code = jscc.message_code(jscc.learn_model(lines[:400], max_size=16384), esn0=-6, max_length=60)
    export(code, tmp_path)
    run("clang", *WARNINGS, "jscc_example.c", "jscc.c", folder=tmp_path)
    written = run("./a.out", folder=tmp_path, input=b"\r\n".join(lines[400:])).stdout
    clean = (np.frombuffer(written, np.int8) / np.float32(128)).view(np.complex64)
    turned = clean * np.exp(2j * np.pi * 0.01 * np.arange(len(clean)) + 1j)
    samples = turned + noise(len(clean), -3, np.random.default_rng(0))

    top, sink = gr.top_block(), blocks.message_debug()
    receiver = jscc.packet_receiver(code.decoder())
    top.connect(blocks.vector_source_c(samples), receiver)
    top.msg_connect(receiver, "messages", sink, "store")
    top.run()
    found = [pmt.to_python(sink.get_message(i)) for i in range(sink.num_messages())]
    assert [bytes(data) for _, data in found] == lines[400:]
    assert [i for i, (about, _) in enumerate(found) if about["key"]] == [0, 16, 32]


def test_no_text_of_the_code_file_reaches_the_c(code, cli):
    """The loader takes these spellings, and no member of its own choosing."""
    file = json.loads(code.to_json())
    Path("plain.json").write_text(json.dumps(file))
    file |= {"fingerprint": file["fingerprint"].upper(), "format": file["format"].upper()}
    Path("*").mkdir()
    Path("*/odd.json").write_text(json.dumps(file), encoding="utf-16")
    cli("export plain.json -o a")
    cli("export '*/odd.json' -o b/c")
    for name in ("jscc.c", "jscc.h", "jscc_example.c"):
        assert Path("a", name).read_bytes() == Path("b/c", name).read_bytes()
        text = Path("a", name).read_text(encoding="ascii")
        assert re.findall("SPDX-License-Identifier: (.*)", text) == ["MIT"]
        assert "Permission is hereby granted" in text
    Path("bad.json").write_text(json.dumps(file | {"fingerprint": '"; int x; //'}))
    assert "fingerprint" in cli("export bad.json -o d", 1)
    assert not Path("d").exists()


def test_files_are_replaced_only_with_force(code, cli):
    code.save("link.json")
    cli("export link.json -o out")
    cli("export link.json -o out")
    Path("out/jscc_example.c").write_text("my own work")
    header = Path("out/jscc.h").read_text()
    assert "--force" in cli("export link.json -o out --max-length 20", 1)
    assert Path("out/jscc.h").read_text() == header
    cli("export link.json -o out --max-length 20 --force")
    assert constant(Path("out"), "MAX_LENGTH") == 20


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("link.json -o out --max-length 257", "max_length is 257.* 1 to 256"),
        ("link.json -o out --max-length 0", "max_length is 0"),
        ("link.json -o out --prefix 2nd", "prefix is '2nd'"),
        ("link.json -o out --prefix ../up", "prefix is '../up'"),
        ("link.json -o out --prefix 'a\n'", "prefix is 'a"),
        ("link.json -o out --prefix string", "prefix is 'string'.*header"),
        ("link.json -o link.json", "is a file, but --output must be a folder"),
        ("ranked-128 -o out", "must be a message code"),
        ("model.json -o out", "is a message model, but must be a code"),
        ("absent.json -o out", "absent.json"),
    ],
)
def test_bad_input_is_named(cli, model, line, complaint):
    jscc.message_code(esn0=3).save("link.json")
    model.save("model.json")
    assert re.search(complaint, cli(f"export {line}", 1))
    assert not Path("out").exists()
