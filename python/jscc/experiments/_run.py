"""Runs an experiment into a folder of result files, pictures and tables."""

import functools
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._io.chart import Series, draw
from .._io.files import check_output, write_text
from ..sim import Point
from ..sim.toolkit import Link, Pool, Stop, csv_text, rate, sweep
from ._declarations import Claim, Computed, Curve, Experiment, Figure, Results, Table

Report = list[tuple[Table, list[list[str]]]]
_MARK = ".experiment"


def file_name(label: str) -> str:
    return re.sub(r"[^a-z0-9.]+", "-", label.lower()).strip("-.") + ".csv"


def _series(figure: Figure, results: Results) -> list[Series]:
    series = []
    for curve in figure.curves:
        if isinstance(curve, Computed):
            line = results.computed[curve.label]
            series.append(Series(curve.label, list(line), list(line.values())))
            continue
        sources = curve.sources or sorted({p.source_index for p in results.points[curve.label]})
        for source in sources:
            points = results.curve(curve.label, source)
            label = f"{curve.label}, source {source}" if len(sources) > 1 else curve.label
            series.append(Series(label, [p.x for p in points], [rate(p, figure.y) for p in points]))
    return series


def _tables(experiment: Experiment) -> list[Table]:
    header = ["claim", "expected", "measured (95% interval)", "verdict"]
    claims = Table(
        "claims", experiment.title, header, lambda r: [c.judge(r) for c in experiment.claims]
    )
    return [*experiment.tables, claims] if experiment.claims else list(experiment.tables)


def _claim_folder(experiment: Experiment, folder: Path, suffix: str, overwrite: bool) -> None:
    """Pictures and tables are made again at each run, but only in this experiment's folder."""
    mark = folder / _MARK
    folder.mkdir(parents=True, exist_ok=True)
    if not (mark.is_file() and mark.read_bytes() == experiment.name.encode()):
        names = [figure.name + suffix for figure in experiment.figures]
        for name in names + [f"{table.name}.csv" for table in _tables(experiment)]:
            check_output(folder / name, overwrite=overwrite)
        write_text(mark, experiment.name, overwrite=True)


def _open_points(claims: Sequence[Claim], results: Results) -> list[tuple[str, float]]:
    """The curves' labels and x values at which more frames would narrow a claim with no verdict.

    A claim is any function of the results, so each point is tried with larger counts.
    """

    def larger(point: Point) -> Point:
        counts = "frames", "frame_errors", "bit_errors", "bit_errors_squared"
        doubled: dict[str, Any] = {name: 2 * getattr(point, name) or 1 for name in counts}
        return replace(point, **doubled)

    def matters(label: str, x: float) -> bool:
        curve = [larger(point) if point.x == x else point for point in results.points[label]]
        tried = replace(results, points=results.points | {label: curve})
        return any(claim.measure(tried) != found for claim, found in unsettled)

    unsettled = [(claim, claim.measure(results)) for claim in claims if not claim.settled(results)]
    places = ((label, point.x) for label, curve in results.points.items() for point in curve)
    return [place for place in dict.fromkeys(places) if matters(*place)]


def run(
    experiment: Experiment,
    folder: Path,
    pool: Pool,
    *,
    full: bool = False,
    stop: Stop | None = None,
    refine: int = 0,
    suffix: str = ".png",
    overwrite: bool = False,
    progress: Callable[[list[Point], str], None] = lambda *_: None,
) -> Report:
    """Resumes from the folder's result files unless `overwrite`, and returns the tables.

    Up to `refine` times, it doubles the limits of the points on which an undecided claim rests.
    """
    _claim_folder(experiment, folder, suffix, overwrite)
    limit = stop or (experiment.full if full else experiment.quick)
    results = Results(full)
    curves = {c.label: (c, figure.x) for figure in experiment.figures for c in figure.curves}

    def values(curve: Curve | Computed) -> list[float]:
        return list(curve.full_x if full and curve.full_x else curve.x)

    @functools.cache  # a link can take a search to make
    def links(label: str) -> Callable[[float], Link]:
        curve = curves[label][0]
        assert isinstance(curve, Curve)
        return functools.cache((full and curve.full_link) or curve.link)

    def simulate(
        label: str, at: float | None = None, factor: int = 1, afresh: bool = False
    ) -> list[Point]:
        curve, axis = curves[label]
        assert isinstance(curve, Curve)
        return sweep(
            links(label),
            values(curve) if at is None else [at],
            replace(
                limit,
                errors=limit.errors and limit.errors * factor,
                frames=limit.frames and math.ceil(limit.frames * factor / curve.cost),
            ),
            pool,
            axis=axis,
            output=folder / file_name(label),
            overwrite=afresh,
            progress=lambda points: progress(points, label),
            until_clean=True,
        )

    for label, (curve, _) in curves.items():
        if isinstance(curve, Computed):
            results.computed[label] = {x: curve.y(x) for x in values(curve)}
        else:
            results.points[label] = simulate(label, afresh=overwrite)
    for doublings in range(1, refine + 1):
        for label, x in _open_points(experiment.claims, results):
            simulate(label, x, 2**doublings)
            results.points[label] = simulate(label)
    for figure in experiment.figures:
        path, series = folder / (figure.name + suffix), _series(figure, results)
        draw(path, series, figure.x, figure.y, title=figure.title, log=figure.log, overwrite=True)
    report = [(table, [list(row) for row in table.rows(results)]) for table in _tables(experiment)]
    for table, rows in report:
        write_text(folder / f"{table.name}.csv", csv_text([table.header, *rows]), overwrite=True)
    return report
