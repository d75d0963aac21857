"""`gr_jscc design`, `info` and `bench`."""

import re

import numpy as np
import pytest
from click.testing import CliRunner
from gnuradio import jscc
from gnuradio.jscc.cli import gr_jscc

DPOLAR = "design --family dpolar --source-length 512 --channel-length 1024 --p 0.07 -o code.json"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(line, status=0):
        result = CliRunner().invoke(gr_jscc, line.split(), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    return invoke


def test_design_makes_the_preset_and_info_describes_it(run):
    run(f"{DPOLAR} --compressed-length 307 --design-esn0 -4.5")
    assert jscc.load_code("code.json") == jscc.preset("dpolar-512")
    text = run("info code.json")
    assert text == run("info dpolar-512")
    assert re.search(r"compressed_length +307", text)
    assert jscc.preset("dpolar-512").fingerprint in text
    assert f"SIMD target           {jscc.simd_target()}" in text
    assert all(name in run("info") for name in jscc.preset_names())


def test_design_overwrites_only_when_asked(run):
    run(DPOLAR)
    assert "exists" in run(f"{DPOLAR} --crc 8", status=1)
    run(f"{DPOLAR} --crc 8 --force")
    assert jscc.load_code("code.json").parameters["crc"] == 8


@pytest.mark.parametrize(
    "options",
    [
        "--family polar --channel-length 40 --systematic --set rate_matching=shorten",
        "--family source --p 0.1 --polynomial 1011",
        "--family qspc --channel-length 40 --q 0.1",
        "--family djscc --set channel_lengths=[60,30] --set distribution=[[0.4,0.1],[0.1,0.4]]",
    ],
)
def test_design_makes_every_family(run, options):
    run(f"design --source-length 16 {options} -o code.json")
    assert jscc.load_code("code.json").family == options.split()[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design --source-length 8 --p 0.1 -o x", "channel_length is missing"),
        (f"{DPOLAR} --q 0.1", "q does not apply"),
        (f"{DPOLAR} --compressed-length 600", "compressed_length is 600"),
        (f"{DPOLAR} --set p=0.2", "p is given twice"),
        (f"{DPOLAR} --search", "needs --design-esn0"),
        (f"{DPOLAR} --fer 2", "fer is 2"),
        ("info nothing", "dpolar-512"),
    ],
)
def test_mistakes_are_named(run, line, message):
    assert message in run(line, status=1)


def test_design_learns_from_a_sample_and_measures_the_snr(run):
    frames = np.random.default_rng(1).random((3000, 128)) < 0.11
    np.packbits(frames).tofile("frames.bin")
    text = run(
        "design --source-length 128 --channel-length 128 --sample frames.bin --workers 1 -o c.json"
    )
    assert jscc.load_code("c.json") == jscc.ranked_code(
        source_length=128, channel_length=128, sample=frames
    )
    # The same source and lengths reach FER 1e-2 near 0.2 dB with a known p.
    assert float(re.search(r"needs Es/N0 = (\S+) dB", text)[1]) == pytest.approx(0.2, abs=0.4)


def test_search_improves_on_a_poor_rate(run):
    run(
        "design --family pac --source-length 32 --channel-length 64 --p 0.11 --design-esn0 -3 "
        "--compressed-length 12 --search --workers 1 -o code.json"
    )
    assert jscc.load_code("code.json").parameters["compressed_length"] >= 20


def test_bench_prints_its_rows(run):
    text = run("bench decoders --seconds 0.001")
    assert re.search(r"dpolar-512, L = 32 +[\d.]+ µs/frame", text)
    assert re.search(r"gr-fec \(1024, 307\), L = 32 +[\d.]+ µs/frame +\d+× ours", text)


def test_bench_refuses_a_program_that_is_not_aff3ct(run):
    text = run("bench decoders --seconds 0.001 --aff3ct /bin/true", status=1)
    assert "must be the program of AFF3CT" in text
