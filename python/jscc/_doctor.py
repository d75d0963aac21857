"""Finds the usual faults of an installation.

`gr_jscc doctor` runs this file by its path, so it imports only the standard library. Whatever it
examines is imported in a child process, where a crash does no harm.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from shlex import quote
from typing import Any, NamedTuple

HELP = """Check the installation, and say how to mend each fault.

It looks at the interpreter, NumPy, pybind11, the compiled modules, what GRC sees, and the radio
drivers that are installed. It opens no radio. The exit status is 1 if it finds a fault.

\b
Example:
  gr_jscc doctor --driver hackrf
"""
OPTIONS = {
    "--python": "The interpreter to examine.  [default: that of gr_jscc]",
    "--driver": "A radio driver that must be there, such as rtlsdr.",
}

PACKAGE = Path(os.path.abspath(__file__)).parent
OK, NOTE, FAULT = "ok", "note", "FAULT"

# Each module with its names in Debian and in PyPI, or with what needs it and its name in PyPI.
REQUIRED = {
    "click": ("python3-click", "click"),
    "matplotlib.figure": ("python3-matplotlib", "matplotlib"),
    "PIL.Image": ("python3-pil", "pillow"),
    "rich": ("python3-rich", "rich"),
    "scipy.special": ("python3-scipy", "scipy"),
}
OPTIONAL = {
    "sigmf": ("writing SigMF recordings", "sigmf"),
    "distributed": ("sweeps on a cluster", "dask[distributed]"),
    "torch": ("training", "torch"),
}
_REINSTALL = "Build gr-jscc in a new folder, and install it again."

# The probes. Each runs in a child process, and sets `answer`.
_PLACES = """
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
_NUMPY = "import numpy; answer = numpy.__version__, os.path.dirname(numpy.__path__[0])"
_GNURADIO = "from gnuradio import gr; answer = gr.version()"
_IMPORTS = """
import gnuradio, importlib
gnuradio.__path__ = [sys.argv[1], *gnuradio.__path__]
answer = {}
for name in sys.argv[2:]:
    try:
        importlib.import_module(name)
    except Exception as error:
        answer[name] = str(error.__cause__ or error).strip().partition("\\n")[0]
"""
_GRC = """
from gnuradio import gr
from gnuradio.grc.core.Config import Config
answer = {"paths": Config(gr.version(), (3, 10, 0), prefs=gr.prefs()).block_paths, "gtk": None}
try:
    import gi
    gi.require_version("Gtk", "3.0")
except Exception as error:
    answer["gtk"] = str(error)
"""
# Loading a SoapySDR module only registers its drivers. Nothing here searches for a device.
_DRIVERS = """
import ctypes as c
from gnuradio.soapy import soapy_python
soapy, size, answer = c.CDLL(soapy_python.__file__), c.c_size_t(), {}
class Pairs(c.Structure):
    _fields_ = ("size", c.c_size_t), *((n, c.POINTER(c.c_char_p)) for n in ("keys", "values"))
soapy.SoapySDR_listModules.restype = c.POINTER(c.c_char_p)
soapy.SoapySDR_loadModule.restype = c.c_char_p
soapy.SoapySDR_getLoaderResult.restype = Pairs
for path in soapy.SoapySDR_listModules(c.byref(size))[: size.value]:
    if error := soapy.SoapySDR_loadModule(path):
        answer[os.fsdecode(path)] = os.fsdecode(error)
    found = soapy.SoapySDR_getLoaderResult(path)
    answer.update((found.keys[i].decode(), found.values[i].decode()) for i in range(found.size))
try:
    from gnuradio import uhd
    answer["uhd"] = ""
except ImportError:
    answer.pop("uhd", None)
"""


class Finding(NamedTuple):
    level: str
    topic: str
    text: str
    mend: str = ""


class ProbeError(Exception):
    """A child process gave no answer. The message is its last word."""


def _ask(python: str, probe: str, *arguments: str) -> Any:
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


def own_blocks() -> Path | None:
    """The folder of this installation's GRC block definitions, which shares a prefix with it."""
    folders = (parent / "share/gnuradio/grc/blocks" for parent in PACKAGE.parents)
    return next((folder for folder in folders if _block_files(folder)), None)


def _block_files(folder: Path) -> list[Path]:
    return list(folder.rglob("*jscc_*.block.yml"))


def _grc_python() -> str | None:
    """The interpreter on the first line of gnuradio-companion."""
    program = shutil.which("gnuradio-companion")
    words = Path(program).read_bytes().partition(b"\n")[0][2:].split() if program else []
    return shutil.which(os.fsdecode(words[-1])) if words else None


def _runs_gnuradio(python: str) -> bool:
    try:
        return bool(_runtime(_ask(python, _PLACES)))
    except ProbeError:
        return False


def _runtime(places: dict[str, Any]) -> Path | None:
    folder = places["gnuradio.gr"]
    return _compiled(Path(folder), "gr_python", places) if folder else None


def _compiled(folder: Path, name: str, places: dict[str, Any]) -> Path | None:
    """The file of a compiled module, if there is one for that interpreter."""
    files = (folder / (name + suffix) for suffix in places["suffixes"])
    return next((file for file in files if file.exists()), None)


def _pybind11_abi(module: Path | None) -> str | None:
    """Modules share their classes only if they agree on this name."""
    found = module and re.search(rb"__pybind11_internals_(v\w+?)__\0", module.read_bytes())
    return found[1].decode() if found else None


def _export(variable: str, folder: Path) -> str:
    return f"export {variable}={quote(str(folder))}${{{variable}:+:${variable}}}"


class _Examination:
    def __init__(self, python: str, driver: str | None) -> None:
        self.python, self.driver = python, driver
        self.build = json.loads((PACKAGE / "_build.json").read_bytes())
        self.places = _ask(python, _PLACES, "pip", *OPTIONAL)
        self.numpy_version = ""

    def findings(self) -> Iterator[Finding]:
        # After a fault in one of these, the others would only repeat it.
        for check in (self.interpreter, self.numpy, self.gnuradio, self.pybind11):
            found = list(check())
            yield from found
            if any(finding.level == FAULT for finding in found):
                return
        for check in (self.modules, self.search_path, self.grc, self.radios):
            try:
                yield from check()
            except ProbeError as error:
                yield Finding(FAULT, check.__name__, f"the check failed: {error}", _REINSTALL)

    def interpreter(self) -> Iterator[Finding]:
        name = f"{self.python} ({self.places['version']})"
        if not _runtime(self.places):
            yield Finding(FAULT, "Python", f"{name} cannot import GNU Radio", self._right_python())
        elif not _compiled(PACKAGE, "_core", self.places):
            yield Finding(FAULT, "Python", f"{PACKAGE} has no modules for {name}", _REINSTALL)
        else:
            yield Finding(OK, "Python", name)
            first = shutil.which("python3")
            if first and first != self.python and not _runs_gnuradio(first):
                text = f"the first python3 on PATH, {first}, cannot import GNU Radio"
                yield Finding(NOTE, "Python", text, f"Run your scripts with {self.python}.")

    def _right_python(self) -> str:
        candidates = (self.build["python"], _grc_python(), shutil.which("python3"))
        right = next((python for python in candidates if python and _runs_gnuradio(python)), None)
        if right is None:
            return (
                "Install GNU Radio 3.10 (on Debian: sudo apt install gnuradio), or add the folder "
                "that holds its package `gnuradio` to PYTHONPATH."
            )
        if not self.places["venv"]:
            return f"Use {right}, the interpreter that GNU Radio was built for."
        return (
            "Make the virtual environment anew, so that it sees GNU Radio:\n"
            f"{quote(right)} -m venv --system-site-packages NEW_FOLDER"
        )

    def _pip(self, arguments: str) -> str:
        # Debian's pip asks for this outside a virtual environment, even for the user's own folder.
        consent = " --break-system-packages" if self.places["managed"] else ""
        absent = self.places["managed"] and not self.places["pip"]
        first = "sudo apt install python3-pip; " if absent else ""
        return f"{first}{quote(self.python)} -m pip {arguments}{consent}"

    def _pip_install(self, name: str) -> str:
        """The command names NumPy, so that pip leaves it as it is."""
        return self._pip(f"install {quote(name)} numpy=={self.numpy_version}")

    def numpy(self) -> Iterator[Finding]:
        try:
            self.numpy_version, folder = _ask(self.python, _NUMPY)
        except ProbeError as error:
            mend = "Use the system's NumPy alone (on Debian: sudo apt install python3-numpy)."
            yield Finding(FAULT, "NumPy", f"it does not import: {error}", mend)
            return
        text, newest = f"{self.numpy_version} in {folder}", self.build["newest_numpy"]
        if newest and int(self.numpy_version.split(".")[0]) > newest:
            mend = f"Remove it, so that the system's shows again:\n{self._pip('uninstall numpy')}"
            yield Finding(FAULT, "NumPy", f"{text}, but GNU Radio needs {newest}.x", mend)
        else:
            yield Finding(OK, "NumPy", text)

    def gnuradio(self) -> Iterator[Finding]:
        try:
            version = _ask(self.python, _GNURADIO).lstrip("v")
        except ProbeError as error:
            mend = "Install GNU Radio again, and remove any NumPy that pip put over the system's."
            yield Finding(FAULT, "GNU Radio", f"it does not import: {error}", mend)
            return
        built = self.build["gnuradio"]
        # The first three numbers name GNU Radio's libraries. A build from git may have none.
        series = [re.match(r"\d+\.\d+\.\d+|", text) for text in (version, built)]
        if len({match[0] for match in series if match and match[0]}) > 1:
            text = f"it is {version}, but gr-jscc was built for {built}"
            yield Finding(FAULT, "GNU Radio", text, _REINSTALL)
        else:
            yield Finding(OK, "GNU Radio", f"{version} in {self.places['gnuradio.gr']}")

    def pybind11(self) -> Iterator[Finding]:
        ours = _pybind11_abi(_compiled(PACKAGE, "_blocks", self.places))
        theirs = _pybind11_abi(_runtime(self.places))
        if ours and theirs and ours != theirs:
            yield Finding(
                FAULT,
                "pybind11",
                f"gr-jscc has {self.build['pybind11']} with the ABI {ours}, "
                f"but GNU Radio has the ABI {theirs}",
                "Build gr-jscc in a new folder, with the compiler and the pybind11 that "
                "`gnuradio-config-info --cxx --pybind` names (on Debian: g++ and pybind11-dev, and "
                "no pybind11 from pip).",
            )
        elif ours and theirs:
            yield Finding(OK, "pybind11", f"{self.build['pybind11']}, with GNU Radio's ABI")

    def modules(self) -> Iterator[Finding]:
        # Each compiled module has a file of types.
        ours = [f"gnuradio.jscc.{stub.stem}" for stub in sorted(PACKAGE.glob("*.pyi"))]
        errors = _ask(self.python, _IMPORTS, str(PACKAGE.parent), *REQUIRED, *ours)
        if failure := next((errors[name] for name in ours if name in errors), None):
            library = re.match(r"(lib(?!gnuradio)\S+): cannot open", failure)
            mend = f"Install the system package that has {library[1]}." if library else _REINSTALL
            yield Finding(FAULT, "gr-jscc", f"it does not import: {failure}", mend)
        else:
            yield Finding(OK, "gr-jscc", str(PACKAGE))
        for name, (debian, pypi) in REQUIRED.items():
            if name in errors:
                managed = self.places["managed"]
                mend = f"sudo apt install {debian}" if managed else self._pip_install(pypi)
                yield Finding(FAULT, "packages", f"{name} does not import: {errors[name]}", mend)
        for name, (use, pypi) in OPTIONAL.items():
            if not self.places[name]:
                text = f"{name} is missing, which is needed only for {use}"
                yield Finding(NOTE, "packages", text, self._pip_install(pypi))

    def search_path(self) -> Iterator[Finding]:
        yield from _finds_package("import", self.python, self.places["gnuradio.jscc"])

    def grc(self) -> Iterator[Finding]:
        python, own = _grc_python(), own_blocks()
        if python is None:
            yield Finding(NOTE, "GRC", "gnuradio-companion is not on PATH")
            return
        if own is None:
            yield Finding(FAULT, "GRC", "the block definitions are gone", _REINSTALL)
            return
        grc = _ask(python, _GRC)
        # Of two definitions of a block, GRC keeps the later.
        seen = {file.name: file for path in grc["paths"] for file in _block_files(Path(path))}
        files = _block_files(own)
        unseen = [file for file in files if file.name not in seen]
        if unseen:
            text = f"it does not list the blocks, because it does not search {own}"
            mend = f"Start it as `gr_jscc grc`, or:\n{_export('GRC_BLOCKS_PATH', own)}"
            yield Finding(FAULT, "GRC", text, mend)
        elif other := [seen[f.name] for f in files if seen[f.name].read_bytes() != f.read_bytes()]:
            text = f"it takes the blocks of another gr-jscc, in {other[0].parent}"
            yield Finding(FAULT, "GRC", text, "Uninstall that one.")
        else:
            yield Finding(OK, "GRC", f"it lists {len(files)} blocks")
        if python != self.python:
            yield from _finds_package("GRC", python, _ask(python, _PLACES)["gnuradio.jscc"])
        if grc["gtk"]:
            text = f"it cannot open a window: {grc['gtk']}"
            yield Finding(NOTE, "GRC", text, "sudo apt install gir1.2-gtk-3.0")

    def radios(self) -> Iterator[Finding]:
        try:
            drivers = _ask(self.python, _DRIVERS)
        except ProbeError as error:
            mend = "Install GNU Radio with gr-soapy, and remove drivers built for another SoapySDR."
            text = f"SoapySDR does not load: {error}"
            yield Finding(FAULT if self.driver else NOTE, "radios", text, mend)
            return
        working = sorted(name for name, error in drivers.items() if not error)
        yield Finding(OK, "radios", "drivers: " + (", ".join(working) or "none"))
        for name, fault in drivers.items():
            if fault:
                yield Finding(NOTE, "radios", f"{name}: {fault}", "Install it again, or remove it.")
        if self.driver and self.driver not in working:
            package = {"lime": "lms7", "miri": "mirisdr"}.get(self.driver, self.driver)
            mend = (
                f"sudo apt install {quote('soapysdr-module-' + package)}\n"
                "If there is no such package, build the SoapySDR module from the radio's maker."
            )
            yield Finding(FAULT, "radios", f"there is no driver {self.driver!r}", mend)
        elif not self.driver and set(working) <= {"uhd"}:
            text = "there is no SoapySDR driver, which every radio but a USRP needs"
            yield Finding(NOTE, "radios", text, "sudo apt install soapysdr-module-all")


def _finds_package(topic: str, python: str, found: str | None) -> Iterator[Finding]:
    if found is None:
        text = f"{python} does not find gnuradio.jscc"
        yield Finding(FAULT, topic, text, _export("PYTHONPATH", PACKAGE.parents[1]))
    elif not os.path.samefile(found, PACKAGE):
        text = f"{python} finds another gr-jscc first, in {found}"
        yield Finding(FAULT, topic, text, "Uninstall one of the two.")


def examine(python: str | None, driver: str | None) -> int:
    """Prints the findings, and returns the exit status."""
    python = shutil.which(python) or python if python else sys.executable
    try:
        examination = _Examination(python, driver and driver.lower())
    except ProbeError as error:
        sys.exit(f"Error: --python is {python}, but must be a Python 3 that runs: {error}")
    except (OSError, ValueError) as error:
        sys.exit(f"Error: the installation is damaged: {error}. {_REINSTALL}")

    faults = 0
    for level, topic, text, mend in examination.findings():
        print(f"{level:6}{topic:11}{text}", flush=True)
        if mend:
            print(textwrap.indent(mend, " " * 17))
        faults += level == FAULT
    print(f"Faults: {faults}. Mend them, and run this again." if faults else "No faults.")
    return min(faults, 1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        "gr_jscc doctor",
        description=HELP.replace("\b\n", ""),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    for flag, description in OPTIONS.items():
        parser.add_argument(flag, help=description)
    sys.exit(examine(**vars(parser.parse_args())))
