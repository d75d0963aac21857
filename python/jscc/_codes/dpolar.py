"""The double polar code."""

from .code import Code, Indices, constructor, make_code


@constructor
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
