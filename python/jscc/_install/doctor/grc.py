"""Examines what GNU Radio Companion sees."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from .findings import FAULT, NOTE, OK, REINSTALL, Finding
from .package import finds_package
from .subject import (
    PACKAGE,
    PLACES,
    Subject,
    ask,
    export_line,
    grc_python,
)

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


def own_blocks() -> Path | None:
    """The folder of this installation's GRC block definitions, which shares a prefix with it."""
    folders = (parent / "share/gnuradio/grc/blocks" for parent in PACKAGE.parents)
    return next((folder for folder in folders if _block_files(folder)), None)


def _block_files(folder: Path) -> list[Path]:
    return list(folder.rglob("*jscc_*.block.yml"))


def grc(subject: Subject) -> Iterator[Finding]:
    python, own = grc_python(), own_blocks()
    if python is None:
        yield Finding(NOTE, "GRC", "gnuradio-companion is not on PATH")
        return
    if own is None:
        yield Finding(FAULT, "GRC", "the block definitions are gone", REINSTALL)
        return
    grc = ask(python, _GRC)
    # Of two definitions of a block, GRC keeps the later.
    seen = {file.name: file for path in grc["paths"] for file in _block_files(Path(path))}
    files = _block_files(own)
    unseen = [file for file in files if file.name not in seen]
    if unseen:
        text = f"it does not list the blocks, because it does not search {own}"
        mend = f"Start it as `gr_jscc grc`, or:\n{export_line('GRC_BLOCKS_PATH', own)}"
        yield Finding(FAULT, "GRC", text, mend)
    elif other := [seen[f.name] for f in files if seen[f.name].read_bytes() != f.read_bytes()]:
        text = f"it takes the blocks of another gr-jscc, in {other[0].parent}"
        yield Finding(FAULT, "GRC", text, "Uninstall that one.")
    else:
        yield Finding(OK, "GRC", f"it lists {len(files)} blocks")
    if python != subject.python:
        yield from finds_package("GRC", python, ask(python, PLACES)["gnuradio.jscc"])
    if grc["gtk"]:
        text = f"it cannot open a window: {grc['gtk']}"
        yield Finding(NOTE, "GRC", text, "sudo apt install gir1.2-gtk-3.0")
