"""Remakes the manual's pictures: `./run pictures` all of them, or `./run pictures NAME...` some."""

import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import charts
import diagrams

ROOT = Path(__file__).parents[2]
PICTURES = ROOT / "docs/pictures"
RESULTS = ROOT / "build/pictures"  # kept, so that the long simulations resume


def screenshot(kind: str, example: str, name: str) -> None:
    script, flowgraph = Path(__file__).with_name("screenshot.py"), ROOT / f"examples/{example}.grc"
    command = [sys.executable, script, kind, flowgraph, PICTURES / f"{name}.png"]
    subprocess.run(["xvfb-run", "-a", "-s", "-screen 0 1280x1024x24", *command], check=True)


def curves(picture: str, name: str, *commands: str) -> None:
    """Runs commands of gr_jscc, and keeps the picture that they write."""
    RESULTS.mkdir(exist_ok=True)
    for command in commands:
        line = [sys.executable, "-m", "gnuradio.jscc", *command.split()]
        subprocess.run(line, cwd=RESULTS, check=True)
    shutil.copy(RESULTS / picture, PICTURES / f"{name}.png")


_SCREENSHOTS = {
    "first-flowgraph": ("canvas", "joint_vs_separate"),
    "type-a-message-flowgraph": ("canvas", "type_a_message"),
    "type-a-message": ("window", "type_a_message"),
    "two-sensors": ("canvas", "two_sensors"),
}
_CURVES = {
    "schemes-512": ("schemes-512/schemes.png", "reproduce schemes-512"),
    "schemes-128": ("schemes-128/schemes.png", "reproduce schemes-128"),
    "dpolar-figure-3": ("dpolar-fig3/figure-3.png", "reproduce dpolar-fig3 --refine 12"),
    "first-curve": (
        "first-curve.png",
        "sim --code ranked-128 --esn0 -2:1:1 --errors 50 --output ranked.csv",
        "sim --code pac-128 --list-size 32 --esn0 -1:2:1 --errors 50 --output pac.csv",
        "plot ranked.csv pac.csv --output first-curve.png --force",
    ),
}
MAKERS: dict[str, Callable[[], None]] = {
    **{name: partial(diagrams.draw, name, PICTURES) for name in diagrams.DIAGRAMS},
    **{f.__name__: partial(f, PICTURES) for f in (charts.burst, charts.packet, charts.energy)},
    **{name: partial(screenshot, *how, name) for name, how in _SCREENSHOTS.items()},
    **{name: partial(curves, how[0], name, *how[1:]) for name, how in _CURVES.items()},
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - MAKERS.keys():
        sys.exit(f"there is no picture {min(unknown)!r}. There are: {', '.join(MAKERS)}")
    for name in sys.argv[1:] or MAKERS:
        MAKERS[name]()
