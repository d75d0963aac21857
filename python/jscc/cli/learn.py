"""`gr_jscc learn`."""

import math
from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import learn_model, message_code
from .._io.files import check_output
from .._messages.appraisal import Appraisal, Spending, appraise, roomy_max_length, split_sample
from .._messages.measure import KEY_INTERVAL
from ._message_files import read_message_files
from ._options import force_option, message_format_option, note, output_option
from ._tables import show, table

_FEW_HELD_BACK = 20
# A message with a key is lost about twice as often, and it takes about this to make up for that.
_KEY_PRICE_DB = 0.3


def _ways(found: Appraisal) -> dict[str, Spending]:
    return {
        "raw": found.raw,
        "deflate": found.deflate,
        "learned": found.alone,
        f"learned, a key every {KEY_INTERVAL}": found.keyed,
    }


def _report(found: Appraisal) -> None:
    rows = []
    for name, way in _ways(found).items():
        figures = way.bits.mean(), way.symbols, way.energy, found.raw.energy - way.energy
        rows.append([name, *("-" if math.isnan(x) else f"{x:.1f}" for x in figures)])
    show(table(["for a message", "bits", "symbols", "E/N0 (dB)", "saved (dB)"], rows))
    saving = found.alone.energy - found.keyed.energy
    if saving > _KEY_PRICE_DB:
        click.echo(
            f"Keys would help: --key-interval {KEY_INTERVAL} saves {saving:.1f} dB more, though "
            "up to twice as many messages are lost."
        )
    elif found.keyed.unfit < found.alone.unfit:
        click.echo(f"Keys would help: {found.alone.unfit - found.keyed.unfit} more would fit.")
    else:
        click.echo("Keys would not help enough to make up for the messages that lose theirs.")
    if found.alone.unfit:
        note(
            f"{found.alone.unfit} of the {len(found.alone.bits)} messages do not fit the code, and "
            "are left out of its symbols. Raise --channel-length or --max-length."
        )
    if len(found.alone.bits) < _FEW_HELD_BACK:
        note("so few messages give rough figures, and a longer log would give a better code.")


def _draw(path: Path, found: Appraisal, force: bool) -> None:
    from .._io.chart import Series, draw  # Matplotlib is slow to import

    series = []
    for name, way in _ways(found).items():
        edges = np.linspace(0, 100, len(way.bits) + 1).repeat(2)[1:-1]
        series.append(
            Series(name, edges.tolist(), np.sort(way.bits).clip(min=1).repeat(2).tolist())
        )
    x_label = "Held-back messages, from the cheapest to the dearest (%)"
    draw(path, series, x_label, "Bits for a message", overwrite=force)


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(dir_okay=False, path_type=Path))
@message_format_option
@click.option("--esn0", type=float, metavar="DB", help="The link's Es/N0, from -12 to 3.")
@click.option("--channel-length", type=int, help="Give every message this many symbols.")
@click.option("--fer", default=1e-2, show_default=True, help="The share that may be lost.")
@click.option("--undetected", default=1e-4, show_default=True, help="The share that may be wrong.")
@click.option("--max-length", type=int, help="In bytes. [default: 256, or as the FILES need]")
@click.option("--max-size", type=int, help="The most bytes of tables, for a small sender.")
@click.option("--plot", type=Path, metavar="FILE", help="Draw the costs, as PNG, SVG or PDF.")
@output_option("The code file to write. Without it, only measure.")
@force_option("Overwrite the output files.")
def command(
    files: tuple[Path, ...],
    message_format: str | None,
    max_size: int | None,
    plot: Path | None,
    output: Path | None,
    force: bool,
    **goals: Any,
) -> None:
    """Learn what your messages are like, and write a message code for them.

    FILES hold messages in the order in which they were sent. The last fifth is held back, to
    measure what new messages will cost. The code that is written then learns from them all, and
    can reveal them.

    \b
    Examples:
      gr_jscc learn readings.log --esn0 -6 -o link.json
      gr_jscc learn pass1.kss pass2.kss --channel-length 2048 --plot costs.png -o slot.json
    """
    if goals["esn0"] is None and goals["channel_length"] is None:
        raise click.UsageError("Give the link's --esn0, such as -6, or a --channel-length.")
    if output:
        check_output(output, overwrite=force)
    if plot:
        from .._io.chart import check_picture

        check_picture(plot, overwrite=force)
    for path in files:
        if any(target and target.exists() and target.samefile(path) for target in (output, plot)):
            raise ValueError(f"{path} holds the messages, so it must not be an output too")
    messages = read_message_files(files, message_format)
    sample, future = split_sample(messages)
    if goals["max_length"] is None:
        goals["max_length"] = roomy_max_length(messages)
    message_code(**goals)  # refuses bad goals now, and not after the learning

    code = message_code(learn_model(sample, max_size=max_size, progress=True), **goals)
    click.echo(
        f"Learned from the first {len(sample)} and measured on the last {len(future)}, for a loss "
        f"of {goals['fer']:g} at Es/N0 {code.esn0:g} dB:"
    )
    found = appraise(code, sample, future)
    _report(found)
    if plot:
        _draw(plot, found, force)
    if output:
        code = message_code(learn_model(messages, max_size=max_size, progress=True), **goals)
        code.save(output, overwrite=force)
        click.echo(
            f"Wrote {click.format_filename(output)}, learned from all {len(messages)}, for "
            f"messages of up to {code.max_length} bytes. Both ends need this file."
        )
