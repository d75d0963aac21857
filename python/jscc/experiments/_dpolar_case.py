"""The D-Polar codes of Dong et al. and Yu et al., which are designed at each Eb/N0."""

import math
from collections.abc import Sequence
from typing import Any

from .._codes.code import Code
from .._codes.dpolar import dpolar_code
from ..sim.toolkit import Link, link
from ._declarations import Curve


def design(
    ebn0: float, length: int, kept: int, p: float, systematic: bool = False, **source_set: Any
) -> tuple[Code, float]:
    """The code, and its Es/N0 in dB."""
    uses = 256 if length == 128 else 1024
    esn0 = round(ebn0 + 10 * math.log10(length / uses), 6)
    code = dpolar_code(
        source_length=length,
        channel_length=uses,
        compressed_length=kept,
        p=p,
        design_esn0=esn0,
        systematic=systematic,
        **source_set,
    )
    return code, esn0


def list_curve(
    label: str,
    ebn0: Sequence[float],
    *,
    decoder: str = "scl",
    size: int = 32,
    length: int = 512,
    kept: int = 307,
    p: float = 0.07,
    **source_set: Any,
) -> Curve:
    def at(x: float) -> Link:
        return link(*design(x, length, kept, p, **source_set), decoder, list_size=size)

    return Curve(label, at, ebn0)
