"""Examines GNU Radio, and whether gr-jscc was built to match it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from .findings import FAULT, OK, REINSTALL, Finding
from .subject import (
    PACKAGE,
    ProbeError,
    Subject,
    ask,
    compiled_module,
    runtime_module,
)

_GNURADIO = "from gnuradio import gr; answer = gr.version()"


def _pybind11_abi(module: Path | None) -> str | None:
    """Modules share their classes only if they agree on this name."""
    found = module and re.search(rb"__pybind11_internals_(v\w+?)__\0", module.read_bytes())
    return found[1].decode() if found else None


def gnuradio(subject: Subject) -> Iterator[Finding]:
    try:
        version = ask(subject.python, _GNURADIO).lstrip("v")
    except ProbeError as error:
        mend = "Install GNU Radio again, and remove any NumPy that pip put over the system's."
        yield Finding(FAULT, "GNU Radio", f"it does not import: {error}", mend)
        return
    built = subject.build["gnuradio"]
    # The first three numbers name GNU Radio's libraries. A build from git may have none.
    series = [re.match(r"\d+\.\d+\.\d+|", text) for text in (version, built)]
    if len({match[0] for match in series if match and match[0]}) > 1:
        text = f"it is {version}, but gr-jscc was built for {built}"
        yield Finding(FAULT, "GNU Radio", text, REINSTALL)
    else:
        yield Finding(OK, "GNU Radio", f"{version} in {subject.places['gnuradio.gr']}")


def pybind11(subject: Subject) -> Iterator[Finding]:
    ours = _pybind11_abi(compiled_module(PACKAGE, "_blocks", subject.places))
    theirs = _pybind11_abi(runtime_module(subject.places))
    if ours and theirs and ours != theirs:
        yield Finding(
            FAULT,
            "pybind11",
            f"gr-jscc has {subject.build['pybind11']} with the ABI {ours}, "
            f"but GNU Radio has the ABI {theirs}",
            "Build gr-jscc in a new folder, with the compiler and the pybind11 that "
            "`gnuradio-config-info --cxx --pybind` names (on Debian: g++ and pybind11-dev, and "
            "no pybind11 from pip).",
        )
    elif ours and theirs:
        yield Finding(OK, "pybind11", f"{subject.build['pybind11']}, with GNU Radio's ABI")
