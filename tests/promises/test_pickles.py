"""What the first release pickled still loads, and new pickles name nothing private."""

import io
import pickle
from pathlib import Path

import pytest
from gnuradio import jscc

FILES = Path(__file__).with_name("files")


@pytest.fixture
def released():
    return pickle.loads((FILES / "objects.pickle").read_bytes())


def check(found):
    names = {"code": "pac", "source": "source", "qspc": "qspc", "distributed": "djscc"}
    for key, name in names.items():
        code = jscc.load_code(FILES / f"{name}.json")
        assert (found[key], type(found[key])) == (code, type(code))
    decoder = found["decoder"]
    assert (decoder.code, decoder.name, decoder.options["list_size"]) == (found["code"], "scl", 4)
    assert isinstance(found["distributed decoder"], jscc.DistributedDecoder)
    assert found["distributed decoder"].options["list_size"] == 2
    assert found["result"].ok.tolist() == [True, True]
    assert found["prediction"].upper_bound == 0.5
    assert found["region"].corner() == pytest.approx([1, 0.469], abs=1e-3)
    assert found["points"] == jscc.sim.read_results(FILES / "results.csv")
    assert found["frame"].code == found["distributed"]
    assert found["uncoded"].channel_lengths == [10]
    assert found["constructor"] is jscc.polar_code


def test_a_released_pickle(released):
    check(released)


def test_new_pickles_name_only_what_is_public(released):
    modules = set()

    class Watching(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    check(Watching(io.BytesIO(pickle.dumps(released))).load())
    assert {name for name in modules if "jscc" in name} == {"gnuradio.jscc", "gnuradio.jscc.sim"}
