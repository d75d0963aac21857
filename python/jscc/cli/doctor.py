"""`gr_jscc doctor`. The work is in `_install/doctor`, which also runs without this package."""

import click

from .._install.doctor import HELP, OPTIONS, examine


@click.command(help=HELP)
@click.option("--python", help=OPTIONS["--python"])
@click.option("--driver", help=OPTIONS["--driver"])
def command(python: str | None, driver: str | None) -> None:
    raise SystemExit(examine(python, driver))
