"""Finds the usual faults of an installation, with one module for each thing that it examines.

`gr_jscc doctor` loads this folder by its path, so it imports only itself and the standard library.
"""

from .command import HELP, OPTIONS, examine, main

__all__ = ["HELP", "OPTIONS", "examine", "main"]
