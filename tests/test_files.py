"""Files as people save them are read, and output files are whole or absent."""

import io
import json
import os
import resource
import signal
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from gnuradio import jscc
from gnuradio.jscc._io.bit_file import read_bits

pytestmark = pytest.mark.usefixtures("cli")  # for its scratch folder

BITS = (np.random.default_rng(1).random((6, 16)) < 0.3).astype(np.uint8)


def rows(cell=str, between=",", end="\n"):
    return "".join(between.join(map(cell, row)) + end for row in BITS)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


FORMS = {
    "packed": np.packbits(BITS).tobytes(),
    "digits": rows(between="").encode(),
    "marked": rows(end="\r\n\r\n").encode("utf-8-sig"),
    "utf-16": rows(between="\t").encode("utf-16"),
    "savetxt": rows("{:.18e}".format, " ").encode(),
    "exponents": rows("{}E+00".format).encode(),
    "decimal commas": rows("{},0".format, ";").encode(),
    "truth values": rows(lambda bit: str(bool(bit)).upper()).encode(),
    "json": json.dumps(BITS.astype(float).tolist()).encode(),
    "indented json": json.dumps(BITS.tolist(), indent="\t").encode(),
    "a comma after each": rows(end=",\n,,,\n").encode(),
    "matlab": f"[{rows(end=';')[:-1]}]".encode(),
    "matlab, assigned": f"bits = [{rows(between=' ', end=';')}];".encode(),
    "matlab, bare": rows(end=";").encode(),
    "a closing semicolon": rows(end=";\n").encode(),
    "a closing tab": rows(end="\t\n").encode(),
    "tabs after commas": rows(between=",\t").encode(),
    "printed": str(BITS).encode(),
    "json lines": "\n".join(map(str, BITS.astype(bool).tolist())).encode(),
    "json strings": json.dumps(rows(between="").split()).encode(),
    "npy": npy(np.asfortranarray(BITS, bool)),
}


@pytest.mark.filterwarnings("ignore:.*decimal marks")
@pytest.mark.parametrize("data", FORMS.values(), ids=FORMS)
def test_bits_as_people_save_them(data):
    Path("bits").write_bytes(data)
    assert read_bits("bits").tolist() == BITS.ravel().tolist()
    assert np.packbits(read_bits("bits", packed=True)).tobytes() == data


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (rows().encode() + b"a,b\n", "line 7 has 'a'.*--packed"),
        (b"1,0,1\n#DIV/0!,0,1\n1,1,1\n", "line 2 has '#DIV/0!'"),
        (b"1,0,x,1\n1,0,0,1\n", "line 1 has 'x'"),
        (b"01010x010101\n010101010101\n", "line 1 has '01010x"),
        (b"1,0\n0,0\n1,0\n", "two bits, or one with a decimal comma.*sep="),
        (b",a,b\n0,1,1\n1,0,1\n2,0,0\n", "line 4 has '2'"),
        (b"[1, 0, 10]", "the list has '10.0'"),
        (b"[[1, 0], [1, null]]", r"the list\[1\] has 'None'"),
        (b"[1,0,0,1;0,1;0,1,0,0]", "row 2 has 2 bits, but must have 4"),
        (b"[[1, 0], [1, 1", "cut short"),
        (b"sep=;\n1;0,1;1\n", "line 2 has '0.1'"),
        (rows().encode() + b"0,0.1", "line 7 has '0.1'"),
        (rows().encode() + b"1,,0\n" + rows().encode(), "line 7 has nothing in column 2"),
        (rows().encode() + b"1,0\n" + rows().encode(), "line 7 has 2 bits, but must have 16"),
        (b"0,1,,1\n1,1,,0\n", "line 1 has nothing in column 3"),
        (b";1;0\n;1;1\n", "line 1 has nothing in column 1"),
        (b'1\t""\t0\n1\t""\t1\n', "line 1 has nothing in column 2"),
        (b"2024-05-27 13:45:59,0,1\n" * 9, "line 1 has '2024"),
        (npy(2 * BITS), "is 2, but must be 0 or 1"),
        (npy(np.array([print])), "allow_pickle"),
        (npy(BITS).replace(b"(6, 16), }" + b" " * 12, b"(6000000000000, 16), }"), "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_holds_more_than_bits_is_refused(data, message):
    Path("bits").write_bytes(data)
    with pytest.raises(ValueError, match=f"bits: .*{message}"):
        read_bits("bits", note=lambda _: None)


@pytest.mark.parametrize(
    "head",
    [
        "Run 1\n\n",
        "# made by hand\n% 0,1,1\n",
        "sep=,\n",
        "door open," * 500 + "\n",
        "2024-05-27\n" + ",".join(f"bit {i}" for i in range(16)) + "\n",
        ",".join(map(str, range(16))) + "\n",
        "传感器数据" * 40 + "\n",
    ],
    ids=range(7),
)
def test_titles_and_headings_are_skipped_with_a_note(head):
    Path("bits").write_text(head + rows() + "# the end\n", "utf-8")
    with pytest.warns(UserWarning, match="bits: . lines are skipped"):
        assert read_bits("bits").tolist() == BITS.ravel().tolist()


@pytest.mark.parametrize(
    ("text", "bits"),
    [
        ("[1,0,0,1;0,1,0,0]", "10010100"),
        ("[1,0;0,0;1,0]", "100010"),
        ("sep=,\n1,0\n0,0\n", "1000"),
        ("sep=;\n1,0\n0,0\n", "10"),
        ("1,00\n0,00\n", "10"),
        ("1,0 0,0\n0,0 1,0\n", "1001"),
    ],
)
def test_a_comma_parts_bits_or_marks_decimals(text, bits):
    Path("bits").write_text(text)
    assert "".join(map(str, read_bits("bits", note=lambda _: None))) == bits


def test_a_row_with_a_comment_after_it_is_no_heading():
    Path("bits").write_text("1001 # the first frame\n0100\t% and 1 more\n")
    assert read_bits("bits").tolist() == [1, 0, 0, 1, 0, 1, 0, 0]


@pytest.mark.parametrize("form", ["digits", "npy"])
def test_rows_that_are_not_frames_are_pointed_out(cli, form):
    Path("bits").write_bytes(FORMS[form])
    for length, noted in (8, False), (15, True), (32, False):
        jscc.polar_code(source_length=length, channel_length=64).save(f"{length}.json")
        text = cli(f"sim --code {length}.json --source bits --esn0 0 --frames 1")
        assert ("rows of 16 bits" in text) == noted
    with pytest.warns(UserWarning, match="frames of 15"):
        jscc.simulate("15.json", 0, source="bits", frames=1)
    text = cli("design --source-length 15 --channel-length 32 --sample bits --fer 0.3 -o c.json")
    assert "rows of 16 bits" in text
    assert "6 frames that the code learned from, which are too few" in text


@pytest.mark.parametrize(
    "line",
    [
        "plot big",
        "sim --replay big",
        "sim --code uncoded --esn0 0 --source big",
        "design --source-length 8 --channel-length 32 --sample big -o c.json",
        "tx big --code ranked-512 -o a.cf32",
        "rx a --code ranked-512 --input big.sigmf-meta",
    ],
)
def test_a_huge_file_is_refused_unread(cli, line):
    for name in ("big", "big.sigmf-meta"):
        Path(name).touch()
        os.truncate(name, 2**40)  # it takes no room
    assert "MiB, but must have at most that" in cli(line, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"llr0": np.zeros((1, 5))}, r"llr0 has shape \(1, 5\)"),
        ({"bits": np.zeros((0, 1, 128))}, "one frame of each source"),
        ({"code": None}, "it has no 'code"),
        ({"decoder": '{"name": "fbp", "options": {"weights": "w.json"}}'}, "weights is a path"),
    ],
)
def test_a_damaged_saved_frame_is_named(change, message):
    jscc.simulate("pac-128", -9, frames=1, list_size=1, workers=1, save_failures=".")
    [path] = Path().iterdir()
    arrays = dict(np.load(path)) | change
    np.savez(path, **{name: value for name, value in arrays.items() if value is not None})
    with pytest.raises(ValueError, match=message):
        jscc.sim.load_frame(path)


def test_a_saved_frame_cannot_claim_memory():
    with zipfile.ZipFile("f.npz", "w") as archive:
        archive.writestr("bits.npy", npy(BITS))
        archive.infolist()[0].file_size = 2**40
    with pytest.raises(ValueError, match="unpacks to over 1024 MiB"):
        jscc.sim.load_frame("f.npz")


@contextmanager
def room_for(size):
    """The system then refuses to let any file grow further, as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        with patch.object(sys, "dont_write_bytecode", True):  # an import would leave half a cache
            yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


LINK = "--test-pattern --frames 2 --code ranked-128"
WRITERS = {
    "code.json": "design --source-length 64 --channel-length 128 --p 0.1 -o",
    "result.csv": "sim --code uncoded --esn0 0 --frames 3 --workers 1 -o",
    "plot.png": "plot in.csv --bound none -o",
    "plot.pdf": "plot in.csv --bound none -o",
    "air.cf32": f"tx {LINK} -o",
    "air.sigmf-meta": f"tx {LINK} -o",
    "air.csv": f"rx {LINK} --input in.cf32 --result",
}


@pytest.mark.parametrize("name", WRITERS)
def test_an_old_file_survives_an_unasked_write_and_a_full_disk(cli, name):
    cli(f"tx {LINK} -o in.cf32")
    cli("sim --code uncoded --esn0 0 --frames 3 --workers 1 -o in.csv")
    line = f"{WRITERS[name]} {name}"
    cli(line)  # this also lets Matplotlib write its caches
    Path(name).write_text("mine")
    Path(name).chmod(0o600)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert "--force" in cli(line, 1)
    with room_for(200):
        message = cli(f"{line} --force", 1)
    assert f"too large: '{Path(name).stem}." in message
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
    cli(f"{line} --force")
    assert Path(name).stat().st_size > 200
    assert Path(name).stat().st_mode & 0o777 == 0o600


def test_a_failed_frame_is_not_half_saved():
    with room_for(200), pytest.raises(OSError, match=r"too large: '.*-frame0-.*\.npz'"):
        jscc.simulate("pac-128", -9, frames=1, list_size=1, workers=1, save_failures=".")
    assert os.listdir() == []


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_killed_recording_is_absent(how):
    line = "tx --test-pattern --frames 1e6 --code ranked-128 -o air.cs8".split()
    with subprocess.Popen([sys.executable, "-m", "gnuradio.jscc", *line]) as process:
        while process.poll() is None and not any(p.stat().st_size for p in Path().iterdir()):
            time.sleep(0.02)
        process.send_signal(how)
    assert process.returncode == (1 if how == signal.SIGTERM else -how)
    left = [path.name[:9] for path in Path().iterdir()]
    assert left == ([] if how == signal.SIGTERM else [".partial-"])


@pytest.mark.parametrize("name", ["é" * 125 + ".csv", "-a '$c'\n.csv", "\udcff.csv"], ids=range(3))
def test_any_legal_name_can_be_written(name):
    [point] = jscc.simulate("uncoded", 0, frames=3, workers=1, output=name)
    assert jscc.sim.read_results(name)[0].bit_errors == point.bit_errors
    jscc.preset("pac-128").save(name, overwrite=True)
    assert jscc.load_code(name) == jscc.preset("pac-128")
    assert os.listdir() == [name]


def test_sigmf_is_asked_for_before_anything_is_written(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "sigmf", None)
    with room_for(200):
        assert "pip install sigmf" in cli(f"tx {LINK} -o air.sigmf-meta", 1)
