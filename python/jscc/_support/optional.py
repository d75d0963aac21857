"""The packages that only some features need."""

import importlib.util
import sys

_REQUIREMENTS = {"distributed": "'dask[distributed]'"}


def require(module: str, feature: str) -> None:
    """Raises before any work is done, and says how to install the package."""
    if importlib.util.find_spec(module) is None:
        command = f"{sys.executable} -m pip install {_REQUIREMENTS.get(module, module)}"
        raise ModuleNotFoundError(
            f"{feature} needs {module}, which is missing: {command}", name=module
        )
