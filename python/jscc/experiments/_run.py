"""Runs an experiment into a folder of result files, pictures and tables."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from .._io.chart import Series, draw
from .._io.files import check_output, write_text
from ..sim import Point
from ..sim.toolkit import Pool, Stop, csv_text, rate, sweep
from ._declarations import Computed, Curve, Experiment, Figure, Results, Table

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
    return [*experiment.tables, *[claims] * bool(experiment.claims)]


def _claim_folder(experiment: Experiment, folder: Path, suffix: str, overwrite: bool) -> None:
    """Pictures and tables are made again at each run, but only in this experiment's folder."""
    mark = folder / _MARK
    folder.mkdir(parents=True, exist_ok=True)
    if not (mark.is_file() and mark.read_bytes() == experiment.name.encode()):
        names = [figure.name + suffix for figure in experiment.figures]
        for name in names + [f"{table.name}.csv" for table in _tables(experiment)]:
            check_output(folder / name, overwrite=overwrite)
        write_text(mark, experiment.name, overwrite=True)


def run(
    experiment: Experiment,
    folder: Path,
    pool: Pool,
    *,
    full: bool = False,
    stop: Stop | None = None,
    suffix: str = ".png",
    overwrite: bool = False,
    progress: Callable[[list[Point], str], None] = lambda *_: None,
) -> Report:
    """Resumes from the folder's result files unless `overwrite`, and returns the tables."""
    _claim_folder(experiment, folder, suffix, overwrite)
    limit = stop or (experiment.full if full else experiment.quick)
    results = Results(full)

    def simulate(curve: Curve, values: list[float], axis: str) -> list[Point]:
        return sweep(
            (full and curve.full_link) or curve.link,
            values,
            replace(limit, frames=limit.frames and math.ceil(limit.frames / curve.cost)),
            pool,
            axis=axis,
            output=folder / file_name(curve.label),
            overwrite=overwrite,
            progress=lambda points: progress(points, curve.label),
            until_clean=True,
        )

    for figure in experiment.figures:
        for curve in figure.curves:
            values = list(curve.full_x if full and curve.full_x else curve.x)
            if isinstance(curve, Computed):
                results.computed[curve.label] = {x: curve.y(x) for x in values}
            elif curve.label not in results.points:
                results.points[curve.label] = simulate(curve, values, figure.x)
        path, series = folder / (figure.name + suffix), _series(figure, results)
        draw(path, series, figure.x, figure.y, title=figure.title, log=figure.log, overwrite=True)
    report = [(table, [list(row) for row in table.rows(results)]) for table in _tables(experiment)]
    for table, rows in report:
        write_text(folder / f"{table.name}.csv", csv_text([table.header, *rows]), overwrite=True)
    return report
