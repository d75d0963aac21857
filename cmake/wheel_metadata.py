"""The requirement that is known only where a wheel is built: the NumPy that GNU Radio uses.

Without it, pip would put a newer NumPy over that one as soon as another package asked.
"""

import subprocess
import sys
from collections.abc import Mapping
from typing import Any


def dynamic_metadata(settings: Mapping[str, Any], project: Mapping[str, Any]) -> dict[str, Any]:
    # pip builds in isolation, so ask the interpreter that the virtual environment was made from.
    python = getattr(sys, "_base_executable", sys.executable)
    command = [python, "-I", "-c", "import numpy; print(numpy.__version__)"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(
            f"{python} has no NumPy, so it is not GNU Radio's interpreter. Make the virtual "
            "environment with that one: /usr/bin/python3 -m venv --system-site-packages FOLDER"
        )
    major, minor, *_ = done.stdout.split(".")
    return {"dependencies": [f"numpy=={major}.{minor}.*"]}


def dynamic_wheel(settings: Mapping[str, Any]) -> dict[str, bool]:
    return {"dependencies": True}
