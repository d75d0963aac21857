import json
from pathlib import Path

import numpy as np
import pytest
import sigmf
from gnuradio.jscc._io.recording import open_recording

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
        ('{"global": {"core:datatype": "rf32_le"}}', "must be a complex type"),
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
        (f"rx {PATTERN} --input a.sigmf", 1, "is a SigMF archive"),
    ],
)
def test_bad_command_lines(cli, line, status, message):
    assert message in cli(line, status)
    assert list(Path().iterdir()) == []
