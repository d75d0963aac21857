"""The interpreter under examination, and how to ask it things.

A probe is a script that runs in a child process, where a crash does no harm, and sets `answer`.
"""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from pathlib import Path
from shlex import quote
from typing import Any

PACKAGE = Path(os.path.abspath(__file__)).parents[2]

# Each module with its names in Debian and in PyPI, or with what needs it and its name in PyPI.
REQUIRED = {
    "click": ("python3-click", "click"),
    "matplotlib.figure": ("python3-matplotlib", "matplotlib"),
    "PIL.Image": ("python3-pil", "pillow"),
    "rich": ("python3-rich", "rich"),
    "scipy.special": ("python3-scipy", "scipy"),
    "soundfile": ("python3-soundfile", "soundfile"),
}
OPTIONAL = {
    "sigmf": ("writing SigMF recordings", "sigmf"),
    "distributed": ("sweeps on a cluster", "dask[distributed]"),
    "torch": ("training", "torch"),
}

PLACES = """
import importlib.machinery, importlib.util, sysconfig
def folder(name):
    try:
        return os.path.dirname(importlib.util.find_spec(name).origin)
    except Exception:
        return None
answer = {name: folder(name) for name in ("gnuradio.gr", "gnuradio.jscc", *sys.argv[1:])}
venv = sys.prefix != sys.base_prefix
managed = not venv and os.path.exists(sysconfig.get_path("stdlib") + "/EXTERNALLY-MANAGED")
answer.update(version=sys.version.split()[0], suffixes=importlib.machinery.EXTENSION_SUFFIXES,
              venv=venv, managed=managed)
"""


class ProbeError(Exception):
    """A child process gave no answer. The message is its last word."""


def ask(python: str, probe: str, *arguments: str) -> Any:
    mark = "\nanswer:"
    # The current folder leaves the path, as it would for a script that lies elsewhere.
    start = "import sys; sys.path = [p for p in sys.path if p]; import json, os"
    command = [python, "-c", f"{start}\n{probe}\nprint({mark!r}, json.dumps(answer))", *arguments]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", input="", timeout=120
        )
    except subprocess.TimeoutExpired:
        raise ProbeError("it did not finish in 120 s") from None
    except OSError as error:
        raise ProbeError(str(error)) from None
    if done.returncode < 0:
        raise ProbeError(f"it died of signal {-done.returncode}")
    if mark not in done.stdout:
        raise ProbeError((done.stderr.strip().splitlines() or ["it gave no answer"])[-1])
    return json.loads(done.stdout.rpartition(mark)[2].splitlines()[0])


def grc_python() -> str | None:
    """The interpreter on the first line of gnuradio-companion."""
    program = shutil.which("gnuradio-companion")
    words = Path(program).read_bytes().partition(b"\n")[0][2:].split() if program else []
    return shutil.which(os.fsdecode(words[-1])) if words else None


def runtime_module(places: dict[str, Any]) -> Path | None:
    folder = places["gnuradio.gr"]
    return compiled_module(Path(folder), "gr_python", places) if folder else None


def compiled_module(folder: Path, name: str, places: dict[str, Any]) -> Path | None:
    """The file of a compiled module, if there is one for that interpreter."""
    files = (folder / (name + suffix) for suffix in places["suffixes"])
    return next((file for file in files if file.exists()), None)


def export_line(variable: str, folder: Path) -> str:
    return f"export {variable}={quote(str(folder))}${{{variable}:+:${variable}}}"


class Subject:
    """An interpreter, what it finds, and how gr-jscc was built."""

    def __init__(self, python: str, driver: str | None) -> None:
        self.python, self.driver = python, driver
        self.build = json.loads((PACKAGE / "_build.json").read_bytes())
        self.places = ask(python, PLACES, "pip", *OPTIONAL)
        self.numpy_version = ""

    def pip(self, arguments: str) -> str:
        # Debian's pip asks for this outside a virtual environment, even for the user's own folder.
        consent = " --break-system-packages" if self.places["managed"] else ""
        absent = self.places["managed"] and not self.places["pip"]
        first = "sudo apt install python3-pip; " if absent else ""
        return f"{first}{quote(self.python)} -m pip {arguments}{consent}"

    def pip_install(self, name: str) -> str:
        """The command names NumPy, so that pip leaves it as it is."""
        return self.pip(f"install {quote(name)} numpy=={self.numpy_version}")
