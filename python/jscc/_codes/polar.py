"""The polar and PAC channel codes."""

from .code import Code, Indices, constructor, make_code
from .source_models import Bernoulli, SourceModel


class _PolarCode(Code, family="polar"):
    def _source_model(self) -> SourceModel:
        return Bernoulli(self.source_length, 0.5)


@constructor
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
