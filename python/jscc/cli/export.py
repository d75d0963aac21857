"""`gr_jscc export`."""

from pathlib import Path

import click

from .._io.files import check_output, write_text
from .._messages.code import MessageCode
from .._messages.firmware import Firmware, export
from .._messages.lookup import find_any_code
from ._options import force_option, note, output_option
from ._tables import show, table

# Tables larger than this fill the flash of most microcontrollers.
_LARGE_MODEL = 128 << 10


def _write(folder: Path, files: dict[str, str], force: bool) -> None:
    """Checks every file first, so that a refusal leaves no mixture of two codes."""
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file, but --output must be a folder")
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        if not (folder / name).is_file() or (folder / name).read_bytes() != text.encode():
            check_output(folder / name, overwrite=force)
    for name, text in files.items():
        write_text(folder / name, text, overwrite=force)


def _report(made: Firmware) -> None:
    sizes = [
        ("the model's tables", "flash", made.model_bytes),
        ("the channel code's tables, for packets", "flash", made.code_bytes),
        ("the workspace, for packets", "RAM", made.workspace_bytes),
        ("the longest packet", "RAM", made.packet_bytes),
        ("the longest compressed message", "RAM", made.compressed_bytes),
    ]
    show(table(["what", "where", "bytes"], ([*row[:2], str(row[2])] for row in sizes)))
    shortest, longest = made.packet_symbols
    symbols = f"{shortest} to {longest}" if shortest < longest else longest
    click.echo(f"Messages have up to {made.max_length} bytes, and packets {symbols} symbols.")
    if made.model_bytes > _LARGE_MODEL:
        note("for smaller tables, learn the code again with --max-size, such as 32768.")


@click.command()
@click.argument("code")
@output_option("The folder for the files. It is made if need be.", required=True, metavar="FOLDER")
@click.option(
    "--prefix", default="jscc", show_default=True, help="Starts the names of files and functions."
)
@click.option(
    "--max-length", type=int, help="The longest message to send, in bytes. [default: the code's]"
)
@force_option("Overwrite the files.")
def command(code: str, output: Path, prefix: str, max_length: int | None, force: bool) -> None:
    """Write the sender of CODE, a message code's file, as C for a microcontroller.

    It compresses messages, or makes packets of BPSK. The files are C99 with no heap and no floating
    point, under the MIT licence. They hold the model, which can reveal its sample.

    \b
    Example:
      gr_jscc export link.json --max-length 64 -o firmware
    """
    found = find_any_code(code)
    if not isinstance(found, MessageCode):
        raise TypeError(
            f"{code} is a code for frames of bits, but must be a message code, from `gr_jscc learn`"
        )
    made = export(found, prefix, max_length)
    _write(output, made.files, force)
    click.echo(f"Wrote {', '.join(made.files)} in {click.format_filename(output)}.")
    _report(made)
    if found.model is None:
        note(f"this code has no model, so {prefix}_compress saves nothing.")
