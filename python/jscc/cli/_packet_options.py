"""What `send` and `listen` share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from .._io.kiss_server import KissServer, serve_kiss
from .._messages.code import MessageCode
from .._messages.lookup import find_any_code
from ._options import Decorator, code_option, note, only_with, several


def packet_options(kiss_help: str) -> Decorator:
    return several(
        code_option("A message code's file, from `gr_jscc learn`.", required=True),
        click.option("--kiss-port", type=click.IntRange(0, 65535), metavar="PORT", help=kiss_help),
        click.option(
            "--kiss-host",
            default="127.0.0.1",
            show_default=True,
            metavar="ADDRESS",
            help="Where that port is open. It has no password.",
        ),
    )


def find_message_code(name: str) -> MessageCode:
    if not isinstance(code := find_any_code(name), MessageCode):
        raise ValueError(
            f"--code is {name}, but must be a message code, which `gr_jscc learn` makes. "
            "`gr_jscc tx` and `rx` take codes for frames"
        )
    return code


@contextmanager
def kiss_modem(
    host: str, port: int | None, take: Callable[[bytes], None]
) -> Iterator[KissServer | None]:
    if port is None:
        only_with("--kiss-port", "kiss_host")
        yield None
        return
    with serve_kiss(host, port, take, note) as server:
        click.echo(f"Serving KISS on port {server.server_address[1]} of {host}.", err=True)
        yield server
