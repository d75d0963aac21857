import json
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from gnuradio import jscc
from gnuradio.jscc._io.chart import Series, chart
from gnuradio.jscc._support.estimate import Estimate
from gnuradio.jscc.bench import Settings, run_suite
from gnuradio.jscc.cli import gr_jscc
from gnuradio.jscc.cli._limit_lines import limit_lines
from gnuradio.jscc.cli._values import parse_numbers
from gnuradio.jscc.sim import Point, read_results, write_results
from gnuradio.jscc.sim._curves import gap
from gnuradio.jscc.sim._schemes import describe


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, status=0):
    result = CliRunner().invoke(gr_jscc, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return " ".join(result.output.split())


@pytest.fixture
def curve():
    """FER 1e-3 at −4.5 dB, and then a point with no errors."""
    settings = describe(jscc.preset("dpolar-512").decoder()) | {"source_p": 0.07}
    points = [
        Point(esn0_db=x, frames=frames, frame_errors=errors, bit_errors=9 * errors, **settings)
        for x, frames, errors in [(-5, 10**4, 100), (-4, 10**6, 100), (-3, 10**6, 0)]
    ]
    write_results("a.csv", points)
    return points


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-5.5:-4.5:0.5", [-5.5, -5, -4.5]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("1:0:-0.6, 7", [1, 0.4, 7]),
        ("[−1 2]", [-1, 2]),
    ],
)
def test_ranges_include_their_end(text, expected):
    assert parse_numbers("esn0", text) == expected


def test_sim_writes_what_simulate_returns():
    text = run(
        "sim --code dpolar-512 --decoder scl --list-size 2 --option engine=reference "
        "--esn0 -6:-5.5:0.5 --errors 5 --seed 3 --workers 2 --output r.csv --save-failures bad"
    )
    saved = read_results("r.csv")
    decoder = jscc.preset("dpolar-512").decoder(list_size=2, engine="reference")
    expected = jscc.simulate(decoder, [-6, -5.5], errors=5, seed=3, workers=1)
    assert [(p.frames, p.bit_errors) for p in saved] == [(p.frames, p.bit_errors) for p in expected]
    assert json.loads(saved[0].decoder_options)["engine"] == "reference"
    assert saved[0].fingerprint == jscc.preset("dpolar-512").fingerprint
    assert f"-5.50 -2.49 {saved[1].frames} 5 " in text
    replays = [run(f"sim --replay {path}").split()[-3] for path in Path("bad").iterdir()]
    assert sum(map(int, replays)) == sum(point.bit_errors for point in saved)


def test_a_file_of_zeros_and_ones_needs_its_format_named():
    bits = np.resize([0, 1, 0, 0], 2000).astype(np.uint8)
    bits.tofile("unpacked")
    np.packbits(bits).tofile("packed")
    line = "sim --code uncoded --esn0 0 --frames 5 --workers 1 --source"
    assert "--unpacked or --packed" in run(f"{line} unpacked", 1)
    run(f"{line} unpacked --unpacked --output a.csv")
    run(f"{line} packed --output b.csv")
    assert read_results("a.csv")[0].source == read_results("b.csv")[0].source
    assert "no limit is known" in run("plot a.csv --output a.png")


def test_a_time_shared_code_is_simulated_but_has_no_limit():
    joint = [[0.45, 0.05], [0.05, 0.45]]
    single = jscc.djscc_code(source_length=32, channel_lengths=[40, 40], distribution=joint)
    shared = single.redesign(order=[[0, 1], [1, 0]], share=0.5)
    assert shared.redesign(order=[0, 1]) == shared.redesign(order=None) == single
    shared.save("shared.json")
    run("sim --code shared.json --esn0 3 --frames 400 --list-size 4 -o r.csv")
    first, second = (point.frame_errors for point in read_results("r.csv"))
    assert 0 < first < 100
    assert second == pytest.approx(first, abs=4 * first**0.5)  # the sources are alike
    assert run("plot r.csv -o r.png").count("no limit is known") == 2
    assert "time-shared" in run("limit --code shared.json", 1)
    shared.codes[0].save("part.json")
    for command in ("sim --esn0 0", "limit"):
        assert "must be the whole djscc code" in run(f"{command} --code part.json", 1)


def test_no_limit_is_guessed_for_an_unknown_channel_or_model(curve):
    hashed = '{"side_distribution": "sha256:0123456789abcdef"}'
    for name, change in {"b": {"channel": "fading"}, "c": {"parameters": hashed}}.items():
        write_results(f"{name}.csv", [replace(point, **change) for point in curve])
    assert run("plot b.csv c.csv").count("no limit is known") == 2


def test_limit_prints_snrs_rates_and_lengths():
    text = run("limit --source-length 512 --channel-length 1024 --p 0.07")
    assert "normal 0.001 -6.23 -3.22" in text
    assert run("limit --code dpolar-512") == text
    assert "normal -6.23 9.9" in run("limit --code dpolar-512 --esn0 -6.23 --bound normal")
    assert "shannon 0.001 64 " in run("limit --source-length 128 --p 0.11")
    assert "never" in run("limit --source-length 20 --channel-length 10 --bound normal")


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plot_prints_the_gap_and_writes_each_format(curve, suffix, magic):
    text = run(f"plot a.csv --output a.{suffix} --x ebn0 --bound normal --bound shannon")
    assert text.startswith("Limit: Normal approximation.")
    assert "a: FER 0.001 at Es/N0 -4.50 dB, gap 1.73 dB" in text
    assert Path(f"a.{suffix}").read_bytes().startswith(magic)
    assert "exists" in run(f"plot a.csv --output a.{suffix}", 1)


def test_plot_takes_curves_that_were_run_on_other_snr_axes(curve):
    for name, axis in [("b", "ebn0_db"), ("c", "1/σ² (dB)"), ("d", "q")]:
        points = [replace(point, axis=axis, axis_value=point.x + 3) for point in curve]
        write_results(
            f"{name}.csv", [replace(p, esn0_db=0) for p in points] if name == "d" else points
        )
    assert run("plot a.csv b.csv c.csv --x esn0").count("at Es/N0 -4.50 dB") == 3
    assert "must share the x axis" in run("plot a.csv d.csv --x esn0", 1)


def test_plot_keeps_sources_apart_and_labels_as_text(curve):
    write_results("b.csv", curve + [replace(point, source_index=1) for point in curve])
    text = run(r"plot b.csv --label '_$\oops{$' --y ber --output b.svg")
    assert r"_$\oops{$, source 1: FER 0.001" in text
    assert r"_$\oops{$, source 1" in Path("b.svg").read_text()


def test_a_curve_on_the_limit_has_no_gap_in_bits():
    model = {"source_length": 128, "p": 0.11, "channel": "noiseless"}
    points = [
        Point(
            **{"esn0_db": None, "axis": "compressed_length", "family": "source", "frames": 10**9},
            **{"source_length": 128, "channel_length": n, "source_p": 0.11, "channel": "noiseless"},
            frame_errors=round(1e9 * jscc.limits.frame_error_rate(channel_length=n, **model)),
        )
        for n in range(85, 100)
    ]
    for fer in (1e-2, 1e-3):
        assert gap(points, fer).value == pytest.approx(0, abs=1e-3)


def test_each_model_s_limits_can_be_told_apart(curve):
    models = "{}", '{"q": 0.05}', '{"q": 0.11}'
    curves = [[replace(point, parameters=model) for point in curve] for model in models]
    series = [Series("a", [0], [Estimate(0.1, 0.05, 0.2)])] * 3
    limits = limit_lines(curves, ["normal", "shannon"], "esn0_db")
    assert len({line.label for line in limits}) == 6
    lines = chart(series + limits, "esn0_db", "fer", "", log=True).axes[0].lines
    assert [line.get_color() for line in lines[6:]] == [line.get_color() for line in lines[:6]]
    assert [line.get_linestyle() for line in lines[6:]] == ["--", ":"] * 3


def test_a_point_with_no_errors_is_drawn_at_its_upper_bound():
    series = Series("a", [0, 1], [Estimate(0.1, 0.05, 0.2), Estimate(0, 0, 0.003)])
    [axes] = chart([series], "esn0_db", "fer", "", log=True).axes
    drawn = [(line.get_marker(), line.get_xydata().tolist()) for line in axes.lines]
    assert drawn == [("o", [[0, 0.1]]), ("v", [[1, 0.003]])]
    assert axes.collections[0].get_segments()[0].tolist() == [[0, 0.05], [0, 0.2]]
    assert axes.get_ylim()[0] < 0.003


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sim --code uncoded --esn0 1:2", "esn0 is '1:2'"),
        ("sim --code uncoded --esn0 2:1:0.5", "START:STOP:STEP"),
        ("sim --code uncoded --esn0 0:9:1e-9", "at most 1000 points"),
        ("sim --code uncoded --esn0 inf", "esn0 is 'inf'"),
        ("sim --code nothing --esn0 0", "must be a code file or a preset"),
        ("sim --code dpolar-512 --esn0 0 --option engine", "NAME=VALUE"),
        ("sim --code dpolar-512 --esn0 0 --list-size 2 --option list_size=4", "given twice"),
        ("sim --code uncoded --esn0 0 --output no/r.csv", "there is no folder"),
        ("sim --code dpolar-512 --esn0 0 --option name=scl", "'name'"),
        ("sim --code uncoded --esn0 0 --channel noiseless", "must be left out"),
        ("sim --code pac-128 --esn0 0 --save-failures a.csv", "must be a folder"),
        ("sim --replay a.csv", "not a saved frame"),
        ("limit --source-length 10 --p 7", "p is 7"),
        ("plot a.csv --output a.jpg", "must end in one of: .png"),
        ("plot a.csv --label x --label y", "there are 1 files"),
        ("plot missing.csv", "missing.csv"),
        ("reproduce nothing", "must be one of: "),
    ],
)
def test_bad_input_is_named(curve, line, message):
    assert message in run(line, 1)


def test_the_benchmark_compares_sweeps_with_the_bare_decoder():
    bare, one, two = run_suite("sweep", Settings(seconds=0.01))
    assert min(bare.value, one.value, two.value) > 0
    assert "of the bare decoder" in one.note
