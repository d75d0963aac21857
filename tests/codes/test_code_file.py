import json
import pickle

import numpy as np
import pytest
from gnuradio import jscc
from hypothesis import given, settings
from hypothesis import strategies as st
from textbook import document

JOINT = {"source_length": 32, "channel_length": 64, "compressed_length": 24, "p": 0.05}
MAKERS = {
    "polar": lambda: jscc.polar_code(source_length=20, channel_length=50, crc=5, polynomial="111"),
    "given": lambda: jscc.polar_code(source_length=2, channel_length=4, information_set=[3, 1]),
    "source": lambda: jscc.source_code(source_length=32, p=0.05, crc=4, min_row_weight=4),
    "dpolar": lambda: jscc.dpolar_code(**JOINT, crc=4, channel_crc=3),
    "pac": lambda: jscc.pac_code(**JOINT, construction="joint"),
    "ranked": lambda: jscc.ranked_code(source_length=30, channel_length=60, p=0.9),
    "learned": lambda: jscc.ranked_code(source_length=9, channel_length=30, sample=1 - np.eye(9)),
}
every_code = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)


@every_code
def test_a_code_survives_its_file(make, tmp_path):
    code = make()
    code.save(tmp_path / "code.json")
    bits = np.random.default_rng(1).integers(0, 2, (10, code.source_length))
    loaded = jscc.load_code(tmp_path / "code.json")
    for again in (loaded, pickle.loads(pickle.dumps(code)), loaded.redesign()):
        assert type(again) is type(code)
        assert (again.fingerprint, again.parameters) == (code.fingerprint, code.parameters)
        np.testing.assert_array_equal(again.encode(bits), code.encode(bits))


def test_loading_does_not_construct():
    code = MAKERS["dpolar"]()
    edited = jscc.parse_code(json.dumps(document(code) | {"design_esn0": 40, "p": 0.4}))
    assert edited.fingerprint == code.fingerprint
    assert edited.redesign().fingerprint != code.fingerprint
    for name in ("information_set", "high_entropy_set"):
        with pytest.raises(ValueError, match=f"{name} is missing"):
            jscc.parse_code(json.dumps(document(code) | {name: None}))


def test_the_fingerprint_follows_the_encoder():
    polar = {"source_length": 3, "channel_length": 7, "information_set": [3, 5, 6]}
    codes = [
        jscc.dpolar_code(**JOINT),
        jscc.dpolar_code(**JOINT, systematic=True),
        jscc.dpolar_code(**JOINT, crc=4),
        jscc.dpolar_code(**JOINT, crc={"width": 4, "polynomial": 9, "initial": 15}),
        jscc.dpolar_code(**JOINT, crc={"width": 4, "polynomial": 9, "initial": 0}),
        jscc.dpolar_code(**JOINT, channel_crc=4),
        jscc.pac_code(**JOINT),
        jscc.pac_code(**JOINT, polynomial="101"),
        jscc.polar_code(**polar, rate_matching="shorten"),
        jscc.polar_code(**polar, rate_matching="puncture"),
        jscc.ranked_code(source_length=8, channel_length=32, p=0.1, positions=range(16, 32)),
        jscc.ranked_code(source_length=8, channel_length=32, p=0.9, positions=range(16, 32)),
        jscc.ranked_code(source_length=8, channel_length=32, p=0.1, positions=range(31, 15, -1)),
    ]
    assert len({code.fingerprint for code in codes}) == len(codes)


@pytest.mark.parametrize("name", jscc.preset_names())
def test_presets_are_code_files(name):
    assert jscc.parse_code(jscc.preset(name).to_json()) == jscc.preset(name.upper())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_a_file_as_an_editor_saves_it(encoding, tmp_path):
    code = MAKERS["dpolar"]()
    text = code.to_json().upper().replace("FALSE", "false").replace("\n", "\r\n\r\n")
    (tmp_path / "code.json").write_bytes(text.encode(encoding))
    assert jscc.load_code(tmp_path / "code.json") == code


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "other"}, 'format is "other"'),
        ({"version": 2}, "version is 2.*newer"),
        ({"family": "turbo"}, 'family is "turbo".*dpolar'),
        ({"systematic": True}, "fingerprint is .* damaged"),
        ({"p": None}, "p is missing"),
        ({"crc": 4}, "crc is 4.*object"),
        ({"crc": {"width": 4}}, "crc: polynomial is missing"),
        ({"information_set": [1, 2]}, "size of information_set is 2, but must be 27"),
        ({"high_entropy_set": [0, 32]}, r"high_entropy_set\[1\] is 32"),
        ({"high_entropy_set": [5, 5]}, r"high_entropy_set\[1\] is 5.*different"),
        ({"source_length": 2**40}, "source_length is 1099511627776"),
        ({"colour": "red"}, '"colour".*does not apply'),
    ],
)
def test_a_damaged_file_names_the_cause(change, message, tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps(document(MAKERS["dpolar"]()) | change))
    with pytest.raises(ValueError, match=f"bad.json: .*{message}"):
        jscc.load_code(tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not valid JSON"),
        (b'{"format": "gr-js', "not valid JSON.*line 1"),
        (b"\x89PNG\xff\xfe", "not valid JSON"),
        (b"[1]", "a JSON object"),
        (b'{"p": 1, "P": 2}', "twice"),
        (b'{"p": ' + b"[" * 100000, "nested"),
    ],
    ids=range(6),
)
def test_a_file_that_is_no_code(data, message, tmp_path):
    (tmp_path / "bad.json").write_bytes(data)
    with pytest.raises(ValueError, match=message):
        jscc.load_code(tmp_path / "bad.json")


@every_code
@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(data=st.data())
def test_any_edit_loads_a_working_code_or_raises(make, data):
    doc = document(make())
    del doc["fingerprint"]
    scalars = st.none() | st.booleans() | st.integers(-2, 130) | st.floats() | st.text("01a")
    doc[data.draw(st.sampled_from(sorted(doc)))] = data.draw(scalars | st.lists(scalars))
    try:
        code = jscc.parse_code(json.dumps(doc))
    except ValueError:
        return
    bits = np.zeros(code.source_length)
    sent = code.encode(bits)
    assert sent.shape == (code.channel_length,)
    if code.decoders:
        assert code.decoder().decode(4.0 * sent - 2).bits.shape == bits.shape


def test_save_never_overwrites_unasked(tmp_path):
    first, second, path = MAKERS["polar"](), MAKERS["pac"](), tmp_path / "code.json"
    first.save(path)
    first.save(path)
    with pytest.raises(FileExistsError):
        second.save(path)
    assert jscc.load_code(path) == first
    second.save(path, overwrite=True)
    assert jscc.load_code(path) == second
    assert list(tmp_path.iterdir()) == [path]
