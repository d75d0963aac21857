"""Draws error-rate curves, fit for a paper."""

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._support.estimate import Estimate
from .files import PathLike, check_output, write_bytes

LABELS = {
    "esn0_db": "Es/N0 (dB)",
    "ebn0_db": "Eb/N0 per source bit (dB)",
    "energy_db": "E/N0 per message or frame (dB)",
    "compressed_length": "Compressed length (bits)",
    "fer": "Frame error rate",
    "ber": "Bit error rate",
    "mean_list_size": "Mean list size",
    "mean_iterations": "Mean iterations",
}
_FORMATS = (".png", ".svg", ".pdf")
# Okabe and Ito's colours, which colour-blind readers can tell apart; markers serve in grey.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "osD^P*Xph"
_DASHES = ("--", ":", "-.", (0, (6, 2, 1, 2, 1, 2)), "-", (0, (12, 3)), (0, (1, 4)))
_STYLE = {"font.size": 9, "pdf.fonttype": 42, "svg.hashsalt": "jscc", "text.usetex": False}


@dataclass(frozen=True)
class Series:
    """Measured points with their intervals, or a computed line."""

    label: str
    x: Sequence[float]
    y: Sequence[Estimate] | Sequence[float]
    follows: int | None = None
    """A computed line takes the colour of the measured series with this index."""


def check_picture(path: PathLike, *, overwrite: bool) -> None:
    if Path(path).suffix.lower() not in _FORMATS:
        raise ValueError(f"output is {path}, but must end in one of: {', '.join(_FORMATS)}")
    check_output(path, overwrite=overwrite)


def _text(text: str) -> str:
    """Keeps a user's words from being read as mathematics."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def _measured(axes: Axes, series: Series, index: int, log: bool) -> Line2D:
    x, (y, low, high) = np.array(series.x), np.array(series.y).T
    colour, marker = _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]
    seen = (y > 0) | (not log)
    (line,) = axes.plot(x[seen], y[seen], color=colour, marker=marker, markersize=4, linewidth=1.2)
    axes.vlines(x[seen], low[seen], high[seen], color=colour, linewidth=0.9)
    axes.plot(x[~seen], high[~seen], "v", color=colour, markerfacecolor="none")
    return line


def chart(series: Sequence[Series], x_label: str, y_label: str, title: str, log: bool) -> Figure:
    """Labels are column names or plain text. A rate of 0 is drawn as its upper bound."""
    series = [s for s in series if len(s.x)]
    measured = [s for s in series if isinstance(s.y[0], Estimate)]
    computed = [s for s in series if s not in measured]
    figure = Figure(figsize=(6, 4 + 0.09 * len(series)), layout="constrained")
    axes = figure.subplots()
    axes.set_yscale("log" if log else "linear")
    lines = [_measured(axes, s, index, log) for index, s in enumerate(measured)]
    # Bounds, and the intervals of single errors, fall far below the points.
    shown = [y or high for s in measured for y, _, high in np.array(s.y)]
    shown += [max(np.max(s.y), 1e-10) for s in computed if measured]
    bottom = 0.7 * min(shown, default=1e-10)
    for number, s in enumerate(computed):
        y = np.array(s.y, float)
        index = sum(other.follows == s.follows for other in computed[:number])
        colour = "0.25" if measured else _COLOURS[index % len(_COLOURS)]
        if s.follows is not None:
            colour = _COLOURS[s.follows % len(_COLOURS)]
        style = {"color": colour, "linewidth": 1, "linestyle": _DASHES[index % len(_DASHES)]}
        lines += axes.plot(s.x, y.clip(min=1e-30) if log else y, **style)
    if log:
        bottom = 10 ** math.floor(math.log10(max(bottom, axes.get_ylim()[0])))
        top = max(np.max(s.y) for s in series) if series else 1
        axes.set_ylim(bottom, max(1.05 if 0.1 < top <= 1 else 1.5 * top, 10 * bottom))
    labels = [s.label for s in measured + computed]
    if log and any(np.array(s.y)[:, 0].min() == 0 for s in measured):
        lines.append(Line2D([], [], color="0.25", marker="v", markerfacecolor="none", linewidth=0))
        labels.append("No errors: upper bound")
    # A label that starts with "_" would be dropped, so the texts go in afterwards.
    legend = figure.legend(lines, ["x"] * len(lines), loc="lower center", ncols=2, frameon=False)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(textwrap.fill(_text(label), 44))
        text.set_fontsize(8)
    height = legend.get_window_extent().height / figure.bbox.height + 0.02
    figure.get_layout_engine().set(rect=(0, min(height, 0.6), 1, 1 - min(height, 0.6)))
    axes.set_xlabel(_text(LABELS.get(x_label, x_label)))
    axes.set_ylabel(_text(LABELS.get(y_label, y_label)))
    axes.set_title(textwrap.fill(_text(title), 80), fontsize=10)
    axes.grid(which="major", color="0.82", linewidth=0.6)
    axes.grid(which="minor", color="0.93", linewidth=0.4)
    axes.set_axisbelow(True)
    return figure


def draw(
    path: PathLike,
    series: Sequence[Series],
    x_label: str,
    y_label: str,
    *,
    title: str = "",
    log: bool = True,
    overwrite: bool = False,
) -> None:
    """Writes `chart` as PNG, SVG or PDF."""
    check_picture(path, overwrite=overwrite)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("once")  # a missing glyph would be reported at every pass
        figure = chart(series, x_label, y_label, title, log)
        picture = io.BytesIO()
        figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=200)
    write_bytes(path, picture.getvalue(), overwrite=overwrite)
