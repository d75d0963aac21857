"""Measures what the receivers bear: ./run python tools/measure_band.py --help"""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from bands import CASES, Bursts, Link, Packets

# The levels that are tried for each of Link's troubles, the mildest first.
LEVELS: dict[str, Sequence[float]] = {
    "carrier": (0, 10, 20, 30, 40, 50, 60, 70),
    "carriers": (0, 10, 20, 30, 40, 50),
    "wandering_carrier": (-5, 0, 5, 10, 20, 30, 40),
    "neighbour": (30, 40, 50, 60, 70, 80),
    "modulated_neighbour": (20, 30, 40, 50, 60, 70),
    "short_clicks": (0.01, 0.02, 0.05, 0.1, 0.15, 0.2),
    "clicks": (0.01, 0.02, 0.05, 0.1, 0.15, 0.2),
    "long_clicks": (0.01, 0.02, 0.05, 0.1, 0.15, 0.2),
    "drift": (1e-6, 3e-6, 1e-5, 1.5e-5, 2e-5, 3e-5),
    "retune": (0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05),
    "gain_step": (-3, -6, -12, -20, -30, -40),
    "fading": (0.02, 0.05, 0.1, 0.2, 0.3, 0.5),
    "clipping": (-6, -3, 0, 3, 6, 20),
}
# Where each link loses about one in 20 to white noise alone.
EDGES = {Bursts: -6.6, Packets: -6.5}


@click.group()
def main() -> None:
    pass


@main.command()
def cases() -> None:
    """Frames and packets right, of 200. Packets are 2 dB over their code's esn0, or in fading."""
    for name, (esn0, trouble, _) in CASES.items():
        links = Bursts(esn0), Packets(max(esn0, -4))
        print(*(f"{link.right(trouble(link)):4}" for link in links), "", name, flush=True)


@main.command()
def quiet() -> None:
    """The burst receiver's loss in white noise, against one that knows the timing and carrier."""
    for esn0 in (-6, -3, 0, 10, 25):
        link = Bursts(esn0, 400)
        samples = link.quiet()
        print(f"{esn0:3} dB: {link.loss(link.receive(samples).llr, link.ideal(samples)):.3f} dB")


@main.command()
@click.option("--count", default=400, help="Frames or packets at each level.")
@click.option("--link", "kinds", type=click.Choice(["bursts", "packets"]), multiple=True)
@click.argument("troubles", nargs=-1, type=click.Choice(list(LEVELS)))
def limits(count: int, kinds: Sequence[str], troubles: Sequence[str]) -> None:
    """The last level of each trouble that 1 dB more signal makes up for."""
    for kind, edge in EDGES.items():
        if kinds and kind.__name__.lower() not in kinds:
            continue
        weak, link = kind(edge, 4 * count, seed=1), kind(edge + 1, count)
        needed = weak.right(weak.quiet()) / 4
        print(f"{kind.__name__}: {needed:.0f} of {count} right at {edge} dB")
        for name in troubles or LEVELS:
            rows = []
            for level in LEVELS[name]:
                rows.append((level, link.right(getattr(Link, name)(link, level))))
                if rows[-1][1] < needed:
                    break
            borne = [f"{level:g}" for level, right in rows if right >= needed]
            counts = ", ".join(f"{level:g}: {right}" for level, right in rows)
            print(f"  {name:20} {borne[-1] if borne else 'none':8} ({counts})", flush=True)


if __name__ == "__main__":
    main()
