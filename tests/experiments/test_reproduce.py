import csv
import math
from dataclasses import replace

import pytest
from click.testing import CliRunner
from gnuradio.jscc import experiments, sim
from gnuradio.jscc.cli import gr_jscc
from gnuradio.jscc.experiments._declarations import (
    Claim,
    Computed,
    Curve,
    Experiment,
    Figure,
    Results,
    Table,
    about,
)
from gnuradio.jscc.experiments._run import file_name
from gnuradio.jscc.sim._link import link
from gnuradio.jscc.sim._sweep import Stop
from scipy import stats


def uncoded(loss):
    return lambda x: link(sim.Uncoded(), x - loss)


DEMO = Experiment(
    "demo",
    "Uncoded BPSK",
    [
        Figure(
            "bpsk",
            "Uncoded BPSK",
            [
                Curve("Ideal", uncoded(0), [2, 4, 6, 30, 40]),
                Curve("1 dB worse", uncoded(1), [3, 5, 7], cost=2),
                Computed("Theory", lambda x: stats.norm.sf(math.sqrt(2 * 10 ** (x / 10))), [2, 6]),
            ],
            x="SNR before the loss (dB)",
            y="ber",
        )
    ],
    [
        Claim("True", about(1, 0.2), lambda r: r.gain("Ideal", "1 dB worse", 5e-3, "ber")),
        Claim("False", about(2, 0.2), lambda r: r.gain("Ideal", "1 dB worse", 5e-3, "ber")),
        Claim("Too fine", about(1, 0.01), lambda r: r.gain("Ideal", "1 dB worse", 5e-3, "ber")),
        Claim("Too low", about(1, 0.2), lambda r: r.gain("Ideal", "1 dB worse", 1e-9, "ber")),
    ],
    tables=[Table("last", "Last", ["x"], lambda r: [[f"{r.curve('Ideal')[-1].x:g}"]])],
    quick=Stop(frames=600),
)


def reproduce(monkeypatch, folder, *arguments, experiment=DEMO):
    monkeypatch.setattr("gnuradio.jscc.cli.reproduce.discover", lambda: {"demo": experiment})
    line = ["reproduce", "demo", "--workers", "1", "--output", str(folder), *arguments]
    return CliRunner().invoke(gr_jscc, line, catch_exceptions=False)


def test_reproduce_judges_claims_and_resumes(monkeypatch, tmp_path):
    assert "not reproduced" in reproduce(monkeypatch, tmp_path).output
    verdicts = [row[-1] for row in csv.reader((tmp_path / "claims.csv").read_text().splitlines())]
    assert verdicts[1:] == ["reproduced", "not reproduced", "undecided", "not measured"]
    assert (tmp_path / "last.csv").read_text() == "x\n30\n"
    assert (tmp_path / "bpsk.png").read_bytes().startswith(b"\x89PNG")
    assert reproduce(monkeypatch, tmp_path, "--frames", "700").exit_code == 0
    assert [point.frames for point in sim.read_results(tmp_path / "1-db-worse.csv")] == [350] * 3


def test_refining_spends_frames_only_where_a_claim_is_undecided(monkeypatch, tmp_path):
    def frames(name):
        return [point.frames for point in sim.read_results(tmp_path / name)]

    def refine(times, *claims):
        experiment = replace(DEMO, claims=claims)
        reproduce(monkeypatch, tmp_path, "--refine", str(times), experiment=experiment)
        return (tmp_path / "claims.csv").read_text().splitlines()[-1].rpartition(",")[2]

    assert refine(2, *DEMO.claims[:2]) == "not reproduced"
    assert frames("ideal.csv") == [600] * 4
    assert refine(2, DEMO.claims[2]) == "undecided"
    # The curves cross BER 5e-3 at 5.2 and 6.2 dB.
    assert frames("ideal.csv") == [600, 2400, 2400, 600]
    assert frames("1-db-worse.csv") == [300, 1200, 1200]
    assert refine(20, replace(DEMO.claims[2], expected=about(1, 0.03))) == "reproduced"
    assert 2400 < frames("ideal.csv")[2] < 10**5


def test_reproduce_leaves_a_strangers_files_alone(monkeypatch, tmp_path):
    (tmp_path / "claims.csv").write_text("mine")
    assert "claims.csv exists" in reproduce(monkeypatch, tmp_path).output
    assert (tmp_path / "claims.csv").read_text() == "mine"


class Zeros:
    def __init__(self, model):
        self.side, self.draw = model.side, lambda *arguments: 0 * model.draw(*arguments)


@pytest.mark.parametrize("experiment", experiments.discover().values(), ids=lambda e: e.name)
def test_every_declaration_runs(experiment):
    """One frame at each curve's first point, which finds wrong keywords and wrong labels.

    Without noise each link returns the likeliest frame, and one frame decides no claim.
    """
    results, curves = Results(full=False), {}
    for figure in experiment.figures:
        for curve in figure.curves:
            x = curve.x[0]
            assert curves.setdefault(file_name(curve.label), curve) is curve
            if isinstance(curve, Computed):
                results.computed[curve.label] = dict.fromkeys(curve.x, curve.y(x))
                assert math.isfinite(results.computed[curve.label][x])
                continue
            made = curve.link(x)
            snrs = [None if esn0 is None else 30.0 for esn0 in made.esn0]
            clean = replace(made, esn0=snrs, source=Zeros(made.source))
            assert not clean.run(0, 1).wrong.any(), curve.label
            points = [replace(point, frames=1) for point in made.points(figure.x, x)]
            assert math.isfinite(getattr(points[0], figure.y))
            results.points[curve.label] = points
    for claim in experiment.claims:
        assert claim.judge(results)[-1] in ("undecided", "not measured"), claim.text
