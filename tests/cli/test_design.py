"""`gr_jscc design`, `info` and `bench`."""

import re

import numpy as np
import pytest
from gnuradio import jscc

DPOLAR = "design --family dpolar --source-length 512 --channel-length 1024 --p 0.07 -o code.json"


def test_design_makes_the_preset_and_info_describes_it(cli):
    cli(f"{DPOLAR} --compressed-length 307 --design-esn0 -4.5")
    assert jscc.load_code("code.json") == jscc.preset("dpolar-512")
    text = cli("info code.json")
    assert text == cli("info dpolar-512")
    assert re.search(r"compressed_length +307", text)
    assert jscc.preset("dpolar-512").fingerprint in text
    assert f"SIMD target           {jscc.simd_target()}" in text
    assert all(name in cli("info") for name in jscc.preset_names())


def test_design_overwrites_only_when_asked(cli):
    cli(DPOLAR)
    assert "exists" in cli(f"{DPOLAR} --crc 8", status=1)
    cli(f"{DPOLAR} --crc 8 --force")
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
def test_design_makes_every_family(cli, options):
    cli(f"design --source-length 16 {options} -o code.json")
    assert jscc.load_code("code.json").family == options.split()[1]


def test_design_takes_a_length_and_an_snr_for_each_source(cli):
    cli(
        "design --family djscc --source-length 16 --channel-lengths 60,30 --design-esn0 -1,2.5 "
        "--set distribution=[[0.4,0.1],[0.1,0.4]] -o code.json"
    )
    first, second = (code.parameters for code in jscc.load_code("code.json").codes)
    assert (first["channel_length"], first["design_esn0"]) == (60, -1)
    assert (second["channel_length"], second["design_esn0"]) == (30, 2.5)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design --source-length 8 --p 0.1 -o x", "channel_length is missing"),
        (f"{DPOLAR} --q 0.1", "q does not apply"),
        (f"{DPOLAR} --compressed-length 600", "compressed_length is 600"),
        (f"{DPOLAR} --set p=0.2", "p is given twice"),
        (f"{DPOLAR} --search", "needs --design-esn0"),
        (f"{DPOLAR} --design-esn0 1,2", "design_esn0 is [1.0,2.0], but must be a number"),
        (f"{DPOLAR} --fer 2", "fer is 2"),
        ("info nothing", "dpolar-512"),
    ],
)
def test_mistakes_are_named(cli, line, message):
    assert message in cli(line, status=1)


def test_design_learns_from_a_sample_and_measures_the_snr(cli):
    frames = np.random.default_rng(1).random((3000, 128)) < 0.11
    np.packbits(frames).tofile("frames.bin")
    text = cli(
        "design --source-length 128 --channel-length 128 --sample frames.bin --workers 1 -o c.json"
    )
    assert jscc.load_code("c.json") == jscc.ranked_code(
        source_length=128, channel_length=128, sample=frames
    )
    # The same source and lengths reach FER 1e-2 near 0.2 dB with a known p.
    assert float(re.search(r"needs Es/N0 = (\S+) dB", text)[1]) == pytest.approx(0.2, abs=0.4)


def test_search_improves_on_a_poor_rate(cli):
    cli(
        "design --family pac --source-length 32 --channel-length 64 --p 0.11 --design-esn0 -3 "
        "--compressed-length 12 --search --workers 1 -o code.json"
    )
    assert jscc.load_code("code.json").parameters["compressed_length"] >= 20


def test_bench_prints_its_rows(cli):
    text = cli("bench decoders --seconds 0.001")
    assert re.search(r"dpolar-512, L = 32 +[\d.]+ µs/frame", text)
    assert re.search(r"gr-fec \(1024, 307\), L = 32 +[\d.]+ µs/frame +\d+× ours", text)


def test_bench_refuses_a_program_that_is_not_aff3ct(cli):
    text = cli("bench decoders --seconds 0.001 --aff3ct /bin/true", status=1)
    assert "must be the program of AFF3CT" in text
