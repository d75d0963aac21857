"""Codes of either kind, as the command line names them."""

from pathlib import Path

from .._codes.code import Code, find_code, load_code, preset_names
from .code import MessageCode


def find_any_code(name: str) -> Code | MessageCode:
    """A preset, or a file with a code or a message code."""
    if name.lower() in preset_names() or not Path(name).exists():
        return find_code(name)
    code: Code | MessageCode = load_code(name)
    return code
