"""Writes the reference's entries, as Markdown, from the docstrings, Click and the GRC files.

Signatures come from the source and the stubs, where the types still have their short names.
"""

import ast
import functools
import inspect
import itertools
import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
import yaml
from gnuradio import gr, jscc
from gnuradio.jscc.cli import gr_jscc

ROOT = Path(__file__).parents[2]
Definition = ast.ClassDef | ast.FunctionDef
_SECTION = re.compile(r"^(Args|Attributes|Returns|Raises):\n((?:(?: {4}.*)(?:\n|$))+)", re.M)


def _escaped(text: str) -> str:
    """Outside backticks, a docstring's stars, bars and brackets are not Markdown."""
    parts = re.split(r"(`[^`]*`)", text)
    parts[::2] = [re.sub(r"([*_<|\[\\])", r"\\\1", part) for part in parts[::2]]
    return "".join(parts)


def _table(header: list[str], rows: list[list[str]]) -> str:
    def cell(text: str) -> str:
        return re.sub(r"(?<!\\)\|", r"\\|", " ".join(text.split()))

    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(cell, line)) + " |" for line in lines)


def _prose(docstring: str | None) -> str:
    """A docstring in Google's style, without the signature that pybind11 puts first."""

    def definitions(section: re.Match[str]) -> str:
        body = textwrap.dedent(section[2])
        items = re.findall(r"^([\w*\\, ]+): (.*(?:\n .*)*)", body, re.M)
        listed = (f"`{name.replace(chr(92), '')}`\n: {' '.join(x.split())}\n" for name, x in items)
        return "\n".join(listed) or f"{section[1]}: {body}"

    text = re.sub(r"\A\w+\(.*\) -> .*\s*", "", inspect.cleandoc(docstring or ""))
    return _SECTION.sub(definitions, _escaped(text))


@functools.cache
def _definitions() -> dict[str, list[Definition]]:
    """The package's classes, and the functions of its stubs, by name."""
    found: dict[str, list[Definition]] = {}
    for path in sorted((ROOT / "python/jscc").rglob("*.py*")):
        if path.suffix in (".py", ".pyi") and path.name != "_core.pyi":
            for node in ast.parse(path.read_bytes()).body:
                if isinstance(node, Definition if path.suffix == ".pyi" else ast.ClassDef):
                    found.setdefault(node.name, []).append(node)
    return found


def _definition(value: Any) -> Definition:
    if inspect.isfunction(value):
        return ast.parse(textwrap.dedent(inspect.getsource(value))).body[0]
    nodes = _definitions()[value.__name__]
    # A Python class may wrap a compiled one of the same name, whose stub has no docstring.
    return max(nodes, key=lambda node: ast.get_docstring(node) == inspect.getdoc(value))


def _signature(node: ast.FunctionDef, returns: bool = True) -> str:
    arguments = re.sub(r"^self(, |$)", "", ast.unparse(node.args))
    return f"({arguments})" + (f" -> {ast.unparse(node.returns)}" if returns else "")


def _entry(kind: str, head: str, *body: str, fence: str = "```") -> str:
    return "\n".join([f"{fence}{{py:{kind}}} {head}", "\n\n".join(body), fence])


def _class(name: str, value: type) -> str:
    node, members, arguments = _definition(value), [], ""
    for member, following in itertools.pairwise([*node.body, None]):
        if isinstance(member, ast.AnnAssign) and not member.target.id.startswith("_"):
            field = member.target.id
            if isinstance(following, ast.Expr):
                text = following.value.value
            else:
                held = getattr(value, field, None)
                text = held.__doc__ if isinstance(held, property) else ""
            kind = f":type: {ast.unparse(member.annotation)}"
            members.append(_entry("attribute", field, kind, _prose(text)))
        elif not isinstance(member, ast.FunctionDef):
            continue
        elif member.name == "__init__" and not hasattr(value, "to_json") and "Decoder" not in name:
            arguments = _signature(member, returns=False)
        elif not member.name.startswith("_") or member.name == "__contains__":
            held = getattr(value, member.name)
            text = _prose(inspect.getdoc(held))
            if isinstance(held, property):
                kind = f":type: {ast.unparse(member.returns)}"
                members.append(_entry("property", member.name, kind, text))
            else:
                members.append(_entry("method", member.name + _signature(member), "", text))
    bases = [base.__name__ for base in value.__bases__ if base.__module__.startswith(jscc.__name__)]
    kinds = [f"It has all the members of `{base}` too." for base in bases if base[0] != "_"]
    return _entry(
        "class", name + arguments, "", _prose(value.__doc__), *kinds, *members, fence="````"
    )


def _object(name: str, value: Any) -> str:
    if inspect.isclass(value):
        return _class(name, value)
    if not inspect.isroutine(value):
        return _entry("data", name, f":value: {value!r}")
    return _entry("function", name + _signature(_definition(value)), "", _prose(value.__doc__))


_TOPICS = "Messages and packets", "Codes and decoders", "Blocks", "Everything else"


def _topic(name: str, value: Any) -> str:
    if name.startswith("fec_") or hasattr(value, "to_basic_block") or _is_hierarchy(value):
        return _TOPICS[2]
    if re.search("message|model|packet", name, re.I):
        return _TOPICS[0]
    return _TOPICS[3 if re.search("simd|version|simulate|Error", name) else 1]


def _is_hierarchy(value: Any) -> bool:
    return inspect.isclass(value) and issubclass(value, gr.hier_block2)


def python() -> Iterator[str]:
    public = {name: getattr(jscc, name) for name in jscc.__all__}
    modules = [value for value in public.values() if inspect.ismodule(value)]
    yield _entry("module", jscc.__name__)
    for topic in _TOPICS:
        yield f"## {topic}"
        for name, value in sorted(public.items(), key=lambda item: inspect.isclass(item[1])):
            if not inspect.ismodule(value) and _topic(name, value) == topic:
                yield _object(name, value)
    yield "## What a receiver's `status()` returns"
    for name, module in sorted(sys.modules.items()):
        if name.startswith(f"{jscc.__name__}._") and getattr(module, "__file__", "")[-3:] == ".so":
            yield from (_class(n, v) for n, v in vars(module).items() if n.endswith("Status"))
    for module in modules:
        yield f"## {module.__name__.removeprefix('gnuradio.')}"
        yield _entry("module", module.__name__)
        yield _prose(module.__doc__)
        for name in module.__all__:
            if name in public:
                yield f"`{name}` is the same as {{py:obj}}`{jscc.__name__}.{name}`."
            else:
                yield _object(name, getattr(module, name))


def commands() -> Iterator[str]:
    top = click.Context(gr_jscc, info_name="gr_jscc")
    for name in gr_jscc.list_commands(top):
        command = gr_jscc.get_command(top, name)
        context = click.Context(command, top, name)
        yield f"## gr_jscc {name}"
        yield f"```text\n{command.get_usage(context)}\n```"
        for paragraph in inspect.cleandoc(command.help).split("\n\n"):
            # Click's mark for lines that must stay as they are.
            verbatim = paragraph.startswith("\b")
            yield f"```text{paragraph[1:]}\n```" if verbatim else _escaped(paragraph)
        for record in filter(None, (option.get_help_record(context) for option in command.params)):
            yield f"`{record[0]}`\n: {_escaped(' '.join(record[1].split()))}"


def _port(port: dict[str, Any]) -> str:
    kind = "messages" if port["domain"] == "message" else f"a stream of {port['dtype']}s"
    name = port.get("label") or port.get("id")
    return f"`{name}`, {kind}" if name else kind


def blocks() -> Iterator[str]:
    found = [yaml.safe_load(path.read_bytes()) for path in (ROOT / "grc").glob("*.block.yml")]
    found.sort(key=lambda block: (block["category"], block["label"]))
    for category, members in itertools.groupby(found, lambda block: block["category"]):
        yield f"## {category.removeprefix('[JSCC]/')}"
        for block in members:
            yield f"### {block['label']}"
            facts = [f"- GRC ID: `{block['id']}`"]
            if made := re.match(r"jscc\.(\w+)\(", block["templates"].get("make", "")):
                facts.append(f"- In Python: {{py:obj}}`jscc.{made[1]} <{jscc.__name__}.{made[1]}>`")
            for side in ("input", "output"):
                facts += [f"- {side.title()}: {_port(port)}" for port in block.get(f"{side}s", [])]
            yield "\n".join(facts)
            for line in filter(None, _escaped(block["documentation"]).splitlines()):
                yield re.sub(r"^((?:[^\s:.,]+ ){0,2}[^\s:.,]+): ", r"**\1:** ", line)
            rows = [
                [
                    field["label"],
                    f"`{field['id']}`",
                    f"`{field['default']}`" if field.get("default") else "",
                    ", ".join(map(str, field.get("option_labels") or field.get("options", []))),
                ]
                for field in block["parameters"]
            ]
            yield _table(["parameter", "ID", "default", "choices"], rows)


PAGES = {f"docs/reference/{page.__name__}": page for page in (python, commands, blocks)}
