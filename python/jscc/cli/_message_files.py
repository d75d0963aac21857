"""Reads the messages that a command is given, and says what it took each file for."""

import click

from .._io.files import PathLike
from .._io.message_file import read_messages


def read_message_files(paths: tuple[PathLike, ...], message_format: str | None) -> list[bytes]:
    messages = []
    for path in paths:
        found = read_messages(path, message_format)
        click.echo(f"{click.format_filename(path)}: {found.description}")
        messages += found.messages
    return messages
