"""The double PAC code."""

from .code import Code, Indices, constructor, make_code


@constructor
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
