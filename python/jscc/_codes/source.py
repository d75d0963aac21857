"""Fixed-length compression, with no channel code."""

from functools import lru_cache
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._support.arrays import Bits, as_bits
from .._support.checks import whole
from .code import Code, Indices, constructor, make_code
from .result import Result


class SourceCode(Code, family="source"):
    """Fixed-length compression. Its `channel_length` is the compressed length."""

    _displaces: ClassVar = {"high_entropy_set": ("construction", "min_row_weight")}

    @property
    def has_channel_code(self) -> bool:
        """False: its output goes over a noiseless channel."""
        return False

    @property
    def compressed_length(self) -> int:
        """Bits in a compressed frame, with the CRC."""
        return self.channel_length

    def compress(self, bits: ArrayLike) -> Bits:
        """Compresses bits of shape (..., source_length) to (..., compressed_length)."""
        return self.encode(bits)

    def decompress(self, bits: ArrayLike, list_size: int = 32) -> Result:
        """Finds the likeliest blocks for compressed bits of shape (..., compressed_length).

        A block that is too dense comes back wrong. Only a CRC notices that, and clears `ok`.
        """
        signs = as_bits("bits", bits, self.compressed_length) * np.float32(2) - np.float32(1)
        decoder = _decompressor(self._handle, whole("list_size", list_size, 1, 8192))
        return Result(*decoder.decode(signs, None, False))


_decompressor = lru_cache(maxsize=4)(_core.make_decompressor)


@constructor
def source_code(
    *,
    source_length: int,
    p: float,
    compressed_length: int | None = None,
    crc: int = 0,
    polynomial: str = "1",
    construction: str | None = None,
    min_row_weight: int | None = None,
    high_entropy_set: Indices = None,
) -> SourceCode:
    """Polar or PAC compression of independent bits, with no channel code.

    Args:
        source_length: bits in a block; a power of two.
        p: the probability of a 1.
        compressed_length: bits in a compressed block, with the CRC. By default, enough that SC
            decompression would fail on about 2% of blocks, and a list on almost none.
        crc: the width of a CRC of v = s·G, from 0 to 32.
        polynomial: a PAC convolution as zeros and ones, c₀ first, such as "110101101011".
        construction: "density-evolution" (the default) or "gaussian".
        min_row_weight: drop only rows of at least this weight. Light rows cause an error floor.
            By default it is chosen from the other parameters; 1 turns the rule off.
        high_entropy_set: your own compressed_length − crc indices to keep, from 0.
    """
    return SourceCode(make_code("source", locals())._handle)
