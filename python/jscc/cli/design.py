"""`gr_jscc design`."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from .. import djscc_code, dpolar_code, pac_code, polar_code, qspc_code, ranked_code, source_code
from .._arrays import Bits
from .._checks import real, whole
from .._code import Code
from .._files import check_output
from ..sim._search import measure_esn0, search_rate
from ..sim._sources import read_bits
from ._tables import live_points
from ._values import Count, parse_pairs
from .info import describe

FAMILIES: dict[str, Callable[..., Code]] = {
    "ranked": ranked_code,
    "dpolar": dpolar_code,
    "pac": pac_code,
    "polar": polar_code,
    "source": source_code,
    "qspc": qspc_code,
    "djscc": djscc_code,
}


def _check_keywords(family: str, keywords: dict[str, Any]) -> None:
    known = inspect.signature(FAMILIES[family]).parameters
    for name in keywords.keys() - known.keys():
        raise ValueError(
            f"{name} does not apply to --family {family}, which takes: {', '.join(known)}"
        )
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in keywords:
            raise ValueError(f"{name} is missing, but --family {family} needs it")


def _read_sample(path: Path, length: int, packed: bool | None) -> Bits:
    bits = read_bits(path, packed)
    frames, rest = divmod(len(bits), whole("source_length", length, 1))
    if frames == 0:
        raise ValueError(f"{path} has {len(bits)} bits, but must hold a frame of {length}")
    if rest:
        click.echo(f"The last {rest} bits of {path} fill no frame, and are left out.", err=True)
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


@click.command()
@click.option(
    "--family", type=click.Choice(list(FAMILIES), False), default="ranked", show_default=True
)
@click.option("--source-length", type=int, help="User bits in a frame.")
@click.option("--channel-length", type=int, help="Channel uses in a frame.")
@click.option("--compressed-length", type=int, help="Compressed bits, with the CRC.")
@click.option("--p", type=float, help="The probability of a 1.")
@click.option("--q", type=float, help="The crossover probability of side information.")
@click.option("--design-esn0", type=float, metavar="DB", help="The Es/N0 to design for.")
@click.option("--crc", type=int, help="The CRC's width in bits, or 0.")
@click.option("--channel-crc", type=int, help="The width of a CRC of the compressed bits.")
@click.option("--polynomial", help="A PAC convolution, such as 1011011.")
@click.option("--construction", help="gaussian, density-evolution, reed-muller or joint.")
@click.option("--systematic", is_flag=True, default=None, help="A systematic channel code.")
@click.option("--set", "pairs", multiple=True, metavar="NAME=JSON", help="Any other keyword.")
@click.option(
    "--sample",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Learn a ranked code from the frames in this file.",
)
@click.option("--packed/--unpacked", default=None, help="Eight bits to a byte (usual), or one.")
@click.option("--search", is_flag=True, help="Simulate to find the best rate and CRC split.")
@click.option(
    "--frames", type=Count(), default=10**5, help="For each try of --search.  [default: 1e5]"
)
@click.option("--fer", type=float, help="Measure the SNR for this FER. [with --sample: 0.01]")
@click.option("--workers", type=click.IntRange(min=1), help="Processes for simulating.")
@click.option("--output", "-o", type=click.Path(path_type=Path), required=True, help="Code file.")
@click.option("--force", is_flag=True, help="Overwrite the output.")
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
    """
    keywords = {name: value for name, value in given.items() if value is not None}
    extra = parse_pairs("--set", pairs)
    for name in extra.keys() & keywords.keys():
        raise ValueError(f"{name} is given twice, as an option and with --set")
    keywords |= extra | ({"sample": None} if sample else {})
    _check_keywords(family, keywords)
    if search and (family not in ("dpolar", "pac") or "design_esn0" not in keywords):
        raise ValueError("--search needs --design-esn0, and --family dpolar or pac")
    if fer is not None and family in ("source", "djscc"):
        raise ValueError(f"--fer is {fer}, but must be left out for a {family} code: use sim")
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
    code = FAMILIES[family](**keywords)
    if search:
        usual = ((8, 0), (0, 0), (0, 8))
        fixed = (keywords.get("crc", 0), keywords.get("channel_crc", 0))
        splits = [fixed] if keywords.keys() & {"crc", "channel_crc"} else usual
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
