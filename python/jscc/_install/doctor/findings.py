"""What an examination reports."""

from __future__ import annotations

from typing import NamedTuple

OK, NOTE, FAULT = "ok", "note", "FAULT"

REINSTALL = "Build gr-jscc in a new folder, and install it again."


class Finding(NamedTuple):
    level: str
    topic: str
    text: str
    mend: str = ""
