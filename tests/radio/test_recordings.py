import json
import struct
import subprocess
import sys
import tarfile
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import sigmf
import soundfile
from gnuradio.jscc._io.recording import open_recording
from scipy.io import wavfile
from scipy.signal import hilbert, resample_poly

PATTERN = "--test-pattern --frames 6 --code dpolar-512"
PERFECT = "frames 6, wrong 0 "


def samples_of(path):
    return np.concatenate(list(open_recording(Path(path)).read()))


@pytest.mark.parametrize(
    ("name", "dtype", "centre", "scale"),
    [("a.cs16", "<i2", 0, 32767), ("a.CS8", "i1", 0, 127), ("a.cu8", "u1", 127.5, 127.5)],
)
def test_raw_formats(cli, name, dtype, centre, scale):
    cli(f"tx {PATTERN} --output a.cf32")
    cli(f"tx {PATTERN} --output {name}")
    exact = np.fromfile("a.cf32", "<f4")
    assert abs(np.fromfile(name, dtype) - (exact * scale + centre)).max() < 0.51
    assert PERFECT in cli(f"rx {PATTERN} --input {name}")


@pytest.mark.parametrize("sample_format", ["cf32", "cs16", "cs8", "cu8"])
def test_the_sigmf_package_reads_what_we_write(cli, sample_format):
    options = f"--format {sample_format} --samples-per-symbol 3 --rate 2M --freq 1.2G"
    cli(f"tx {PATTERN} --output a.b.sigmf-meta {options}")
    theirs = sigmf.fromfile("a.b.sigmf-meta")  # this checks the SHA-512
    theirs.validate()
    assert theirs.get_global_field("core:sample_rate") == 2e6
    assert theirs.get_captures()[0]["core:frequency"] == 1.2e9
    np.testing.assert_allclose(theirs.read_samples(), samples_of("a.b.sigmf-meta"), atol=0.015)
    assert PERFECT in cli(f"rx {PATTERN} --input a.b.sigmf-data")


def save(text, data=b"\0\1\xff\xfe" * 3, encoding="utf-8"):
    Path("a.sigmf-meta").write_bytes(text.encode(encoding))
    Path("a.sigmf-data").write_bytes(data)


@pytest.mark.usefixtures("cli")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_metadata_as_editors_save_it(encoding):
    text = '\r\n{"Global": {"Core:Datatype": "CI16_BE ",\r\n\r\n"core:description": "café"}}\r\n'
    save(text, encoding=encoding)
    assert samples_of("a.sigmf-meta") * 32767 == pytest.approx([1 - 2j] * 3)


@pytest.mark.usefixtures("cli")
def test_bytes_between_captures_are_skipped():
    captures = [{"core:sample_start": n, "core:header_bytes": 3} for n in (0, 2)]
    fields = {"core:datatype": "ci8", "core:dataset": "other.bin"}
    save(json.dumps({"global": fields, "captures": captures}))
    Path("other.bin").write_bytes(b"abc\1\2\3\4def\5\6\7")
    assert samples_of("a.sigmf-meta") * 127 == pytest.approx([1 + 2j, 3 + 4j, 5 + 6j])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not JSON"),
        ('{"global": {"core:sample_rate": 1,5}}', "not JSON: Expecting property name"),
        ("[" * 100_000, "not JSON"),
        ("[]", "the metadata is [], but must be a JSON object"),
        ('{"global": {}}', "core:datatype is None"),
        ('{"global": {"core:datatype": "rf32_le", "core:num_channels": 3}}', "must be 1 or 2"),
        ('{"global": {"core:datatype": "ci16"}}', "with its byte order"),
        (
            '{"global": {"core:num_channels": 2}}',
            "core:num_channels is 2, but must be the number 1",
        ),
        ('{"global": {"core:dataset": "../x"}}', "must name a file in the same folder"),
        ('{"global": {"core:datatype": "ci8", "core:sample_rate": "1,5"}}', "rate is '1,5'"),
        ('{"global": {"core:datatype": "ci8", "jscc:samples_per_symbol": 1e9}}', "from 2 to 64"),
        ('{"global": {}, "captures": [{"core:header_bytes": -1}]}', "core:header_bytes is -1"),
    ],
    ids=lambda text: text[:40],
)
def test_bad_metadata_is_named(cli, text, message):
    save(text)
    output = cli(f"rx {PATTERN} --input a.sigmf-meta", 1)
    assert "a.sigmf-meta: " in output
    assert message in output


def test_outputs_are_whole_or_absent_and_never_overwritten_unasked(cli, monkeypatch):
    Path("a.sigmf-data").write_text("mine")
    assert "exists" in cli(f"tx {PATTERN} --output a.sigmf-meta", 1)

    def full_disk(*_):
        raise OSError("No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(np, "rint", full_disk)
        assert "No space" in cli(f"tx {PATTERN} --output a.sigmf-meta --format cs8 --force", 1)
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"a.sigmf-data": "mine"}
    cli(f"tx {PATTERN} --output a.sigmf-meta --force")
    assert PERFECT in cli(f"rx {PATTERN} --input a.sigmf-meta")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        (f"tx {PATTERN} --output a.bin", 1, "or else --format must be given"),
        ("tx --test-pattern --code dpolar-512 --output a.cf32", 2, "--output needs --frames"),
        (f"tx {PATTERN} --output a.cf32 --gain 3", 2, "--gain only applies with --device"),
        (f"tx notes {PATTERN} --output a.cf32", 2, "either a FILE or --test-pattern"),
        (f"rx {PATTERN} --input absent.cf32", 1, "there is no file absent.cf32"),
        (f"tx {PATTERN} --output a.cf32 --code djscc-2048", 1, "for one source"),
        (f"tx {PATTERN} --output a.cf32 --code qspc-2048-side", 1, "no side information"),
        (f"rx {PATTERN} --input a.sigmf", 1, "there is no file a.sigmf"),
        (f"tx {PATTERN} --output a.sigmf", 1, "must end in .sigmf-meta"),
        (f"tx {PATTERN} --output a.cf32 --ppm 3", 2, "--ppm only applies with --device"),
        (f"tx {PATTERN} --output a.wav --symbol-rate 2400", 1, "--offset is 1500, but must be"),
    ],
)
def test_bad_command_lines(cli, line, status, message):
    assert message in cli(line, status)
    assert list(Path().iterdir()) == []


IQ = np.random.default_rng(1).uniform(-0.9, 0.9, (1001, 2))


def holds_iq(path, tolerance=1e-4):
    np.testing.assert_allclose(samples_of(path), IQ @ [1, 1j], atol=tolerance)
    return open_recording(Path(path))


@pytest.mark.parametrize("container", ["WAV", "WAVEX", "RF64"])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_wav_as_libsndfile_writes_it(tmp_path, container, subtype):
    soundfile.write(tmp_path / "a.wav", IQ, 2_048_000, subtype, format=container)
    recording = holds_iq(tmp_path / "a.wav", 0.02 if subtype == "PCM_U8" else 1e-4)
    assert (recording.rate, recording.real, recording.notes) == (2_048_000, False, [])


def chunk(name, body, stated=None):
    size = len(body) if stated is None else stated
    return name + struct.pack("<I", size) + body + bytes(len(body) % 2)


FORM = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 2, 250_000, 1_000_000, 4, 16))
DATA = np.rint(IQ * 32767).astype("<i2").tobytes()


@pytest.mark.parametrize(
    ("chunks", "note"),
    [
        (FORM + chunk(b"auxi", bytes(164)) + chunk(b"data", DATA), None),  # SDRuno
        (chunk(b"JUNK", bytes(27)) + FORM + chunk(b"data", DATA) + chunk(b"LIST", b"INFO"), None),
        (FORM + chunk(b"data", DATA, 0), "longer than its header says"),  # SDR++, killed
        (FORM + chunk(b"data", DATA, 400), "longer than its header says"),
        (FORM + chunk(b"data", DATA, 2**32 - 1), "is cut short"),
    ],
    ids=["auxi", "more chunks", "no length", "an old length", "the greatest length"],
)
@pytest.mark.parametrize("stated", [None, 0])
def test_wav_as_recorders_leave_it(tmp_path, chunks, note, stated):
    path = tmp_path / "SDRuno_20240101_120000Z_7100kHz.wav"
    path.write_bytes(chunk(b"RIFF", b"WAVE" + chunks, stated))
    recording = holds_iq(path)
    assert (recording.rate, recording.centre) == (250_000, 7.1e6)
    assert [note in text for text in recording.notes] == ([True] if note else [])


def test_rf64_from_a_killed_recorder(tmp_path):
    chunks = chunk(b"ds64", bytes(28)) + FORM + chunk(b"data", DATA, 2**32 - 1)
    (tmp_path / "a.wav").write_bytes(chunk(b"RF64", b"WAVE" + chunks, 2**32 - 1))
    assert len(holds_iq(tmp_path / "a.wav").notes) == 1


@pytest.mark.parametrize("in_place", [False, True])
def test_what_sigmfs_converter_makes_of_a_wav_file(tmp_path, in_place):
    from sigmf.convert.wav import wav_to_sigmf

    chunks = FORM + chunk(b"data", DATA) + chunk(b"LIST", b"INFO")
    (tmp_path / "a.wav").write_bytes(chunk(b"RIFF", b"WAVE" + chunks))
    wav_to_sigmf(tmp_path / "a.wav", tmp_path / "b", create_ncd=in_place)
    assert holds_iq(tmp_path / "b.sigmf-meta").rate == 250_000


@pytest.mark.usefixtures("cli")
def test_a_later_part_of_a_split_recording():
    captures = [{"core:sample_start": n, "core:header_bytes": 1} for n in (500, 502)]
    fields = {"core:datatype": "ci8", "core:offset": 500}
    save(json.dumps({"global": fields, "captures": captures}), b"a\1\2\3\4b\5\6")
    assert samples_of("a.sigmf-meta") * 127 == pytest.approx([1 + 2j, 3 + 4j, 5 + 6j])


def test_a_sigmf_archive_says_how_to_receive_it(cli):
    cli(f"tx {PATTERN} --output a.sigmf-meta --rate 250k --symbol-rate 48k --offset -30k --freq 1G")
    theirs = sigmf.fromfile("a.sigmf-meta")
    assert theirs.get_captures()[0]["core:frequency"] == 1e9 + 30e3
    theirs.archive("b.sigmf")
    assert PERFECT in cli(f"rx {PATTERN} --input b.sigmf")
    Path("c.sigmf").write_bytes(Path("b.sigmf").read_bytes()[:50_000])
    assert "c.sigmf: the archive is cut short" in cli(f"rx {PATTERN} --input c.sigmf", 1)
    tarfile.open("d.sigmf", "w").close()
    assert "has 0 recordings" in cli(f"rx {PATTERN} --input d.sigmf", 1)

    Path("a.sigmf-data").write_bytes(Path("a.sigmf-data").read_bytes()[:8000])
    assert "is cut short or changed" in cli(f"rx {PATTERN} --input a.sigmf-meta", 1)


def test_recordings_of_other_programs_at_their_own_rates(cli):
    """250,000 symbols a second, 300 kHz below the centre of 2.048 MS/s."""
    cli(f"tx {PATTERN} --output a.cf32")
    heard = resample_poly(np.fromfile("a.cf32", "c8"), 256, 125)
    heard = (heard * np.exp(-2j * np.pi * 300 / 2048 * np.arange(len(heard)))).astype("c8")
    rx = f"rx {PATTERN} --symbol-rate 250k --input"
    heard.tofile("gqrx_20240101_120000_434220000_2048000_fc.raw")
    assert PERFECT in cli(f"{rx} gqrx_20240101_120000_434220000_2048000_fc.raw --freq 433.92M")
    wavfile.write("a.wav", 2_048_000, heard.view("f4").reshape(-1, 2))
    assert PERFECT in cli(f"{rx} a.wav --offset -300k")
    assert PERFECT in cli(f"{rx} a.wav --offset -300k --format cf32")
    # With a crystal that is 100 ppm fast, a signal at 1 GHz shows 100 kHz too low.
    assert PERFECT in cli(f"{rx} a.wav --freq 1G --offset -200k --ppm 100 --rate 2047.8k")
    assert "a.wav does not say where it was tuned" in cli(f"{rx} a.wav --freq 1G", 1)
    assert "a.cf32 does not give its sample rate: add --rate" in cli(f"{rx} a.cf32", 1)


def test_sound_survives_a_transceivers_filter_and_mistuning(cli):
    link = "--test-pattern --frames 4 --code ranked-128"
    cli(f"tx {link} --output a.wav")
    rate, sound = wavfile.read("a.wav")
    assert (rate, sound.dtype, sound.ndim) == (48_000, np.int16, 1)
    sound = resample_poly(sound / 32767, 1, 6)
    sound = (hilbert(sound) * np.exp(2j * np.pi * 70 / 8000 * np.arange(len(sound)))).real
    sound += np.random.default_rng(1).normal(0, 0.5 * np.sqrt(8000 / 1200 / 4), len(sound))  # 0 dB
    spectrum, hertz = np.fft.rfft(sound), np.fft.rfftfreq(len(sound), 1 / 8000)
    wavfile.write("b.wav", 8000, np.fft.irfft(spectrum * (abs(hertz - 1500) < 1200)))
    said = cli(f"rx {link} --input b.wav")
    assert "frames 4, wrong 0 " in said
    assert "+70 Hz" in said
    assert abs(float(said.split("mean Es/N0")[1].split()[0])) < 0.6


def test_a_wav_file_with_a_format_is_iq(cli):
    cli(f"tx {PATTERN} --output a.cf32")
    cli(f"tx {PATTERN} --output a.wav --format cf32")
    rate, parts = wavfile.read("a.wav")
    assert rate == 1e6
    assert np.array_equal(parts.ravel(), np.fromfile("a.cf32", "f4"))


def test_samples_go_through_a_pipe(cli):
    gr_jscc, link = f"'{sys.executable}' -m gnuradio.jscc", "--rate 250k --symbol-rate 50k"
    cli(f"tx {PATTERN} --output a.wav --format cs16")
    pipes = f"""set -eo pipefail
        {gr_jscc} tx {PATTERN} {link} --output - --format cu8 | tee piped.cu8 >/dev/null
        cat piped.cu8 | {gr_jscc} rx {PATTERN} {link} --input - --format cu8
        {gr_jscc} rx {PATTERN} --input - < <(cat a.wav; exec sleep 5 2>&-)"""
    assert subprocess.check_output(["bash", "-c", pipes], text=True, timeout=60).count(PERFECT) == 2
    cli(f"tx {PATTERN} {link} --output a.cu8")
    # How the scheduler cuts the stream changes the resampler's rounding, and its last few zeros.
    piped, stored = (np.fromfile(name, "u1") * 1.0 for name in ("piped.cu8", "a.cu8"))
    assert abs(len(piped) - len(stored)) < 100
    np.testing.assert_allclose(piped[: len(stored)], stored[: len(piped)], atol=1)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.cf32", b"", "a.cf32 is empty"),
        ("a.cf32", b"abc", "is empty or cut short"),
        ("a.cf32", bytes(8003), "ends in the middle of a sample"),
        ("a.cf32", bytes(8000), "at 4 samples a symbol, in 1000 samples"),
        ("a.cf32", np.arange(-2000, 2000, dtype="<i2").tobytes(), "does not look like cf32"),
        ("a.cs16", b"time,i,q\n0,0.5,0.25\n1,0.5,0.25\n", "a.cs16 is text, but must be samples"),
        ("a.cu8", b"\x1f\x8b\x08\0" + bytes(99), "is compressed"),
        ("a.wav", b"ID3\4\0" + bytes(99), "is compressed sound"),
        ("a.wav", bytes(99), "a.wav has no WAV header"),
        ("a.wav", b"RIFF\0\0\0\0WAVE" + FORM[:20], "WAV header that is cut short or damaged"),
        ("a.wav", b"RIFF\0\0\0\0WAVE" + FORM + chunk(b"data", b""), "it has no sample"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_wrong_with_a_file_is_named(cli, name, data, message):
    Path(name).write_bytes(data)
    assert message in cli(f"rx {PATTERN} --input {name}", 1)


def test_memory_does_not_grow_with_a_recording(tmp_path):
    with (tmp_path / "long.wav").open("wb") as file:
        file.write(b"RIFF\0\0\0\0WAVE" + FORM + chunk(b"data", b""))
        file.truncate(44 + 100_000_000)
    tracemalloc.start()
    length = sum(map(len, open_recording(tmp_path / "long.wav").read()))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert length == 25_000_000
    assert peak < 10_000_000
