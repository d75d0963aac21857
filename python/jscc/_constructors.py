"""The constructors of the polar, source, D-Polar, PAC and ranked codes.

The compiled library checks every keyword, so that C++ callers and code files get the same checks.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Bits, as_bits
from ._checks import whole
from ._code import Code, make_code
from ._decoder import Result, decode_frames
from ._sample import learn_model

Indices = Iterable[int] | None


class SourceCode(Code, family="source"):
    """Fixed-length compression. Its `channel_length` is the compressed length."""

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
        decoder = _decompressor(self._handle, whole("list_size", list_size, 1, 4096))
        return decode_frames(decoder, signs)


_decompressor = lru_cache(maxsize=4)(_core.make_decompressor)


def polar_code(
    *,
    source_length: int,
    channel_length: int,
    design_esn0: float | None = None,
    crc: int = 0,
    systematic: bool = False,
    polynomial: str = "1",
    construction: str | None = None,
    rate_matching: str | None = None,
    information_set: Indices = None,
) -> Code:
    """A polar or PAC channel code, for bits that are not compressible.

    Args:
        source_length: user bits in a frame, without the CRC.
        channel_length: channel uses in a frame; any number.
        design_esn0: the Es/N0 in dB to design for. By default, where the rate is the cutoff rate.
        crc: the width of a CRC in bits, from 0 to 32.
        systematic: the bits appear in the codeword, at the information set.
        polynomial: a PAC convolution as zeros and ones, c₀ first, such as "1011011".
        construction: "gaussian" (the default), "density-evolution" or "reed-muller".
        rate_matching: "puncture" or "shorten", for a length that is not a power of two. By
            default, the one with the lower predicted error rate.
        information_set: your own source_length + crc indices, from 0, in natural order.
    """
    return make_code("polar", locals())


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


def dpolar_code(
    *,
    source_length: int,
    channel_length: int,
    p: float,
    compressed_length: int | None = None,
    design_esn0: float | None = None,
    crc: int = 0,
    channel_crc: int = 0,
    systematic: bool = False,
    construction: str | None = None,
    source_construction: str | None = None,
    min_row_weight: int | None = None,
    high_entropy_set: Indices = None,
    information_set: Indices = None,
) -> Code:
    """A double polar code: `source_code`, then `polar_code`. Both lengths are powers of two.

    Args:
        crc: the source CRC's width. It counts inside `compressed_length`.
        channel_crc: the width of a further CRC, of the compressed bits.
        systematic: a systematic channel code, for belief propagation. J-SCL does not apply to it.
        construction: of the channel code, as in `polar_code`. Or "joint", which chooses both
            sets together, and the compressed length too unless you give it.
        source_construction: as `construction` in `source_code`.
        information_set: your own compressed_length + channel_crc indices.

    The other keywords are as in `source_code` and `polar_code`; `design_esn0` is in dB.
    """
    return make_code("dpolar", locals())


def pac_code(
    *,
    source_length: int,
    channel_length: int,
    p: float,
    compressed_length: int | None = None,
    design_esn0: float | None = None,
    crc: int = 0,
    channel_crc: int = 0,
    polynomial: str = "110101101011",
    construction: str | None = None,
    source_construction: str | None = None,
    min_row_weight: int | None = None,
    high_entropy_set: Indices = None,
    information_set: Indices = None,
) -> Code:
    """A source PAC code, then a channel PAC code. Both lengths are powers of two.

    `polynomial` is the convolution of both, as zeros and ones, c₀ first. With "1" this is
    `dpolar_code`, which describes the other keywords; `design_esn0` is in dB.
    """
    return make_code("pac", locals())


def ranked_code(
    *,
    source_length: int,
    channel_length: int,
    p: float | None = None,
    sample: ArrayLike | None = None,
    design_esn0: float | None = None,
    crc: int = 8,
    polynomial: str = "1011011",
    construction: str | None = None,
    rate_matching: str | None = None,
    weight_distribution: ArrayLike | None = None,
    mask: Indices = None,
    positions: Indices = None,
) -> Code:
    """The ranked code: the recommended one for sparse frames. Its rate adapts to each frame.

    It represents every block if channel_length is at least source_length + crc. Otherwise
    `encode` raises ValueError for a block that is too dense.

    Args:
        source_length: bits in a frame; any number up to 16384.
        p: the probability of a 1, for independent bits.
        sample: in place of `p`, your own frames, of shape (..., source_length). The code learns
            the distribution of their weights, and a mask of the bits that are usually 1.
        weight_distribution: in place of `sample`, the probability of each weight from 0 to
            source_length, after the bits in `mask` are inverted.
        positions: your own bit channels for the rank's digits, lowest first, and then the CRC.

    The other keywords are as in `polar_code`; `design_esn0` is in dB.
    """
    keywords = dict(locals())
    del keywords["sample"]
    if sample is not None:
        for name in ("p", "weight_distribution", "mask"):
            if keywords[name] is not None:
                raise ValueError(f"{name} is given, but must be left out beside sample")
        keywords |= learn_model(sample, source_length)
    elif p is None and weight_distribution is None:
        raise ValueError("p and sample are both missing, but one must describe the source")
    elif mask is not None and weight_distribution is None:
        raise ValueError("mask is given, so weight_distribution must be given too")
    return make_code("ranked", keywords)
