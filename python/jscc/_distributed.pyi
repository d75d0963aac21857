from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from . import _core
from ._support.arrays import Bits, Llrs

def codes(code: _core.Code) -> list[_core.Code]: ...
def decode_sources(
    decoder: _core.Decoder, llr: list[Llrs], frames: int
) -> tuple[Bits, NDArray[Any]]: ...
def predict(parameters: str, progress: Callable[[int, int], object]) -> tuple[float, float]: ...
