"""Loads the compiled modules, and points to the doctor when the installation is at fault."""

import importlib
import json
import shlex
import sys
from pathlib import Path
from types import ModuleType

_ADVICE = f"Run `gr_jscc doctor --python {shlex.quote(sys.executable or 'PYTHON')}` to find why."


def load(module: str) -> ModuleType:
    """Imports a module of this package, named as in "._core"."""
    try:
        return importlib.import_module(module, __package__)
    except ImportError as error:
        raise ImportError(f"gr-jscc cannot load {module[1:]}: {error}\n{_ADVICE}") from error


def _check_numpy() -> None:
    """A NumPy that is too new imports, but its arrays are then misread in silence."""
    import numpy

    newest = json.loads(Path(__file__).with_name("_build.json").read_bytes())["newest_numpy"]
    if newest and int(numpy.__version__.split(".")[0]) > newest:
        raise ImportError(
            f"NumPy is {numpy.__version__}, but must be {newest}.x for this GNU Radio.\n{_ADVICE}"
        )


load("._core")
_check_numpy()
