"""Stored models and message codes keep their bits. tools/check_arm.sh reads the same files."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from gnuradio import jscc

FILES = Path(__file__).with_name("files")
OUTPUTS = json.loads((FILES / "message-outputs.json").read_text())


def inputs(case):
    reference = bytes.fromhex(case["reference"]) if "reference" in case else None
    return bytes.fromhex(case["message"]), reference


@pytest.mark.parametrize("name", ["model-binary.json", "model-fields.json", "model-prose.json"])
def test_a_model_file(name):
    model = jscc.load_model(FILES / name)
    assert json.loads(model.to_json()) == json.loads((FILES / name).read_text())
    for case in OUTPUTS[name]:
        message, reference = inputs(case)
        assert model.compress(message, reference).hex() == case["compressed"]
        assert model.decompress(bytes.fromhex(case["compressed"]), reference) == message


@pytest.mark.parametrize("name", ["message-ladder.json", "message-slot.json"])
def test_a_message_code_file(name):
    code = jscc.load_code(FILES / name)
    assert json.loads(code.to_json()) == json.loads((FILES / name).read_text())
    decoder = code.decoder()
    for case in OUTPUTS[name]:
        (message, reference), key = inputs(case), case.get("key", False)
        bits = np.unpackbits(np.frombuffer(bytes.fromhex(case["bits"]), "u1"), count=case["length"])
        assert code.encode(message, key, reference).tolist() == bits.tolist()
        result = decoder.decode(8.0 * bits - 4, [reference or b""])
        assert (result.message, result.key) == (message, key)


def test_pickles():
    model, decoder = pickle.loads((FILES / "messages.pickle").read_bytes())
    assert model.decompress(model.compress(b"ab")) == b"ab"
    assert decoder.code == jscc.load_code(FILES / "message-slot.json")
    assert decoder.options["list_size"] == 16
