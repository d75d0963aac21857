"""`gr_jscc`. Each public module of this package holds one `command`, and is named after it."""

import importlib
import pkgutil
from typing import Any

import click

from .. import __version__


class _Commands(click.Group):
    """Imports only the command that runs, and reports bad input without a traceback."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(m.name for m in pkgutil.iter_modules(__path__) if not m.name.startswith("_"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f".{cmd_name}", __name__).command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # Click ends quietly when the reader has gone
        except (ValueError, TypeError, OSError, ModuleNotFoundError) as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="gr_jscc")
def gr_jscc() -> None:
    """Joint source-channel coding for GNU Radio."""


def main() -> None:
    gr_jscc(prog_name="gr_jscc")
