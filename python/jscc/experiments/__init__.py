"""What `gr_jscc reproduce` runs. Each public module of this package lists its `EXPERIMENTS`.

A declaration must be cheap to import, so codes are made inside functions.
"""

import importlib
import pkgutil

from ._declarations import Experiment
from ._run import run as run


def discover() -> dict[str, Experiment]:
    """Every experiment, by name."""
    names = sorted(m.name for m in pkgutil.iter_modules(__path__) if not m.name.startswith("_"))
    modules = [importlib.import_module(f".{name}", __name__) for name in names]
    return {experiment.name: experiment for module in modules for experiment in module.EXPERIMENTS}
