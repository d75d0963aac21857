"""`gr_jscc limit`."""

import math
from typing import Any

import click

from .. import limits
from .._codes.code import find_code
from ..sim.toolkit import limit_model, link
from ._options import code_option, model_options
from ._tables import show, table
from ._values import parse_numbers


def _models(name: str) -> list[dict[str, Any]]:
    """The lengths and the source model of each of a code's sources."""
    code = find_code(name)
    points = link(code, 0 if code.has_channel_code else None).points("esn0_db", 0)
    models = [model for point in points if (model := limit_model(point))]
    if not models:
        raise ValueError(
            f"no limit is known for {name}, since its model is learned or time-shared: give the "
            "lengths with --p or --q instead"
        )
    return models


def _rows(
    model: dict[str, Any], bound: str, fers: list[float], snrs: list[float], third_order: float
) -> list[list[str]]:
    approximate = bound in ("normal", "separate-normal")
    model = model | {"bound": bound, "third_order": third_order if approximate else 0}
    if snrs:
        return [[bound, f"{x:g}", f"{limits.frame_error_rate(esn0=x, **model):.2e}"] for x in snrs]
    if model["channel"] == "noiseless":
        model = {k: v for k, v in model.items() if not k.startswith("channel")}
        return [[bound, f"{x:g}", str(limits.required_length(fer=x, **model))] for x in fers]
    rows = []
    for fer in fers:
        esn0 = limits.required_esn0(fer=fer, **model)
        shift = 10 * math.log10(model["channel_length"] / model["source_length"])
        unbounded = "never" if esn0 > 0 else "any"
        cells = [f"{x:.2f}" if math.isfinite(x) else unbounded for x in (esn0, esn0 + shift)]
        rows.append([bound, f"{fer:g}", *cells])
    return rows


@click.command()
@code_option("Take the lengths and the model from this preset or code file.")
@model_options
@click.option("--channel", type=click.Choice(limits.CHANNELS, False), help="[default: awgn]")
@click.option("--fer", metavar="RATES", help="Frame error rates to reach. [default: 1e-3]")
@click.option("--esn0", metavar="DB", help="In their place, print the rates at these SNRs.")
@click.option(
    "--bound", type=click.Choice(limits.BOUNDS, False), multiple=True, help="[default: several]"
)
@click.option("--third-order", default=0.0, help="The normal approximation's coefficient of ln n.")
def command(
    code: str | None,
    fer: str | None,
    esn0: str | None,
    bound: tuple[str, ...],
    third_order: float,
    **given: Any,
) -> None:
    """Print the SNR, or the compressed length, that the limits ask for.

    Without a channel length, it is for compression alone. --p is 0.5 by default.

    \b
    Example:
      gr_jscc limit --source-length 512 --channel-length 1024 --p 0.07 --fer 1e-3
    """
    if code is None and given["source_length"] is None:
        raise click.UsageError("Give --code or --source-length.")
    if fer is not None and esn0 is not None:
        raise click.UsageError("Give --fer or --esn0, not both.")
    fers = parse_numbers("fer", "1e-3" if fer is None else fer)
    snrs = [] if esn0 is None else parse_numbers("esn0", esn0)
    usual = "noiseless" if given["channel_length"] is None else "awgn"
    models = [{"channel": usual}] if code is None else _models(code)
    for index, model in enumerate(models):
        model |= {name: value for name, value in given.items() if value is not None}
        noiseless = model["channel"] == "noiseless"
        if "channel_length" not in model and (snrs or not noiseless):
            raise click.UsageError("A noisy channel needs --channel-length.")
        bounds = list(bound or limits.BOUNDS[: 4 if noiseless else 5])
        if not bound and noiseless and model.get("q") in (None, 0.5) and len(models) == 1:
            bounds.append("optimal")
        rows = [row for name in bounds for row in _rows(model, name, fers, snrs, third_order)]
        header = ["FER", "compressed bits"] if noiseless else ["FER", "Es/N0 (dB)", "Eb/N0 (dB)"]
        title = f"Source {index}, given those decoded before it" if len(models) > 1 else ""
        show(table(["bound", *(["Es/N0 (dB)", "FER"] if snrs else header)], rows, title))
