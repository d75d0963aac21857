"""The ranked code, for sparse frames."""

from typing import Any, ClassVar

from numpy.typing import ArrayLike

from .code import Code, Indices, constructor, make_code
from .sample import learn_weights


def _learn(keywords: dict[str, Any], source_length: int) -> dict[str, Any]:
    """Puts what a sample teaches in the place of `sample`."""
    rest = {name: value for name, value in keywords.items() if name != "sample"}
    if keywords.get("sample") is None:
        return rest
    for name in ("p", "weight_distribution", "mask"):
        if rest.get(name) is not None:
            raise ValueError(f"{name} is given, but must be left out beside sample")
    return rest | learn_weights(keywords["sample"], source_length)


class _RankedCode(Code, family="ranked"):
    _displaces: ClassVar = {"positions": ("construction",)}

    def redesign(self, **changes: Any) -> Code:
        """As `Code.redesign`. A `sample`, or a `p` alone, replaces the whole source model."""
        changes = _learn(changes, changes.get("source_length", self.source_length))
        if changes.get("weight_distribution") is not None:
            changes = {"p": None} | changes  # it described the old model's data
        elif changes.get("p") is not None or "weight_distribution" in changes:
            changes = {"weight_distribution": None, "mask": None} | changes
        return super().redesign(**changes)


@constructor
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
    design_list_size: int | None = None,
) -> Code:
    """The ranked code: the recommended one for sparse frames. Its rate adapts to each frame.

    It represents every block if channel_length is at least source_length + crc. Otherwise
    `encode` raises `UnrepresentableError` for a block that is too dense.

    Args:
        source_length: bits in a frame; any number up to 16384.
        p: the probability of a 1, for independent bits.
        sample: in place of `p`, your own frames, of shape (..., source_length). The code learns
            the distribution of their weights, and a mask of the bits that are usually 1.
        weight_distribution: in place of `sample`, the probability of each weight from 0 to
            source_length, after the bits in `mask` are inverted.
        positions: your own bit channels for the rank's digits, lowest first, and then the CRC.
        design_list_size: if given, the recommended decoder is `adaptive-scl` with up to so many
            paths. It changes nothing that is sent.

    The other keywords are as in `polar_code`; `design_esn0` is in dB.
    """
    keywords = _learn(dict(locals()), source_length)
    if keywords["weight_distribution"] is None:
        if p is None:
            raise ValueError("p and sample are both missing, but one must describe the source")
        if mask is not None:
            raise ValueError("mask is given, so weight_distribution must be given too")
    return make_code("ranked", keywords)
