"""The formats' layouts and the energy chart, drawn by Matplotlib."""

import re
from pathlib import Path

import matplotlib
import numpy as np
from diagrams import CHANNEL, RECEIVER, SENDER
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_PILOT = "#c0700a"


def _save(figure: Figure, path: Path) -> None:
    """The same bytes each time."""
    with matplotlib.rc_context({"svg.hashsalt": "gr-jscc"}):
        figure.savefig(path, bbox_inches="tight", metadata={"Date": None})


def _strip(length: int, pilots: list[int], parts: list[tuple[int, int, str, str]]) -> Axes:
    axes = Figure(figsize=(8, 0.9)).subplots()
    for start, end, colour, label in parts:
        axes.axvspan(start, end, facecolor=colour, edgecolor="#555555")
        axes.text((start + end) / 2, 1.08, label, ha="center", va="bottom", size=9)
    axes.broken_barh([(at, 1) for at in pilots], (0, 0.6), color=_PILOT, linewidth=0.4)
    axes.set(xlim=(0, length), ylim=(0, 1), yticks=[])
    axes.set_xlabel("Symbols. Orange marks those that the receiver knows.")
    return axes


def burst(folder: Path) -> None:
    """With two frames of 1024 symbols, from docs/reference/burst-format.md."""
    ends = [320 + bits + bits // 28 for bits in (0, 512, 512 + 1024, 512 + 2048)]
    colours, labels = (CHANNEL, RECEIVER, SENDER, SENDER), ("preamble", "header", "frame", "frame")
    parts = list(zip([0, *ends[:-1]], ends, colours, labels, strict=True))
    pilots = [*range(320), *range(320 + 28, ends[-1], 29)]
    _save(_strip(ends[-1], pilots, parts).figure, folder / "burst.svg")


def packet(folder: Path) -> None:
    """With 400 coded symbols, from docs/reference/packet-format.md."""
    from gnuradio import jscc

    opening = int(re.search(r'"opening_pilots": *(\d+)', jscc.message_code(esn0=-6).to_json())[1])
    pilots, coded = [], 0
    while coded < 400:
        later = len(pilots) - opening + 1
        pilots.append(len(pilots) + coded)
        coded += 1 if later < 0 else min(48, 6 + 64 * later // opening)
    length = len(pilots) + 400
    parts = [
        (0, 2 * opening, SENDER, "the opening: pilots and\ncoded symbols in turn"),
        (2 * opening, length, SENDER, "more coded symbols, as many as the message needs"),
    ]
    _save(_strip(length, pilots, parts).figure, folder / "packet.svg")


def energy(folder: Path) -> None:
    """From the table of energies in docs/results/energy.md."""
    page = (folder.parent / "results/energy.md").read_text().partition("\n## Energy\n")[2]
    table = re.search(r"(?:^\|.*\n)+", page, re.M)[0].splitlines()[2:]
    names, *columns = zip(*(line.strip("|").split("|") for line in table), strict=True)
    decibels = np.array(columns, float)
    shares = 100 * 10 ** ((decibels - decibels[0]) / 10)
    ways = {
        "as they are": "#b5b5b5",
        "deflate, with a dictionary": "#e0a040",
        "gr-jscc": "#1f6fb2",
        "gr-jscc, with keys": "#7fb8e0",
    }
    axes = Figure(figsize=(8, 2.6)).subplots()
    for index, ((label, colour), share) in enumerate(zip(ways.items(), shares, strict=True)):
        bars = axes.bar(np.arange(len(names)) + 0.21 * (index - 1.5), share, 0.2, color=colour)
        bars.set_label(label)
        axes.bar_label(bars, [f"{x:.0f}" for x in share], padding=1, size=9)
    axes.set_xticks(range(len(names)), [name.strip().replace(", ", ",\n") for name in names])
    axes.set(ylabel="Energy for a message (%)", ylim=(0, 112))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(ncol=4, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False, fontsize=9.5)
    _save(axes.figure, folder / "energy.svg")
