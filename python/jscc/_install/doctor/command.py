"""Runs the examinations in turn, and prints what they find."""

from __future__ import annotations

import argparse
import shutil
import sys
import textwrap
from collections.abc import Iterator

from .findings import FAULT, REINSTALL, Finding
from .grc import grc
from .package import modules, search_path
from .python import interpreter, numpy
from .radios import radios
from .runtime import gnuradio, pybind11
from .subject import (
    ProbeError,
    Subject,
)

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


def _findings(subject: Subject) -> Iterator[Finding]:
    # After a fault in one of these, the others would only repeat it.
    for check in (interpreter, numpy, gnuradio, pybind11):
        found = list(check(subject))
        yield from found
        if any(finding.level == FAULT for finding in found):
            return
    for check in (modules, search_path, grc, radios):
        try:
            yield from check(subject)
        except ProbeError as error:
            yield Finding(FAULT, check.__name__, f"the check failed: {error}", REINSTALL)


def examine(python: str | None, driver: str | None) -> int:
    """Prints the findings, and returns the exit status."""
    python = shutil.which(python) or python if python else sys.executable
    try:
        subject = Subject(python, driver and driver.lower())
    except ProbeError as error:
        sys.exit(f"Error: --python is {python}, but must be a Python 3 that runs: {error}")
    except (OSError, ValueError) as error:
        sys.exit(f"Error: the installation is damaged: {error}. {REINSTALL}")

    faults = 0
    for level, topic, text, mend in _findings(subject):
        print(f"{level:6}{topic:11}{text}", flush=True)
        if mend:
            print(textwrap.indent(mend, " " * 17))
        faults += level == FAULT
    print(f"Faults: {faults}. Mend them, and run this again." if faults else "No faults.")
    return min(faults, 1)


def main() -> None:
    parser = argparse.ArgumentParser(
        "gr_jscc doctor",
        description=HELP.replace("\b\n", ""),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    for flag, description in OPTIONS.items():
        parser.add_argument(flag, help=description)
    sys.exit(examine(**vars(parser.parse_args())))
