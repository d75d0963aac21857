"""The ranked code, for sparse frames."""

from numpy.typing import ArrayLike

from .code import Code, Indices, make_code
from .sample import learn_weights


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
        keywords |= learn_weights(sample, source_length)
    elif p is None and weight_distribution is None:
        raise ValueError("p and sample are both missing, but one must describe the source")
    elif mask is not None and weight_distribution is None:
        raise ValueError("mask is given, so weight_distribution must be given too")
    return make_code("ranked", keywords)
