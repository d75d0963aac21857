"""Examines whether gr-jscc and the packages that it needs are found, and import."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from .findings import FAULT, NOTE, OK, REINSTALL, Finding
from .subject import (
    OPTIONAL,
    PACKAGE,
    REQUIRED,
    Subject,
    ask,
    export_line,
)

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


def modules(subject: Subject) -> Iterator[Finding]:
    # Each compiled module has a file of types.
    ours = [f"gnuradio.jscc.{stub.stem}" for stub in sorted(PACKAGE.glob("*.pyi"))]
    errors = ask(subject.python, _IMPORTS, str(PACKAGE.parent), *REQUIRED, *ours)
    if failure := next((errors[name] for name in ours if name in errors), None):
        library = re.match(r"(lib(?!gnuradio)\S+): cannot open", failure)
        mend = f"Install the system package that has {library[1]}." if library else REINSTALL
        yield Finding(FAULT, "gr-jscc", f"it does not import: {failure}", mend)
    else:
        yield Finding(OK, "gr-jscc", str(PACKAGE))
    for name, (debian, pypi) in REQUIRED.items():
        if name in errors:
            managed = subject.places["managed"]
            mend = f"sudo apt install {debian}" if managed else subject.pip_install(pypi)
            yield Finding(FAULT, "packages", f"{name} does not import: {errors[name]}", mend)
    for name, (use, pypi) in OPTIONAL.items():
        if not subject.places[name]:
            text = f"{name} is missing, which is needed only for {use}"
            yield Finding(NOTE, "packages", text, subject.pip_install(pypi))


def search_path(subject: Subject) -> Iterator[Finding]:
    yield from finds_package("import", subject.python, subject.places["gnuradio.jscc"])


def finds_package(topic: str, python: str, found: str | None) -> Iterator[Finding]:
    if found is None:
        text = f"{python} does not find gnuradio.jscc"
        yield Finding(FAULT, topic, text, export_line("PYTHONPATH", PACKAGE.parents[1]))
    elif not os.path.samefile(found, PACKAGE):
        text = f"{python} finds another gr-jscc first, in {found}"
        yield Finding(FAULT, topic, text, "Uninstall one of the two.")
