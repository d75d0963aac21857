"""The PyTorch model, and `gr_jscc train`."""

import json
import subprocess
import sys

import numpy as np
import pytest
import torch
from click.testing import CliRunner
from gnuradio import jscc
from gnuradio.jscc.cli import gr_jscc
from gnuradio.jscc.experiments import bp
from gnuradio.jscc.experiments._declarations import Results
from gnuradio.jscc.training import train
from gnuradio.jscc.training._model import unfold
from gnuradio.jscc.training._recipe import document
from textbook import transmit

PRESET = jscc.preset("dpolar-128-sys")
SMALL = jscc.dpolar_code(
    source_length=16, channel_length=32, compressed_length=12, p=0.05, systematic=True
)


def tables(code, iterations, seed):
    rng = np.random.default_rng(seed)
    stages = (n.bit_length() - 1 for n in (code.channel_length, code.source_length))
    return [torch.from_numpy(rng.uniform(0.6, 1.2, (iterations, n))) for n in stages]


def gr_jscc_train(arguments):
    return CliRunner().invoke(gr_jscc, f"train {arguments}", catch_exceptions=False)


@pytest.mark.parametrize(
    "code",
    [
        PRESET,
        jscc.preset("dpolar-512"),
        SMALL.redesign(crc=3, channel_crc=2),
        SMALL.redesign(compressed_length=3),  # half of its channel graph is frozen
    ],
    ids=repr,
)
def test_the_model_and_the_decoder_give_the_same_soft_outputs(code, monkeypatch):
    _, llr = transmit(code, -4, 12, seed=1)
    llr[0, ::3], llr[1, ::2] = np.nan, llr[1, ::2] * np.inf
    side = np.random.default_rng(2).normal(size=(12, code.source_length)).astype("f")
    alpha, beta = (table.float() for table in tables(code, 12, seed=3))
    expected = unfold(code, torch.from_numpy(llr), alpha, beta, torch.from_numpy(side))
    weights = document(code, [{"alpha": alpha.tolist(), "beta": beta.tolist()}])
    for target in jscc.simd_targets():
        monkeypatch.setenv("GR_JSCC_SIMD", target)
        decoder = code.decoder("fbp", iterations=12, weights=weights, early_stop=False)
        found = decoder.decode(llr, side=side, soft=True).llr
        np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-4)


def test_the_models_gradient_matches_finite_differences():
    llr = torch.from_numpy(transmit(SMALL, -3, 2, seed=4)[1]).double()
    weights = [table.requires_grad_() for table in tables(SMALL, 3, seed=5)]
    assert torch.autograd.gradcheck(lambda *w: unfold(SMALL, llr, *w), weights, fast_mode=True)


def test_the_papers_recipe_improves_on_its_start(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = "--code dpolar-128-sys --esn0 -5 --iterations 12 --unfold 8 --frames 750 --output w.json"
    output = gr_jscc_train(f"{line} --check-frames 1000").output
    assert "shorter unfolding: 8 of the decoder's 12" in output
    assert "100%" in output
    bits, llr = transmit(PRESET, -5, 2000, seed=6)
    trained, start = (
        (PRESET.decoder("fbp", iterations=12, **options).decode(llr).bits != bits).sum()
        for options in ({"weights": "w.json"}, {"alpha": 1, "beta": 1})
    )
    assert trained < start / 2
    before = (tmp_path / "w.json").read_text()
    assert json.loads(before)["training"].items() >= {"batch": 30, "learning_rate": 0.02}.items()
    assert "w.json exists" in gr_jscc_train(f"{line} --seed 2").output
    assert (tmp_path / "w.json").read_text() == before


def test_per_stage_training_improves_on_its_start():
    bits, llr = transmit(PRESET, -5, 4000, seed=7)

    def errors(**recipe):
        weights = train(PRESET, -5, per_stage=True, iterations=3, batch=50, **recipe)
        assert np.shape(weights["sets"][0]["alpha"]) == (3, 8)
        found = PRESET.decoder("fbp", iterations=3, weights=weights).decode(llr).bits
        return (found != bits).any(axis=1).sum()

    assert errors(frames=1500) < 0.9 * errors(frames=50, learning_rate=1e-6)


@pytest.mark.parametrize("per_stage", [False, True])
def test_a_seed_repeats_a_run_over_several_snrs(per_stage, monkeypatch):
    monkeypatch.setattr("gnuradio.jscc.training._frames._PART_BITS", 2**8)
    first, again, other = (
        train(SMALL, [-3, -5], per_stage=per_stage, iterations=2, frames=80, batch=20, seed=seed)
        for seed in (1, 1, 2)
    )
    assert [found["esn0"] for found in first["sets"]] == [None, -5, -3]
    assert first == again
    assert first["sets"] != other["sets"]


@pytest.mark.parametrize(
    ("code", "keywords", "message"),
    [
        (jscc.preset("pac-128"), {}, "must be a dpolar code"),
        (SMALL, {"esn0": []}, r"esn0 is \[\]"),
        (SMALL, {"esn0": float("nan")}, "esn0 is nan"),
        (SMALL, {"frames": 29}, "frames is 29.*from 30"),
        (SMALL, {"iterations": 4, "unfold": 5}, "unfold is 5.*1 to 4"),
        (SMALL, {"learning_rate": 0}, "learning_rate is 0"),
        (SMALL, {"seed": -1}, "seed is -1"),
        (PRESET, {"iterations": 5000, "unfold": 5000}, "unfold × batch is 150000.*4 GiB"),
    ],
)
def test_bad_recipes(code, keywords, message):
    with pytest.raises(ValueError, match=message):
        train(code, **{"esn0": -4} | keywords)


def test_without_pytorch_decoding_works_and_train_says_how_to_install_it(tmp_path):
    script = """if True:
        import sys
        sys.modules["torch"] = None  # importing it now fails
        from gnuradio import jscc
        from gnuradio.jscc.cli import main
        print(jscc.preset("dpolar-128-sys").decoder("fbp").decode([-3.0] * 256).bits.sum())
        main()"""
    line = "train --code dpolar-128-sys --esn0 -4 --output w.json".split()
    done = subprocess.run(
        [sys.executable, "-c", script, *line], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (1, "0\n")
    assert done.stderr.startswith("Error: training needs torch")
    assert "pip install torch" in done.stderr
    assert not list(tmp_path.iterdir())


def test_the_experiments_train_where_they_say(monkeypatch):
    monkeypatch.setattr(bp, "train", lambda code, esn0: train(code, esn0, frames=30, unfold=2))
    monkeypatch.setattr(bp, "_SHORT", bp._Case(128, 77, 0.02, [-1.5]))
    [row] = bp._table_1(Results(full=False))
    # Adam's first step is its learning rate.
    assert row[:3] == ["-1.5", "0.8822", "0.9493"]
    assert set(row[4:6]) <= {"0.9800", "1.0200"}
    assert float(row[3]) < float(row[6])
    options = bp._SHORT.flooding("")[1].full_link(-1.5).scheme.options
    assert f"{options['weights']['sets'][0]['alpha']:.4f}" == row[4]
