"""Learning, and a model as its users meet it."""

import json
import pickle
import random
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
import simulated_messages as simulated
from gnuradio import jscc
from gnuradio.jscc._messages.measure import measure
from hypothesis import example, given, settings
from hypothesis import strategies as st

READINGS = simulated.sensor_csv(600)
MODEL = jscc.learn_model(READINGS[:300])


def costs_of(messages, **options):
    half = len(messages) // 2
    model = jscc.learn_model(messages[:half], **options)
    return model, measure(model, messages[:half], messages[half:])


def mean_of(histogram):
    return np.average(np.arange(len(histogram)), weights=histogram)


messages = st.binary(max_size=80) | st.tuples(st.sampled_from(READINGS), st.binary(max_size=3)).map(
    b"".join
)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(messages, st.none() | messages)
@example(random.Random(0).randbytes(2048), bytes(2048))
@example(b"," * 2048, b"," * 2048)
@example(b"\xff" * 2048, None)
def test_any_bytes_come_back_and_cost_little_more_than_themselves(message, reference):
    data, cost = MODEL.compress(message, reference), MODEL.cost(message, reference)
    assert MODEL.decompress(data, reference) == message
    assert MODEL.decompress(data + bytes(5), reference) == message
    assert cost <= 8 * len(message) + 27
    assert len(data) <= np.ceil(cost / 8)


def test_any_data_gives_a_message_or_an_error():
    rng, accepted = random.Random(1), 0
    cases = [b"", b"\xff" * 3000, bytes(3000), b"\1" * 10**6]
    for data in cases + [rng.randbytes(rng.randrange(1, 12)) for _ in range(500)]:
        with suppress(ValueError):
            assert MODEL.compress(MODEL.decompress(data)) == data.rstrip(b"\0")
            accepted += 1
    assert 0 < accepted < 500


def test_a_known_source_costs_little_over_its_entropy():
    """A type of 2 bits, a byte that follows from it, a reading of 4 bits, and its echo within 1."""
    rng, sample = random.Random(2), []
    for _ in range(4000):
        kind, level = rng.randrange(4), rng.randrange(16)
        sample.append(bytes([kind, 7, level, 90 + 31 * kind, 200 + level + rng.randrange(2)]))
    model, costs = costs_of(sample)
    assert 6.95 < costs.alone.mean() < 7.3
    assert mean_of(json.loads(model.to_json())["bits_alone"]) == pytest.approx(6.3, abs=0.5)


@pytest.mark.parametrize("size", [4, 19, 64])
def test_noise_of_one_size_costs_its_bits(size):
    model, costs = costs_of(simulated.noise(4000, size))
    assert 8 * size < costs.alone.mean() < 8 * size + 0.5
    assert 8 * size < costs.keyed.mean() < 8 * size + 0.5
    # The shortest fraction in an interval has one bit less than its cost, on average.
    assert mean_of(json.loads(model.to_json())["bits_alone"]) == pytest.approx(
        8 * size - 1, abs=0.5
    )


def test_sayings():
    _, costs = costs_of(simulated.sayings())
    assert costs.alone.mean() < 185
    assert costs.deflate.mean() == pytest.approx(350, rel=0.03)


@pytest.mark.parametrize(
    ("make", "alone", "keyed"),
    [
        (simulated.sensor_packets, 66, 26),
        (simulated.sensor_json, 80, 33),  # its counter gains a digit just as the sample ends
        (simulated.space_packets, 125, 75),
        (simulated.ship_reports, 85, 80),
        (simulated.aircraft_reports, 55, 55),
    ],
)
def test_simulated_telemetry_keeps_its_figures(make, alone, keyed):
    sample = make(2000, seed=7)
    _, costs = costs_of(sample)
    small, bounded = costs_of(sample, max_size=32768)
    assert costs.alone.mean() < alone
    assert costs.keyed.mean() < keyed
    assert small.size <= 32768
    assert bounded.alone.mean() < 1.15 * costs.alone.mean()


@pytest.mark.parametrize("name", ["sensor_json", "ship_reports", "sayings"])
def test_twenty_messages_beat_deflate(name):
    sample = simulated.sayings()[:220] if name == "sayings" else getattr(simulated, name)(220)
    costs = measure(jscc.learn_model(sample[:20]), sample[:20], sample[20:])
    assert costs.alone.mean() < costs.deflate.mean() < costs.raw.mean()


@pytest.mark.parametrize(
    "sample",
    [[b""], [b"a"], [b"", b""], [b"same"] * 70000, [bytes(2048)] * 3, [b"," * 300, b"1,2"] * 9],
    ids=range(6),
)
def test_odd_samples(sample):
    model = jscc.learn_model(sample, max_size=8192)
    assert model.size <= 8192
    assert jscc.parse_model(model.to_json()) == model
    for message in (sample[0], b"other"):
        assert model.decompress(model.compress(message)) == message
    assert model.cost(sample[0]) < model.cost(b"\xfe" + sample[0][1:] or b"\xfe")


def test_the_largest_default_file_is_under_4_mib():
    assert len(MODEL.to_json()) - 4 * MODEL.size / 3 < 2000
    # The two histograms have at most 16416 entries each, and count at most 200,000 messages.
    assert 4 * jscc._models.default_model_size / 3 + 2 * 16416 * 3 + 2000 < 4 << 20


def test_files_pickles_and_threads(tmp_path):
    MODEL.save(tmp_path / "model.json")
    (tmp_path / "wide.json").write_text(MODEL.to_json(), "utf-16", newline="\r\n")
    copies = [jscc.load_model(tmp_path / name) for name in ("model.json", "wide.json")]
    copies += [pickle.loads(pickle.dumps(MODEL)), jscc.learn_model(map(bytearray, READINGS[:300]))]
    assert set(copies) == {MODEL}
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(copies[0].compress, READINGS)) == list(map(MODEL.compress, READINGS))
    with pytest.raises(FileExistsError):
        jscc.learn_model([b"a"]).save(tmp_path / "model.json")
    with pytest.raises(FileNotFoundError):
        jscc.load_model(tmp_path / "absent.json")


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"version": 2}, "version is 2.*newer"),
        ({"format": "gr-jscc message code"}, "load_code"),
        ({"fingerprint": "0" * 16}, "damaged"),
        ({"tables": "a*b="}, "tables is .*base64"),
        ({"tables": None}, "tables is missing"),
        ({"bits_alone": [0, 0]}, "bits_alone is"),
        ({"bits_with_keys": [3, -1]}, "bits_with_keys is"),
        ({"bits_with_keys": [3, 0.5]}, "bits_with_keys is"),
        ({"mean_length": 5000}, "mean_length is 5000"),
        ({"table": ""}, 'is "table", but must be one of'),
    ],
)
def test_a_bad_file_is_refused(tmp_path, changes, complaint):
    (tmp_path / "bad.json").write_text(json.dumps(json.loads(MODEL.to_json()) | changes))
    with pytest.raises(ValueError, match=f"bad.json: .*{complaint}"):
        jscc.load_model(tmp_path / "bad.json")


def test_progress_rises_and_can_stop_the_work(capsys):
    seen = []
    jscc.learn_model(READINGS, progress=lambda done, total: seen.append(done / total))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)
    assert np.diff(seen).max() < 0.2
    with pytest.raises(ZeroDivisionError):
        jscc.learn_model(READINGS, progress=lambda done, total: 1 / (done < 30))
    assert jscc.learn_model(READINGS[:300], progress=True) == MODEL
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("call", "error", "complaint"),
    [
        (lambda: jscc.learn_model([]), ValueError, "number of messages is 0"),
        (lambda: jscc.learn_model(b"abc"), TypeError, "must be a list of bytes"),
        (lambda: jscc.learn_model([b"a", "b"]), TypeError, r"messages\[1\] is 'b'.*encode"),
        (lambda: jscc.learn_model([b"", bytes(2049)]), ValueError, r"messages\[1\] is 2049"),
        (lambda: jscc.learn_model([b"a"], max_size=100), ValueError, "max_size is 100.*8192"),
        (lambda: MODEL.cost(bytes(2049)), ValueError, "message is 2049.*2048"),
        (lambda: MODEL.cost(5), TypeError, "message is 5"),
        (lambda: MODEL.compress(np.arange(3)), TypeError, "uint8"),
        (lambda: MODEL.decompress(b"a", bytes(2049)), ValueError, "reference is 2049"),
        (lambda: MODEL.decompress(b"\xff" * 3000), ValueError, "no message compresses to"),
    ],
    ids=range(10),
)
def test_bad_arguments(call, error, complaint):
    with pytest.raises(error, match=complaint):
        call()


def test_deflate_is_measured_with_the_samples_end_as_its_dictionary():
    stream = zlib.compressobj(9, wbits=-15, memLevel=9, zdict=b"".join(READINGS[:300]))
    expected = 8 * len(stream.compress(READINGS[301]) + stream.flush())
    assert measure(MODEL, READINGS[:300], READINGS[300:]).deflate[1] == expected
