"""Tables of results on the terminal."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

from .._messages.traffic import energy
from ..sim import Point
from ..sim.toolkit import symbols_per_message


def table(header: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> Table:
    """Cells stay text, whatever brackets they hold."""
    made = Table(box=box.SIMPLE_HEAD, title=Text(title) if title else None, pad_edge=False)
    for name in header:
        made.add_column(Text(name), overflow="fold")
    for row in rows:
        made.add_row(*map(Text, row))
    return made


def show(made: Table) -> None:
    """A file or a pipe gets whole lines, however long."""
    console = Console()
    (console if console.is_terminal else Console(width=200)).print(made)


def _message_cells(point: Point, esn0: float, symbols: float) -> dict[str, str]:
    missed = point.frame_errors > 0
    return {
        "Es/N0": f"{esn0:.2f}",
        "E/N0": f"{energy(symbols, esn0):.2f}",
        "messages": str(point.frames),
        "lost": str(point.frame_errors - point.undetected_errors),
        "wrong": str(point.undetected_errors),
        "loss": f"{point.fer:.2e}" if missed else f"< {point.fer_high:.1e}",
        "95% interval": f"{point.fer_low:.1e} {point.fer_high:.1e}" if missed else "",
        "time": f"{point.seconds:.0f} s",
    }


def _cells(point: Point) -> dict[str, str]:
    if (symbols := symbols_per_message(point)) and point.esn0_db is not None:
        return _message_cells(point, point.esn0_db, symbols)
    cells = {} if point.axis == "esn0_db" else {point.axis: f"{point.x:g}"}
    cells["source"] = str(point.source_index)
    if point.esn0_db is not None:
        cells |= {"Es/N0": f"{point.esn0_db:.2f}", "Eb/N0": f"{point.ebn0_db:.2f}"}
    wrong = point.frame_errors > 0
    return cells | {
        "frames": str(point.frames),
        "errors": str(point.frame_errors),
        "FER": f"{point.fer:.2e}" if wrong else f"< {point.fer_high:.1e}",
        "95% interval": f"{point.fer_low:.1e} {point.fer_high:.1e}" if wrong else "",
        "BER": f"{point.ber:.2e}" if wrong else "",
        "time": f"{point.seconds:.0f} s",
    }


def points_table(points: Sequence[Point], title: str = "") -> Table:
    rows = [_cells(point) for point in points]
    several = any(point.source_index for point in points)
    header = [name for name in (rows[0] if rows else []) if several or name != "source"]
    made = table(header, ([row[name] for name in header] for row in rows), title)
    made.padding = (0, 0, 0, 0)
    return made


@contextmanager
def live_points() -> Iterator[Callable[..., None]]:
    """Yields a function of (points, title) that shows progress, if the errors go to a terminal."""
    console, shown = Console(stderr=True), 0.0
    if not console.is_terminal:
        yield lambda *_: None
        return
    with Live(console=console, auto_refresh=False, transient=True) as live:

        def update(points: Sequence[Point], title: str = "") -> None:
            nonlocal shown
            if time.monotonic() - shown > 0.5:
                shown = time.monotonic()
                live.update(
                    points_table(points[-max(console.height - 6, 1) :], title), refresh=True
                )

        yield update
