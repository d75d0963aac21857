"""`gr_jscc predict`."""

from collections.abc import Callable
from typing import Any

import click
from rich.console import Console
from rich.progress import Progress

from .._codes.code import find_code
from .._codes.qspc import Prediction, QspcCode, predict_qspc
from ._options import code_option, model_options
from ._tables import show, table
from ._values import parse_design_snrs, parse_pairs


@click.command()
@code_option("A QSPC preset or code file.")
@model_options
@click.option("--crc", type=int, help="The CRC's width. [default: 0]")
@click.option("--kernel", metavar="ROWS", help="Such as [[1,0,0],[1,1,0],[1,0,1]].")
@click.option(
    "--construction",
    type=click.Choice(["density-evolution", "tal-vardy"], False),
    help="[default: density-evolution]",
)
@click.option("--esn0", metavar="DB", required=True, help="START:STOP:STEP, a list, or inf.")
def command(code: str | None, esn0: str, **given: Any) -> None:
    """Compute a QSPC's frame error rate under SC decoding, and its upper bound.

    With lengths in place of --code, it designs a code at each SNR.

    \b
    Example:
      gr_jscc predict --source-length 30720 --channel-length 34816 --q 0.11 --esn0 -2
    """
    snrs = parse_design_snrs("esn0", esn0)
    keywords = {name: value for name, value in given.items() if value is not None}
    if bool(keywords) == (code is not None):
        raise click.UsageError("Give either --code, or --source-length and --channel-length.")
    if "kernel" in keywords:
        keywords |= parse_pairs("--kernel", [f"kernel={keywords['kernel']}"])

    def design_and_predict(snr: float, *, progress: Callable[[int, int], object]) -> Prediction:
        return predict_qspc(design_esn0=snr, progress=progress, **keywords)

    predict: Callable[..., Prediction] = design_and_predict
    if code is not None:
        found = find_code(code)
        if not isinstance(found, QspcCode):
            raise ValueError(f"code is a {found.family} code, but must be a qspc code")
        predict = found.predict

    rows: list[list[str]] = []
    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Bit channels", total=len(snrs))
        for snr in snrs:
            rates = predict(
                snr, progress=lambda i, n: bar.update(task, completed=len(rows) + i / n)
            )
            rows.append([f"{snr:g}", *(f"{rate:.2e}" for rate in rates)])
    show(table(["Es/N0 (dB)", "predicted FER", "upper bound"], rows))
