"""Message codes: their bits, their files, and what they refuse."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import plain_packet
import pytest
from gnuradio import jscc
from gnuradio.jscc import _models
from hypothesis import given, settings
from hypothesis import strategies as st
from simulated_messages import sensor_packets

READINGS = sensor_packets(900)
FUTURE = READINGS[600:]


@pytest.fixture(scope="module")
def model():
    return jscc.learn_model(READINGS[:600])


@pytest.fixture(scope="module")
def code(model):
    return jscc.message_code(model=model, esn0=-3, max_length=40)


def clean(bits):
    return 20.0 * bits - 10


@pytest.mark.parametrize("learned", [True, False])
@pytest.mark.parametrize("goal", [{"esn0": -6}, {"esn0": 2}, {"channel_length": 300}], ids=str)
def test_the_encoder_follows_the_manual(model, learned, goal):
    code = jscc.message_code(model if learned else None, max_length=20, **goal)
    fraction = (model._handle if learned else _models.plain_model()).to_fraction
    cases = [(b"", {}), (b"", {"key": True}), (b"\xff" * 20, {}), (FUTURE[0], {"key": True})]
    cases += [(message, {"reference": FUTURE[0]}) for message in FUTURE[1:300:60]]
    for message, how in cases:
        sent = code.encode(message, **how)
        assert sent.dtype == np.uint8
        assert len(sent) in code.channel_lengths
        assert list(sent) == list(
            plain_packet.channel_bits(code.to_json(), fraction, message, **how)
        )


def test_repetition_decodes_as_the_punctured_code_that_it_stands_for():
    """A mother code of twice the length, with its first half frozen, sends the same codewords."""
    code = jscc.message_code(channel_length=290, esn0=-6, max_length=2)
    file = json.loads(code.to_json()) | {"fingerprint": None}
    (rung,) = file["rungs"]
    assert rung["rate_matching"] == "repeat"
    message, fraction = b"ab", _models.plain_model().to_fraction
    assert list(code.encode(message)) == list(
        plain_packet.channel_bits(code.to_json(), fraction, message)
    )
    rung.update(rate_matching="puncture", positions=[i + 256 for i in rung["positions"]])
    mean = 4 * 10 ** (-9.5 / 10)
    levels = np.random.default_rng(0).normal(mean, np.sqrt(2 * mean), (400, 290))

    def arrivals(one):
        decoder, signs = one.decoder(), 2.0 * one.encode(message) - 1
        return np.array([decoder.decode(signs * row).message == message for row in levels])

    repeated, punctured = arrivals(code), arrivals(jscc.parse_code(json.dumps(file)))
    assert 0.2 < repeated.mean() < 0.8
    assert np.sum(repeated != punctured) <= 4


@settings(max_examples=60, deadline=None, derandomize=True)
@given(message=st.binary(max_size=40), key=st.booleans(), scale=st.sampled_from([0.4, 1, np.inf]))
def test_any_bytes_arrive(code, message, key, scale):
    result = code.decoder().decode(scale * clean(code.encode(message, key=key)))
    assert (result.ok, result.message, result.key) == (True, message, key)


def test_the_longest_message_arrives():
    code = jscc.message_code(esn0=3, max_length=2048)
    message = b"\xff" * 2048
    assert len(code.channel_lengths) <= 48
    assert code.decoder().decode(clean(code.encode(message, key=True))).message == message


def test_a_reference_is_used_only_where_it_shortens_the_message(code):
    decoder, key, referred = code.decoder(), FUTURE[0], 0
    for message in [*FUTURE[1:16], b"nothing like a reading"]:
        sent = code.encode(message, reference=key)
        result = decoder.decode(clean(sent), references=[FUTURE[100], key, b""])
        assert result.message == message
        assert (result.reference == key) == (len(sent) < len(code.encode(message)))
        referred += result.reference == key
    assert 10 <= referred <= 15


def test_a_message_whose_key_is_missing_is_lost(code):
    decoder, tried = code.decoder(), 0
    for i in range(5, 120):
        sent = code.encode(FUTURE[i], reference=FUTURE[i - 1])
        if len(sent) < len(code.encode(FUTURE[i])):
            result = decoder.decode(clean(sent), references=FUTURE[i - 5 : i - 1])
            assert (result.ok, result.message, result.key) == (False, None, False)
            tried += 1
    assert tried > 100


@pytest.mark.parametrize("value", [0.0, np.nan, 5.0, -5.0, np.inf])
@pytest.mark.parametrize("scale", [None, "auto"])
def test_constant_llrs_are_no_message(code, value, scale):
    decoder = code.decoder(llr_scale=scale)
    assert not any(decoder.decode(np.full(n, value)).ok for n in code.channel_lengths)


def test_inverted_llrs_are_no_message(code):
    assert not any(code.decoder().decode(-clean(code.encode(m))).ok for m in FUTURE[:50])


def test_a_number_as_llr_scale_multiplies_the_input(code):
    decoder = pickle.loads(pickle.dumps(code.decoder(llr_scale=-1000)))
    values = clean(code.encode(FUTURE[0])) / -1000
    assert decoder.decode(values).message == FUTURE[0]
    assert not code.decoder().decode(values).ok


def test_a_strong_signal_of_unknown_scale_carries_a_slots_unusual_messages(model):
    code, rng = jscc.message_code(model, channel_length=512, esn0=-9), np.random.default_rng(0)
    for size in (2, 25, 52):
        message = rng.bytes(size)
        symbols = code.encode(message) - 0.5 + rng.normal(0, 0.1, 512)
        assert code.decoder(llr_scale="auto").decode(symbols).message == message


def test_a_slot_delivers_all_that_its_encoder_takes(model):
    code, rng = jscc.message_code(model, channel_length=128), np.random.default_rng(0)
    assert code.channel_lengths == (128,)
    taken = []
    for size in range(20):
        message = rng.bytes(size)
        try:
            sent = code.encode(message)
        except jscc.UnrepresentableError as error:
            assert "channel_length 128" in str(error)  # noqa: PT017
            continue
        assert code.decoder().decode(clean(sent)).message == message
        taken.append(size)
    assert taken == list(range(len(taken)))
    assert 9 <= len(taken) <= 14


def test_a_file_and_a_pickle_give_the_same_code(code, model, tmp_path):
    code.save(tmp_path / "link.json")
    (tmp_path / "wide.json").write_text(code.to_json(), encoding="utf-16", newline="\r\n")
    copies = [jscc.load_code(tmp_path / name) for name in ("link.json", "wide.json")]
    copies += [pickle.loads(pickle.dumps(code.decoder(list_size=16))).code]
    copies += [jscc.message_code(code.model, **code.parameters)]
    for copy in copies:
        assert copy == code
        assert copy.model == model
        assert copy.decoder().decode(clean(code.encode(FUTURE[0]))).message == FUTURE[0]
    assert jscc.parse_code(jscc.message_code(esn0=0).to_json()).model is None


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda file: file.update(version=2), "version is 2.*newer gr-jscc"),
        (lambda file: file.update(packet_version=2), "packet_version is 2.*newer gr-jscc"),
        (lambda file: file.update(model=None), "the file is damaged"),
        (lambda file: file["rungs"][3]["positions"].reverse(), "the file is damaged"),
        (lambda file: file["rungs"][3]["positions"].pop(), r"rungs\[3\]: the size of positions"),
        (lambda file: file["rungs"].reverse(), r"rungs\[1\]: channel_length"),
        (lambda file: file["packet_rungs"].pop(), "the same digits as rungs"),
        (lambda file: file.update(rungs=[]), "1 to 48 rungs"),
        (lambda file: file.update(opening_pilots=0), "opening_pilots is 0"),
    ],
)
def test_a_damaged_file_is_refused(code, damage, complaint):
    file = json.loads(code.to_json())
    damage(file)
    with pytest.raises(ValueError, match=complaint):
        jscc.parse_code(json.dumps(file))


@pytest.mark.parametrize(
    ("call", "error", "complaint"),
    [
        (lambda c: jscc.message_code(), ValueError, "esn0 is missing.*channel_length"),
        (lambda c: jscc.message_code(esn0=-13), ValueError, "esn0 is -13.*-12 to 3"),
        (lambda c: jscc.message_code(esn0=np.nan), ValueError, "esn0 is .nan"),
        (lambda c: jscc.message_code(esn0=0, fer=0), ValueError, "fer is 0"),
        (lambda c: jscc.message_code(esn0=0, undetected=1), ValueError, "undetected is 1"),
        (lambda c: jscc.message_code(esn0=0, max_length=2049), ValueError, "max_length is 2049"),
        (lambda c: jscc.message_code(channel_length=10), ValueError, "channel_length is 10"),
        (lambda c: jscc.message_code("model.json", esn0=0), TypeError, "model is 'model.json'"),
        (lambda c: c.encode(bytes(41)), jscc.UnrepresentableError, "is 41.*max_length, 40"),
        (lambda c: c.encode("text"), TypeError, "message is 'text'"),
        (lambda c: c.encode(b"a", b"key"), TypeError, "key is b'key'"),
        (lambda c: c.encode(b"a", True, b"b"), ValueError, "stands alone"),
        (lambda c: c.decoder(list_size=0), ValueError, "list_size is 0"),
        (lambda c: c.decoder(llr_scale="big"), ValueError, 'llr_scale is "big".*auto'),
        (lambda c: c.decoder().decode([1.0] * 7), ValueError, "llr is 7.*channel lengths"),
        (lambda c: c.decoder().decode([]), ValueError, "llr is 0"),
        (lambda c: c.decoder().decode(np.ones((2, 9))), ValueError, r"shape \(2, 9\)"),
        (lambda c: c.decoder().decode(c.encode(b"")), TypeError, "signed LLRs"),
        (lambda c: c.decoder().decode(clean(c.encode(b"")), b"a"), TypeError, "references"),
    ],
)
def test_bad_input_is_named(code, call, error, complaint):
    with pytest.raises(error, match=complaint):
        call(code)


def test_threads_share_a_decoder(code):
    decoder = code.decoder()
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(decoder.decode, [clean(code.encode(m)) for m in FUTURE])
    assert [result.message for result in results] == FUTURE
