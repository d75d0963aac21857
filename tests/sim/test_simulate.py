import json
import math
import tracemalloc
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import jscc
from gnuradio.jscc import sim
from gnuradio.jscc._io.bit_file import read_bits
from gnuradio.jscc.sim import _link, _sweep
from gnuradio.jscc.sim._curves import limit_model
from gnuradio.jscc.sim._link import link
from scipy import stats


@pytest.fixture(scope="module")
def code():
    lengths = {"source_length": 64, "channel_length": 128, "compressed_length": 40}
    return jscc.dpolar_code(p=0.07, design_esn0=-3, **lengths)


def counts(points):
    return [replace(point, seconds=0, decode_seconds=0) for point in points]


def near(measured, expected, trials):
    return abs(measured - expected) < 4 * math.sqrt(expected / trials)


@pytest.mark.parametrize(
    ("k", "n", "ebn0", "fer"),
    [(96, 128, 3, 0.14), (96, 128, 4, 1.8e-2), (1723, 2048, 3.5, 0.17), (1723, 2048, 4, 2e-2)],
)
def test_polar_codes_reach_the_points_that_aff3ct_publishes(k, n, ebn0, fer):
    polar = jscc.polar_code(source_length=k, channel_length=n, design_esn0=0)
    run = {"errors": 200, "design_at_each_snr": True, "workers": 1, "list_size": 1}
    [point] = jscc.simulate(polar, ebn0=ebn0, **run)
    assert point.ebn0_db == pytest.approx(ebn0)
    assert fer / 1.5 < point.fer < fer * 1.3


def test_counts_depend_on_the_seed_and_not_on_workers_or_other_points(code):
    run = {"errors": 60, "list_size": 4}
    alone = counts(jscc.simulate(code, [-5, -3], workers=1, **run))
    assert [point.frame_errors for point in alone] == [60, 60]
    assert counts(jscc.simulate(code, [-3, -5], workers=5, **run)) == alone[::-1]
    assert jscc.simulate(code, -3, workers=1, seed=2, **run)[0].frames != alone[1].frames


def test_counts_are_those_of_decoding_each_frame_alone():
    code = jscc.polar_code(source_length=20, channel_length=64, crc=8, design_esn0=-3)
    decoder = code.decoder("adaptive-scl", list_size=8)
    [point] = jscc.simulate(decoder, -4, frames=300, workers=2)
    frames = link(code, -4).frames(0, 300)
    results = [decoder.decode(llr) for llr in frames.llr[0]]
    errors = np.array(
        [(r.bits != bits).sum() for r, bits in zip(results, frames.bits[0], strict=True)]
    )
    assert point.frames == 300
    assert (point.frame_errors, point.bit_errors) == ((errors > 0).sum(), errors.sum())
    assert point.bit_errors_squared == (errors**2).sum()
    assert 0 < point.undetected_errors == sum(r.ok for r in np.array(results)[errors > 0])
    assert point.mean_list_size == pytest.approx(np.mean([r.list_size for r in results]))


def test_a_point_stops_by_time():
    [point] = jscc.simulate("uncoded", 20, seconds=0.05, workers=1)
    assert point.seconds >= 0.05
    assert point.frames > point.frame_errors == 0


def test_memory_does_not_grow_with_the_frames():
    def peak(frames):
        tracemalloc.start()
        jscc.simulate(sim.Uncoded(2), 20, frames=frames, workers=1)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    # One more byte for each frame would add 7 MB.
    assert peak(8_000_000) < peak(1_000_000) + 6e6


def test_resuming_gives_the_counts_of_one_run(code, tmp_path):
    run = {"workers": 1, "list_size": 2, "design_at_each_snr": True, "output": tmp_path / "r.csv"}
    jscc.simulate(code, [-4, -6], frames=77, **run)
    resumed = jscc.simulate(code, [-5, -4], errors=150, **run)
    assert counts(resumed) == counts(
        jscc.simulate(code, [-5, -4], errors=150, **run | {"output": None})
    )
    saved = sim.read_results(run["output"])
    assert [point.esn0_db for point in saved] == [-6, -5, -4]
    assert counts(saved[1:]) == counts(resumed)
    assert [json.loads(point.parameters)["design_esn0"] for point in saved] == [-6, -5, -4]
    assert [path.name for path in tmp_path.iterdir()] == ["r.csv"]


@pytest.mark.parametrize(
    ("change", "column"),
    [
        ({"seed": 2}, "seed"),
        ({"list_size": 4}, "decoder_options"),
        ({"decoder": "separate-scl"}, "decoder"),
        ({"p": 0.05}, "source_p"),
        ({"source": np.zeros(64)}, "source"),
        ({"channel": "rayleigh"}, "channel"),
        ({"design_at_each_snr": True}, "parameters"),
    ],
)
def test_other_settings_are_not_mixed_in(code, tmp_path, change, column):
    run = {"frames": 10, "workers": 1, "list_size": 2, "output": tmp_path / "r.csv"}
    jscc.simulate(code, -4, **run)
    before = run["output"].read_bytes()
    with pytest.raises(ValueError, match=f"has {column} .* but this run has"):
        jscc.simulate(code, -3, **run | change)
    assert run["output"].read_bytes() == before
    jscc.simulate(code, -3, overwrite=True, **run | change)
    assert [point.esn0_db for point in sim.read_results(run["output"])] == [-3]


def test_another_file_or_another_runs_output_is_left_alone(tmp_path):
    path = tmp_path / "r.csv"
    run = {"frames": 10, "workers": 1, "output": path}

    def second_run(_):
        with pytest.raises(ValueError, match="another run is writing"):
            jscc.simulate("uncoded", 1, **run)

    jscc.simulate("uncoded", 0, progress=second_run, **run)
    path.write_text("my notes")
    with pytest.raises(ValueError, match="cannot resume"):
        jscc.simulate("uncoded", 0, **run)
    assert path.read_text() == "my notes"


def test_sources_are_the_model_another_bias_or_each_frame_of_the_data(code, tmp_path):
    assert near(link(code, 0).frames(0, 500).bits.mean(), 0.07, 32_000)
    assert near(link(code, 0, p=0.2).frames(0, 500).bits.mean(), 0.2, 32_000)
    data = np.random.default_rng(1).integers(0, 256, 8 * 30 + 3, dtype=np.uint8)
    data.tofile(tmp_path / "data")
    sent = np.packbits(
        link(code, 0, source=read_bits(tmp_path / "data")).frames(0, 60).bits[0], axis=1
    )
    assert sorted(sent.tolist()) == sorted(data[:240].reshape(30, 8).tolist() * 2)


def test_a_learned_code_is_sent_its_own_model():
    weights = np.bincount([1, 1, 1, 5], minlength=17) / 4
    code = jscc.ranked_code(
        source_length=16, channel_length=32, weight_distribution=weights, mask=[3]
    )
    bits = link(code, 0).frames(0, 2000).bits[0] ^ (np.arange(16) == 3)
    assert np.bincount(bits.sum(axis=1, dtype=int), minlength=17) / 2000 == pytest.approx(
        weights, abs=0.04
    )
    assert bits.mean(axis=0) == pytest.approx([2 / 16] * 16, abs=0.04)


def test_a_block_that_a_ranked_code_cannot_represent_is_lost():
    code = jscc.ranked_code(source_length=64, channel_length=32, p=0.01)
    data = np.zeros((10, 64), np.uint8)
    data[[2, 7], :30] = 1
    [point] = jscc.simulate(code, 20, source=data, frames=30, workers=1)
    assert (point.frame_errors, point.lost_frames, point.bit_errors) == (6, 6, 180)
    assert point.undetected_errors == 0


def test_saved_failures_fail_again_alone(code, tmp_path):
    [point] = jscc.simulate(code, -4, errors=12, list_size=1, workers=2, save_failures=tmp_path)
    frames = [sim.load_frame(path) for path in tmp_path.iterdir()]
    errors = [(frame.decode()[0].bits != frame.bits[0]).sum() for frame in frames]
    assert (len(errors), sum(errors)) == (12, point.bit_errors)
    assert any((frame.decode(list_size=32)[0].bits == frame.bits[0]).all() for frame in frames)


def test_a_saved_frame_never_runs_code(tmp_path):
    np.savez(tmp_path / "f.npz", format=1, decoder=np.array([print], object))
    with pytest.raises(ValueError, match="not a saved frame.*allow_pickle"):
        sim.load_frame(tmp_path / "f.npz")


def test_a_source_code_is_swept_over_its_compressed_length(tmp_path):
    code = jscc.source_code(source_length=64, compressed_length=40, p=0.11)
    run = {"frames": 2000, "list_size": 4, "workers": 1, "output": tmp_path / "r.csv"}
    short, long = jscc.simulate(code, vary={"compressed_length": [36, 48]}, **run)
    assert (short.x, short.channel_length, short.esn0_db) == (36, 36, None)
    best = jscc.limits.frame_error_rate(bound="optimal", **limit_model(short))
    assert long.fer < best < short.fer < 3 * best
    assert counts(sim.read_results(run["output"])) == counts([short, long])


class Repeater(sim.Scheme):
    """Sends each source as it is, and adds any side information."""

    def encode(self, bits, source):
        return bits

    def decode(self, llr, side):
        return [sim.plain_result(each + (0 if side is None else side) > 0) for each in llr]


def test_side_information_is_a_noisy_copy_with_true_llrs():
    [point] = jscc.simulate(Repeater("test", 100, [100], q=0.1), -3, frames=2000, workers=1)
    mean, side = 4 * 10**-0.3, math.log(9)
    wrong = stats.norm.sf((mean + np.array([side, -side])) / math.sqrt(2 * mean))
    assert near(point.ber, wrong @ [0.9, 0.1], 200_000)


def test_each_source_has_its_row_its_snr_and_its_share_of_the_distribution(tmp_path):
    joint = [[0.6, 0.1], [0.05, 0.25]]
    scheme = Repeater("test", 50, [50, 50], distribution=joint, order=[1, 0])
    first, second = link(scheme, 0).frames(0, 1000).bits.reshape(2, -1)
    assert np.bincount(2 * first + second) / 50_000 == pytest.approx(np.ravel(joint), abs=0.01)
    run = {"esn0": 1, "esn0_offsets": [4, 0], "workers": 1, "output": tmp_path / "r.csv"}
    jscc.simulate(scheme, errors=10, **run)
    points = jscc.simulate(scheme, errors=1000, **run)
    assert [(p.source_index, p.esn0_db, p.x) for p in points] == [(0, 5, 1), (1, 1, 1)]
    assert points[0].frame_errors < points[1].frame_errors == 1000
    for point in points:
        assert near(point.ber, stats.norm.sf(math.sqrt(2 * 10 ** (point.esn0_db / 10))), 50_000)
    assert limit_model(points[0])["side_distribution"] == joint
    assert limit_model(points[1])["side_distribution"] == pytest.approx([0.65, 0.35])


def test_a_code_with_side_information_is_given_it():
    code = jscc.qspc_code(source_length=64, channel_length=48, q=0.03, design_esn0=2)
    [point] = jscc.simulate(code, 2, frames=500, list_size=4, workers=1)
    # Without the side information, 48 channel uses could never carry 64 bits.
    assert point.fer < 0.1
    assert limit_model(point)["q"] == 0.03
    [clean] = jscc.simulate(code, channel="noiseless", frames=500, list_size=4, workers=1)
    assert clean.fer < 0.02


def test_side_information_may_have_any_distribution():
    joint = np.array([[[0.5, 0.1], [0.08, 0.02]], [[0.03, 0.05], [0.02, 0.2]]])
    code = jscc.qspc_code(source_length=64, channel_length=64, side_distribution=joint)
    made = link(code, 0)
    frames = made.frames(0, 1000)
    for zero, one in joint.reshape(2, -1).T:
        seen = np.isclose(frames.side, math.log(one / 0.3 / (zero / 0.7)))
        assert near(seen.mean(), zero + one, 64_000)
        assert near((seen & frames.bits[0]).mean(), one, 64_000)
    model = limit_model(made.points("esn0_db", 0)[0])
    assert model["side_distribution"] == pytest.approx(joint.reshape(2, -1))


def test_a_distributed_code_is_designed_run_saved_and_replayed_as_a_whole(tmp_path):
    joint = [[0.48, 0.02], [0.02, 0.48]]
    code = jscc.djscc_code(
        source_length=64, channel_lengths=[128, 48], distribution=joint, design_esn0=0
    )
    run = {"esn0_offsets": [0, 3], "design_at_each_snr": True, "list_size": 2, "workers": 1}
    run |= {"output": tmp_path / "r.csv", "save_failures": tmp_path / "bad"}
    jscc.simulate(code, -1, errors=2, **run)
    first, second = jscc.simulate(code, -1, errors=8, **run)
    assert [(p.esn0_db, p.channel_length) for p in (first, second)] == [(-1, 128), (2, 48)]
    assert json.loads(first.parameters)["design_esn0"] == [-1, 2]
    assert 0 < second.fer < 0.5
    frames = [sim.load_frame(path) for path in (tmp_path / "bad").iterdir()]
    wrong = sum((f.bits != [result.bits for result in f.decode()]).sum(axis=(1, 2)) for f in frames)
    assert wrong.tolist() == [first.bit_errors, second.bit_errors]


def test_a_decoder_with_an_esn0_option_is_given_each_snr_and_its_weights_are_hashed():
    run = {"code": "dpolar-128-sys", "iterations": 12, "frames": 200, "workers": 1}
    low, high = jscc.simulate(esn0=[-5, -2], **run)
    [fixed] = jscc.simulate(esn0=-2, options={"esn0": -5}, **run)
    [untrained] = jscc.simulate(esn0=-2, alpha=1, beta=1, **run)
    assert [json.loads(p.decoder_options)["esn0"] for p in (low, high, fixed)] == [-5, -2, -5]
    assert len(low.decoder_options) < 200
    assert low.weights_hash.startswith("sha256:")
    assert untrained.weights_hash == ""
    assert 12 > low.mean_iterations > high.mean_iterations > 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"esn0": None}, "esn0 or ebn0 must be given"),
        ({"esn0": []}, "esn0 is empty"),
        ({"esn0": [0, math.nan]}, "esn0 is nan"),
        ({"ebn0": 1}, "only one"),
        ({"errors": 0}, "errors is 0"),
        ({"frames": 2.5}, "frames is 2.5"),
        ({"seconds": -1}, "seconds is -1"),
        ({"workers": 0}, "workers is 0"),
        ({"seed": -1}, "seed is -1"),
        ({"p": 2}, "p is 2"),
        ({"channel": "rice"}, "channel is 'rice'"),
        ({"channel": "noiseless"}, "must be left out"),
        ({"source": [0, 1]}, "source has 2 bits"),
        ({"source": [2] * 64}, "must be 0 or 1"),
        ({"esn0_offsets": [0, 1]}, "each of 1 sources"),
        ({"list_sise": 4}, "list_sise"),
        ({"workers": 1, "scheduler": "unused"}, "left out with a scheduler"),
    ],
)
def test_bad_input_is_named(code, change, message):
    with pytest.raises(ValueError, match=message):
        jscc.simulate(code, **{"esn0": 0, "frames": 1} | change)


def test_a_slow_encoder_does_not_shrink_tasks_to_one_frame():
    def settled_size(encoding, decoding):
        size = 1
        for _ in range(10):
            frames = np.zeros((1, size))
            last = _link.Outcome(*[frames] * 5, size * decoding, encoding + size * decoding, [])
            point = SimpleNamespace(frames=1000, frame_errors=0)
            size = _sweep._task_size([point], last, _sweep.Stop(errors=100), 0.05, 1, 200)
        return size

    assert settled_size(encoding=1, decoding=1e-5) == 200  # the whole block that was encoded
    assert settled_size(encoding=1e-3, decoding=0.0099) == 5
