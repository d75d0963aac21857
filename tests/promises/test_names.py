"""Public names and signatures never change. A new name or option gets a new line in names.txt."""

import ast
import importlib
import inspect
import subprocess
from pathlib import Path

import pytest
from gnuradio import jscc
from surface import line, signature, stub_signature, surface


def broken(promised, found):
    """A feature may be added, unless callers would then have to give it."""
    for name in promised.keys() - found.keys():
        yield f"{name} is gone"
    for name, features in found.items():
        if name not in promised:
            yield f"names.txt lacks the line: {line(name, features)}"
            continue
        yield from (f"{name} has lost {x}" for x in promised[name] if x not in features)
        added = set(features) - set(promised[name])
        yield from (f"{name} now requires {x}" for x in added if x.endswith("!"))


def test_every_promise_is_kept():
    lines = Path(__file__).with_name("names.txt").read_text(encoding="utf-8").splitlines()
    promised = {}
    for name, _, rest in (text.partition(":") for text in lines):
        promised.setdefault(name, []).extend(rest.split())
    faults = "\n".join(broken(promised, surface()))
    assert not faults, faults


def test_only_an_optional_addition_passes():
    promised = {"f": ["0:a!", "b=1"]}
    assert not list(broken(promised, {"f": ["0:a!", "b=1", "c=2"]}))
    for changed in (["0:a!"], ["0:a!", "b=2"], ["1:a!", "b=1"], ["0:a!", "b=1", "c!"]):
        assert list(broken(promised, {"f": changed}))
    assert list(broken(promised, {}))
    assert list(broken(promised, promised | {"g": []}))


def compare(body, compiled):
    stated = {
        node.target.id if isinstance(node, ast.AnnAssign) else node.name: node
        for node in body
        if isinstance(node, ast.AnnAssign | ast.FunctionDef | ast.ClassDef)
    }
    assert stated.keys() - {"__init__"} == {name for name in vars(compiled) if name[0] != "_"}
    for name, node in stated.items():
        real = getattr(compiled, name)
        assert inspect.isroutine(real) == isinstance(node, ast.FunctionDef), name
        if isinstance(node, ast.ClassDef):
            compare(node.body, real)
            for base in node.bases:
                stem = ast.unparse(base).rpartition(".")[2]
                assert stem in [kind.__name__ for kind in real.__mro__], name
        elif isinstance(node, ast.FunctionDef):
            ours, theirs = stub_signature(node), signature(real)
            if "arg0" in theirs.parameters:  # a private function, with no names
                assert len(ours.parameters) == len(theirs.parameters), name
            else:
                assert ours == theirs, name


@pytest.mark.parametrize(
    "name", sorted(path.name.split(".")[0] for path in Path(jscc.__file__).parent.glob("_*.so"))
)
def test_a_stub_matches_its_compiled_module(name):
    stub = ast.parse(Path(jscc.__file__).with_name(f"{name}.pyi").read_text())
    compare(stub.body, importlib.import_module(f"gnuradio.jscc.{name}"))


def test_a_program_that_uses_all_of_the_cpp_api_compiles():
    here = Path(__file__).parent
    command = ["c++", "-std=c++17", "-fsyntax-only", "-Werror=narrowing", "-Werror=conversion"]
    command += ["-DSPDLOG_FMT_EXTERNAL", f"-I{here.parents[1]}/include", here / "api.cc"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
