"""Presets and stored files keep their meaning. Nothing in files/ is ever written again."""

import hashlib
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from gnuradio import jscc
from gnuradio.jscc._radio import transfer

FILES = Path(__file__).with_name("files")
# The fingerprint, and a hash of the encoder's output.
PRESETS = {
    "djscc-2048": ("a2080b8c3e691b33", "9227e343ee09cc36"),
    "dpolar-128-sys": ("7d32e0ac0dc909ff", "7ab06cc4b0ccbd93"),
    "dpolar-512-sys": ("b3fb1e681cc7347e", "1d5c67461c79d1a4"),
    "dpolar-512": ("e71267fa4017c573", "168b29cd60395750"),
    "pac-128": ("c4ffeb71ab972bf0", "e5ec8891643aa3a7"),
    "qspc-2048-side": ("a4c5a041d62572a0", "ce617e5118229755"),
    "qspc-2048": ("ff090095ab8f7bec", "323999bb01166bad"),
    "ranked-128": ("513ffd1640cc1992", "c967618b339e1354"),
    "ranked-512": ("befc5c1e49406f87", "cfc83a321f14e3c7"),
    "ranked-128-deep": ("b7012f95aa90a437", "7194b8a5999b7eec"),
    "ranked-512-deep": ("7a200d13770d643e", "4d172ef803fa36d7"),
}
CODE_FILES = {
    "polar.json": ("4c2c68db3c6df124", "dc6cdecfc4df279b"),
    "polar-systematic.json": ("706c9bc77a580c51", "6f4636bb4155294f"),
    "source.json": ("d089cf9981054b22", "9eb3a1865459e6f7"),
    "dpolar.json": ("d5c0e5980a399f18", "8aff837facb48cdf"),
    "pac.json": ("87532286b4509b1b", "89db80bb4412958f"),
    "ranked.json": ("d699a1c4392276d3", "2a02038076520252"),
    "qspc.json": ("07ad11f0537171c3", "b8345834dae542ce"),
    "djscc.json": ("8980082e5c94eae9", "2893efef8c1bf548"),
    "djscc-shared.json": ("3bf5f7c75b2edfcd", "5b07f35e6630847c"),
}
MESSAGE = b"A file that crossed the air.\n"
BURST = "--test-pattern --frames 2 --code ranked-128"
TRANSFER = "--code polar-systematic.json --samples-per-symbol 2 --frames-per-burst 256"


@pytest.fixture
def stored(cli):
    """A scratch folder with a copy of the stored files."""
    shutil.copytree(FILES, ".", dirs_exist_ok=True)


def noise(count):
    """Bytes that no release of NumPy can change."""
    return np.frombuffer(hashlib.shake_128(b"gr-jscc").digest(count), np.uint8)


def identity(code):
    length = code.source_length
    rising = noise(64 * length).reshape(64, length) < np.arange(64)[:, None]
    bits = np.vstack([np.eye(length, dtype=bool), rising])
    sent = np.hstack([part.encode(bits) for part in getattr(code, "codes", [code])])
    return code.fingerprint, hashlib.sha256(sent.tobytes()).hexdigest()[:16]


def test_presets():
    assert {name: identity(jscc.preset(name)) for name in jscc.preset_names()} == PRESETS


@pytest.mark.parametrize("name", CODE_FILES)
def test_a_code_file(name):
    code = jscc.load_code(FILES / name)
    assert identity(code) == CODE_FILES[name]
    assert json.loads(code.to_json()) == json.loads((FILES / name).read_text())


def test_every_family_has_a_code_file():
    families = {jscc.load_code(FILES / name).family for name in CODE_FILES}
    constructors = {name for name in jscc.__all__ if name.endswith("_code")}
    others = {"load_code", "parse_code", "message_code"}  # see test_message_formats.py
    assert {f"{name}_code" for name in families} == constructors - others


def test_a_weights_file():
    code, llr = jscc.load_code(FILES / "dpolar.json"), noise(32) / 64 - 2

    def soft(**options):
        decoder = code.decoder("fbp", iterations=3, early_stop=False, **options)
        return decoder.decode(llr, soft=True).llr

    assert soft(weights=FILES / "weights.json").tolist() == soft(alpha=0.75, beta=0.5).tolist()
    assert soft(weights=FILES / "weights.json", esn0=-2)[:4] == pytest.approx(
        [-3.117, -3.004, -3.301, -3.029], abs=1e-3
    )


@pytest.mark.usefixtures("stored")
def test_a_result_file():
    points = jscc.sim.read_results("results.csv")
    assert [(p.esn0_db, p.frames, p.frame_errors, p.bit_errors) for p in points] == [
        (-6.0, 102, 20, 53),
        (-4.5, 124, 20, 68),
    ]
    assert (points[0].fingerprint, points[0].source_p) == (CODE_FILES["pac.json"][0], 0.05)
    assert json.loads(points[0].decoder_options)["list_size"] == 4
    jscc.sim.write_results("again.csv", points)
    assert jscc.sim.read_results("again.csv") == points


def test_a_saved_frame(tmp_path):
    frame = jscc.sim.load_frame(FILES / "frame.npz")
    assert frame.code == jscc.load_code(FILES / "djscc.json")
    assert (frame.decoder, frame.options["list_size"]) == ("scl", 1)
    assert np.packbits(frame.bits).tolist() == [135, 135]
    assert np.packbits([result.bits for result in frame.decode()]).tolist() == [135, 247]
    jscc.simulate(frame.code, -9, errors=1, workers=1, save_failures=tmp_path)
    assert set(np.load(FILES / "frame.npz")) <= set(np.load(next(tmp_path.iterdir())))


def same_samples(first, second):
    """Another processor may round the other way."""
    np.testing.assert_allclose(*(np.fromfile(name, "i1") * 1.0 for name in (first, second)), atol=1)


@pytest.mark.usefixtures("stored")
def test_a_recording_of_a_burst(cli):
    assert "frames 2, wrong 0 " in cli(f"rx {BURST} --input burst.sigmf-meta")
    cli(f"tx {BURST} --samples-per-symbol 2 --format cs8 --freq 433.92M -o new.sigmf-meta")
    same_samples("new.sigmf-data", "burst.sigmf-data")
    old, new = (json.loads(Path(f"{name}.sigmf-meta").read_text()) for name in ("burst", "new"))
    for key in ("core:datatype", "core:extensions", "jscc:fingerprint", "jscc:samples_per_symbol"):
        assert new["global"][key] == old["global"][key]


@pytest.mark.usefixtures("stored")
def test_a_recording_of_a_file(cli):
    cli(f"rx got {TRANSFER} --input transfer.cs8")
    assert Path("got").read_bytes() == MESSAGE
    cli(f"tx got {TRANSFER} -o new.cs8")
    same_samples("new.cs8", "transfer.cs8")


@pytest.mark.usefixtures("stored")
@pytest.mark.parametrize(
    ("name", "old", "new", "line"),
    [
        ("pac.json", '"version": 1', '"version": 2, "novel": 1', "info pac.json"),
        ("djscc.json", '"version":1', '"version":2', "info djscc.json"),
        (
            "weights.json",
            '"version": 1',
            '"version": 2, "novel": 1',
            "sim --code dpolar.json --esn0 0 --weights weights.json",
        ),
        ("results.csv", ",1\n", ",2\n", "plot results.csv"),
        ("burst.sigmf-meta", '"1.0.0"', '"2.0.0"', f"rx {BURST} --input burst.sigmf-meta"),
    ],
)
def test_a_newer_text_file_is_refused(cli, name, old, new, line):
    # A newer file may also have lost a column, and the version is still the cause to name.
    text = Path(name).read_text().replace(old, new).replace(",channel,", ",medium,")
    Path(name).write_text(text)
    assert re.search(f"{name}.*(version|format).* is 2, but must be.* 1", cli(line, 1))


@pytest.mark.usefixtures("stored")
def test_a_newer_frame_or_chunk_is_refused(cli, monkeypatch):
    np.savez("new.npz", format=2)
    assert "format is 2, but must be 1: a higher one needs" in cli("sim --replay new.npz", 1)
    with monkeypatch.context() as patch:
        patch.setattr(transfer, "VERSION", 2)
        cli(f"tx pac.json {TRANSFER} -o new.cs8")
    assert "chunks is 2, but must be 1" in cli(f"rx got {TRANSFER} --input new.cs8", 1)
    assert not Path("got").exists()
