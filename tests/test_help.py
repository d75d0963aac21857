"""Every public function, command and option is described, and the commands' examples parse."""

import inspect
import re
import shlex
from pathlib import Path

import click
import pytest
from surface import commands, public_objects, signature

ROOT = Path(__file__).parents[1]
# What a docstring must say of an argument with such a name.
NEEDS = {
    "(design_)?e[sb]n0": "dB",
    "llr|side": "[Pp]ositive (LLR )?means 1",
    "bits|llr|side|samples?|(side_)?distribution": r"shape|\(frames, ",
}


def class_source(name):
    """`inspect` looks in a class's `__module__`, which is its public package."""
    source = "\n".join(path.read_text() for path in ROOT.glob("python/jscc/**/*.py"))
    return re.search(rf"^class {name}\b.*?(?=^\S|\Z)", source, re.M | re.S)[0]


def test_docstrings_give_shapes_units_and_signs():
    faults = []
    for path, value in public_objects():
        is_class = inspect.isclass(value)
        if not (is_class or inspect.isroutine(value) or isinstance(value, property)):
            continue
        # pybind11 and data classes start with the signature, which says nothing.
        text = " ".join(re.sub(r"\A\w+\(.*", "", inspect.getdoc(value) or "").split())
        if len(text) < 10:
            faults.append(f"{path} has no docstring")
        if isinstance(value, property) or (is_class and issubclass(value, tuple)):
            continue
        if is_class and "__dataclass_fields__" in vars(value):
            text += class_source(value.__name__)  # each field has its own
        for name in signature(value.__init__ if is_class else value).parameters:
            for names, needed in NEEDS.items():
                if re.fullmatch(names, name) and not re.search(needed, text):
                    faults.append(f"{path} lacks {needed!r} for {name}")
    assert not faults, "\n".join(faults)


def parse_examples(text):
    """Checks the options of each `gr_jscc` line, and gives the names of their commands."""
    known = commands()
    for line in re.findall(r"^ *gr_jscc (\w.*)", text.replace("\\\n", " "), re.M):
        name, *words = shlex.split(line, comments=True)
        parser = known[name].make_parser(click.Context(known[name]))
        given, extra, _ = parser.parse_args(words)
        assert [word for word in extra if not word.startswith("$")] == [], line
        assert all(given.get(option.name) for option in known[name].params if option.required), line
        yield name


@pytest.mark.parametrize("name", commands())
def test_a_command_has_an_example_and_its_options_have_help(name):
    command = commands()[name]
    assert name in list(parse_examples(command.help.partition("Example")[2]))
    assert [p.name for p in command.params if isinstance(p, click.Option) and not p.help] == []


def test_the_manuals_long_runs_have_true_options():
    pages = "".join(page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*/*.md")])
    runs = "".join(re.findall(r"^```sh\n(.*?)^```", pages, re.M | re.S))
    assert {"sim", "train", "tx"} <= set(parse_examples(runs))
