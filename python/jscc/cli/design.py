"""`gr_jscc design`."""

import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from .. import dpolar_code
from .._codes.code import CONSTRUCTORS, Code
from .._io.bit_file import read_bits
from .._io.files import check_output
from .._support.arrays import Bits
from .._support.checks import real, whole
from ..sim.toolkit import USUAL_SPLITS, measure_esn0, search_rate
from ._options import (
    force_option,
    model_options,
    note,
    only_with,
    output_option,
    packed_option,
    workers_option,
)
from ._tables import live_points
from ._values import Count, parse_design_snrs, parse_numbers, parse_pairs
from .info import describe


def _keywords_of(family: str) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(CONSTRUCTORS[family]).parameters


def _check_keywords(family: str, keywords: dict[str, Any]) -> None:
    known = _keywords_of(family)
    for name in keywords.keys() - known.keys():
        raise ValueError(
            f"{name} does not apply to --family {family}, which takes: {', '.join(known)}"
        )
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in keywords:
            raise ValueError(f"{name} is missing, but --family {family} needs it")


def _read_sample(path: Path, length: int, packed: bool | None) -> Bits:
    bits = read_bits(path, packed, whole("source_length", length, 1), note)
    frames, rest = divmod(len(bits), length)
    if frames == 0:
        raise ValueError(f"{path} has {len(bits)} bits, but must hold a frame of {length}")
    if rest:
        note(f"the last {rest} bits of {path} fill no frame, and are left out.")
    return bits[: frames * length].reshape(frames, length)


def _report_snr(code: Code, fer: float, sample: Bits | None, workers: int | None) -> None:
    with live_points() as progress:
        found, _ = measure_esn0(code, fer, source=sample, workers=workers, progress=progress)
    source = "its model" if sample is None else "the sample"
    if found is None:
        click.echo(f"On {source}, FER {fer:g} is not crossed between -20 and 20 dB.")
    else:
        click.echo(
            f"On {source}, FER {fer:g} needs Es/N0 = {found.value:.2f} dB "
            f"(95% interval {found.low:.2f} to {found.high:.2f})."
        )
    if sample is not None:
        text = f"that is for the {len(sample)} frames that the code learned from"
        if len(sample) * fer < 10:
            text += f", which are too few to show the rare ones that decide FER {fer:g}"
        note(f"{text}. Measure new data with gr_jscc sim --source.")


@click.command()
@click.option(
    "--family",
    type=click.Choice(list(CONSTRUCTORS), False),
    default="ranked",
    show_default=True,
    help="The constructor.",
)
@model_options
@click.option("--channel-lengths", metavar="LIST", help="For djscc, such as 900,450.")
@click.option("--compressed-length", type=int, help="Compressed bits, with the CRC.")
@click.option(
    "--design-esn0", metavar="DB", help="The Es/N0 to design for; for djscc, one or a list."
)
@click.option("--crc", type=int, help="The CRC's width in bits, or 0.")
@click.option("--channel-crc", type=int, help="The width of a CRC of the compressed bits.")
@click.option("--polynomial", help="A PAC convolution, such as 1011011.")
@click.option(
    "--construction", help="gaussian, density-evolution, reed-muller, joint or tal-vardy."
)
@click.option("--systematic", is_flag=True, default=None, help="A systematic channel code.")
@click.option("--set", "pairs", multiple=True, metavar="NAME=JSON", help="Any other keyword.")
@click.option(
    "--sample",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Learn a ranked code from the frames in this file.",
)
@packed_option
@click.option("--search", is_flag=True, help="Simulate to find the best rate and CRC split.")
@click.option(
    "--frames", type=Count(), default=10**5, help="For each try of --search.  [default: 1e5]"
)
@click.option("--fer", type=float, help="Measure the SNR for this FER. [with --sample: 0.01]")
@workers_option
@output_option("The code file to write.", required=True)
@force_option()
def command(
    family: str,
    pairs: tuple[str, ...],
    sample: Path | None,
    packed: bool | None,
    search: bool,
    frames: int,
    fer: float | None,
    workers: int | None,
    output: Path,
    force: bool,
    **given: Any,
) -> None:
    """Construct a code, and write its code file.

    The options are the keywords of the family's constructor. --search is for dpolar and pac: it
    tries compressed lengths, with a source CRC, a channel CRC or none, at --design-esn0.

    \b
    Examples:
      gr_jscc design --source-length 500 --channel-length 900 --p 0.05 -o link.json
      gr_jscc design --source-length 512 --channel-length 1024 --sample frames.bin -o own.json
      gr_jscc design --family pac --source-length 128 --channel-length 128 --p 0.11 \\
          --design-esn0 1.5 --search -o pac.json
      gr_jscc design --family djscc --source-length 300 --channel-lengths 600,300 \\
          --design-esn0 0,2 --set 'distribution=[[0.45,0.05],[0.05,0.45]]' -o pair.json
    """
    keywords = {name: value for name, value in given.items() if value is not None}
    if "design_esn0" in keywords:
        snrs = parse_design_snrs("--design-esn0", keywords["design_esn0"])
        keywords["design_esn0"] = snrs if len(snrs) > 1 else snrs[0]
    if "channel_lengths" in keywords:
        keywords["channel_lengths"] = parse_numbers("--channel-lengths", given["channel_lengths"])
    if not sample:
        only_with("--sample", "packed")
    if not search:
        only_with("--search", "frames")
    extra = parse_pairs("--set", pairs)
    for name in extra.keys() & keywords.keys():
        raise ValueError(f"{name} is given twice, as an option and with --set")
    keywords |= extra | ({"sample": None} if sample else {})
    _check_keywords(family, keywords)
    two_stage = [name for name in CONSTRUCTORS if "channel_crc" in _keywords_of(name)]
    if search and (family not in two_stage or "design_esn0" not in keywords):
        raise ValueError(f"--search needs --design-esn0, and --family {' or '.join(two_stage)}")
    if fer is not None:
        real("fer", fer, 1e-7, 0.9)
    check_output(output, overwrite=force)

    if sample:
        keywords["sample"] = _read_sample(sample, keywords["source_length"], packed)
    if search and "compressed_length" not in keywords:
        # The joint construction's choice is a good place to start from.
        model = {name: keywords[name] for name in ("source_length", "channel_length", "p")}
        first = dpolar_code(**model, design_esn0=keywords["design_esn0"], construction="joint")
        keywords["compressed_length"] = first.parameters["compressed_length"]
    code = CONSTRUCTORS[family](**keywords)
    if fer is not None and (len(code.encoders) > 1 or not code.has_channel_code):
        raise ValueError(f"--fer is {fer}, but must be left out for a {family} code: use sim")
    if search:
        fixed = (keywords.get("crc", 0), keywords.get("channel_crc", 0))
        splits = [fixed] if keywords.keys() & {"crc", "channel_crc"} else USUAL_SPLITS
        with live_points() as progress:
            code, point = search_rate(
                code,
                keywords["design_esn0"],
                splits=splits,
                frames=frames,
                decoder=code.decoders[0],
                workers=workers,
                progress=progress,
            )
        click.echo(f"The best code lost {point.frame_errors} of {point.frames} frames.")
    code.save(output, overwrite=force)
    describe(code)
    if fer is not None or sample:
        _report_snr(code, fer or 0.01, keywords.get("sample"), workers)
