"""`gr_jscc grc`: GNU Radio Companion, set up for this installation wherever it is."""

import os
import shutil
import site
import sys

import click

from .._install.doctor.grc import own_blocks
from .._install.doctor.subject import PACKAGE


@click.command()
@click.argument("flowgraphs", nargs=-1, type=click.Path(exists=True, dir_okay=False))
def command(flowgraphs: tuple[str, ...]) -> None:
    """Open GNU Radio Companion, with the blocks under JSCC.

    GRC by itself looks only under /usr and /usr/local. This also works from a home folder or a
    virtual environment.

    \b
    Example:
      gr_jscc grc examples/joint_vs_separate.grc
    """
    program, blocks = shutil.which("gnuradio-companion"), own_blocks()
    if program is None:
        raise FileNotFoundError("gnuradio-companion is not on PATH")
    if blocks is None:
        raise FileNotFoundError("the block definitions are gone: install gr-jscc again")
    additions = {"GRC_BLOCKS_PATH": blocks}
    if str(PACKAGE.parents[1]) not in site.getsitepackages():
        additions["PYTHONPATH"] = PACKAGE.parents[1]
    for name, folder in additions.items():
        os.environ[name] = os.pathsep.join(filter(None, [str(folder), os.environ.get(name)]))
    os.execv(sys.executable, [sys.executable, program, "--", *flowgraphs])
