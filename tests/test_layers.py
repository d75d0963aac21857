"""The layers that docs/guides/contributing.md draws. Imports inside functions count too."""

import ast
import graphlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "python/jscc"
# Each may import those in earlier rows.
PYTHON = [
    {"_install"},
    {"_support"},
    {"_io", "limits"},
    {"_codes"},
    {"_messages"},
    {"_radio", "sim"},
    {"training"},
    {"experiments", "bench"},
    {"cli"},
    {"__main__"},
]
CPP = [{"common"}, {"polar", "models"}, {"codes"}, {"decoders"}, {"modem"}, {"blocks"}]
MODULES = {
    tuple(
        part for part in path.relative_to(PACKAGE).with_suffix("").parts if part != "__init__"
    ): path
    for path in PACKAGE.rglob("*.py")
}


def imports(module):
    """The modules of this package that one imports. () is the package's public face."""
    path = MODULES[module]
    folder = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = folder[: len(folder) + 1 - node.level]
            base += tuple(node.module.split(".")) if node.module else ()
            for alias in node.names:
                if (*base, alias.name) in MODULES:
                    yield (*base, alias.name)
                elif base in MODULES and not (PACKAGE / f"{alias.name}.pyi").exists():
                    yield base
        elif isinstance(node, ast.Import | ast.ImportFrom):
            assert not re.search(r"gnuradio(\.| import .*)jscc", ast.unparse(node)), path


def row(rows, name):
    (number,) = [number for number, names in enumerate(rows) if name in names]
    return number


def edges():
    """The imports from one folder to another."""
    return [(a, b) for a in MODULES if a for b in imports(a) if a[:1] != b[:1]]


def test_python_imports_point_down():
    face = row(PYTHON, "experiments")  # from here up, code may use the package as users do
    upward = [
        (a, b) for a, b in edges() if row(PYTHON, a[0]) <= (row(PYTHON, b[0]) if b else face - 1)
    ]
    assert upward == []


def test_no_package_reaches_into_another():
    assert [(a, b) for a, b in edges() if any(part.startswith("_") for part in b[1:])] == []


def test_no_import_cycles():
    order = graphlib.TopologicalSorter({module: set(imports(module)) for module in MODULES})
    assert set(order.static_order()) == set(MODULES)


def test_the_top_level_holds_only_the_public_names():
    assert {path.name for path in PACKAGE.glob("*.py")} == {"__init__.py", "__main__.py"}


def test_cpp_includes_point_down():
    faults = []
    for path in (ROOT / "lib").glob("*/**/*.*"):
        own, text = path.relative_to(ROOT / "lib").parts[0], path.read_text()
        for folder in re.findall(r'#include "(\w+)/', text):
            layer = any(folder in names for names in CPP)
            if layer and folder != own and row(CPP, folder) >= row(CPP, own):
                faults.append((path, folder))
        if own != "blocks" and re.search(r"#include <(pmt/|gnuradio/\w*block\w*\.h)", text):
            faults.append((path, "GNU Radio's runtime"))
    assert faults == []
