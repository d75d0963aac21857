"""Examines the interpreter and its NumPy."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from shlex import quote

from .findings import FAULT, NOTE, OK, REINSTALL, Finding
from .subject import (
    PACKAGE,
    PLACES,
    ProbeError,
    Subject,
    ask,
    compiled_module,
    grc_python,
    runtime_module,
)

_NUMPY = "import numpy; answer = numpy.__version__, os.path.dirname(numpy.__path__[0])"


def _runs_gnuradio(python: str) -> bool:
    try:
        return bool(runtime_module(ask(python, PLACES)))
    except ProbeError:
        return False


def interpreter(subject: Subject) -> Iterator[Finding]:
    name = f"{subject.python} ({subject.places['version']})"
    if not runtime_module(subject.places):
        yield Finding(FAULT, "Python", f"{name} cannot import GNU Radio", _right_python(subject))
    elif not compiled_module(PACKAGE, "_core", subject.places):
        yield Finding(FAULT, "Python", f"{PACKAGE} has no modules for {name}", REINSTALL)
    else:
        yield Finding(OK, "Python", name)
        first = shutil.which("python3")
        if first and first != subject.python and not _runs_gnuradio(first):
            text = f"the first python3 on PATH, {first}, cannot import GNU Radio"
            yield Finding(NOTE, "Python", text, f"Run your scripts with {subject.python}.")


def _right_python(subject: Subject) -> str:
    candidates = (subject.build["python"], grc_python(), shutil.which("python3"))
    right = next((python for python in candidates if python and _runs_gnuradio(python)), None)
    if right is None:
        return (
            "Install GNU Radio 3.10 (on Debian: sudo apt install gnuradio), or add the folder "
            "that holds its package `gnuradio` to PYTHONPATH."
        )
    if not subject.places["venv"]:
        return f"Use {right}, the interpreter that GNU Radio was built for."
    return (
        "Make the virtual environment anew, so that it sees GNU Radio:\n"
        f"{quote(right)} -m venv --system-site-packages NEW_FOLDER"
    )


def numpy(subject: Subject) -> Iterator[Finding]:
    try:
        subject.numpy_version, folder = ask(subject.python, _NUMPY)
    except ProbeError as error:
        mend = "Use the system's NumPy alone (on Debian: sudo apt install python3-numpy)."
        yield Finding(FAULT, "NumPy", f"it does not import: {error}", mend)
        return
    text, newest = f"{subject.numpy_version} in {folder}", subject.build["newest_numpy"]
    if newest and int(subject.numpy_version.split(".")[0]) > newest:
        mend = f"Remove it, so that the system's shows again:\n{subject.pip('uninstall numpy')}"
        yield Finding(FAULT, "NumPy", f"{text}, but GNU Radio needs {newest}.x", mend)
    else:
        yield Finding(OK, "NumPy", text)
