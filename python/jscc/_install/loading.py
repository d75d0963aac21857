"""Loads the compiled modules, and points to the doctor when the installation is at fault."""

import importlib
import json
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

PACKAGE = __name__.rsplit(".", 2)[0]
_ADVICE = f"Run `gr_jscc doctor --python {shlex.quote(sys.executable or 'PYTHON')}` to find why."


def load(module: str) -> ModuleType:
    """Imports a module of this package, named as in "._core"."""
    try:
        return importlib.import_module(module, PACKAGE)
    except ImportError as error:
        raise ImportError(f"gr-jscc cannot load {module[1:]}: {error}\n{_ADVICE}") from error


def on_first_use(homes: Mapping[str, Sequence[str]]) -> Callable[[str], Any]:
    """A `__getattr__` for the package, from the names in each module. A module may name itself."""

    def find(name: str) -> Any:
        for home, names in homes.items():
            if name in names:
                return load(home) if home == f".{name}" else getattr(load(home), name)
        raise AttributeError(f"module {PACKAGE!r} has no attribute {name!r}")

    return find


def _check_numpy() -> None:
    """A NumPy that is too new imports, but its arrays are then misread in silence."""
    import numpy

    newest = json.loads((Path(__file__).parents[1] / "_build.json").read_bytes())["newest_numpy"]
    if newest and int(numpy.__version__.split(".")[0]) > newest:
        raise ImportError(
            f"NumPy is {numpy.__version__}, but must be {newest}.x for this GNU Radio.\n{_ADVICE}"
        )


_check_numpy()
load("._core")
