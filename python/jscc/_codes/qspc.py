"""Quasi-uniform systematic polar codes, for one source with side information or for several."""

import json
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, NamedTuple

from numpy.typing import ArrayLike

from .. import _distributed
from .._support.keywords import to_json
from .code import Code, constructor, make_code

Progress = bool | Callable[[int, int], object]


class Prediction(NamedTuple):
    """Frame error rates of SC decoding, which is a list size of 1."""

    fer: float
    """By density evolution: 1 − Π(1 − Pe) over the information set."""
    upper_bound: float
    """Tal and Vardy's: the same with Z/2 for Pe, where Z is a Bhattacharyya parameter."""


class QspcCode(Code, family="qspc"):
    """A code that sends only parity bits, and decodes with side information or a prior."""

    _displaces: ClassVar = {
        "information_set": ("construction",),
        "side_distribution": ("p", "q"),
    }

    @property
    def information_set(self) -> list[int]:
        """The bit channels of the mother code that the decoder decides, in rising order."""
        return list(json.loads(self.to_json())["information_set"])

    def predict(self, esn0: float | None = None, *, progress: Progress = False) -> Prediction:
        """This code's SC error rates at Es/N0 in dB; by default at its design SNR."""
        keywords = self.parameters | {"construction": None, "information_set": self.information_set}
        if esn0 is not None:
            keywords["design_esn0"] = esn0
        return predict_qspc(progress=progress, **keywords)


@constructor
def qspc_code(
    *,
    source_length: int,
    channel_length: int,
    design_esn0: float | None = None,
    q: float | None = None,
    p: float | None = None,
    crc: int = 0,
    kernel: ArrayLike | None = None,
    side_distribution: ArrayLike | None = None,
    construction: str | None = None,
    information_set: Iterable[int] | None = None,
) -> QspcCode:
    """A quasi-uniform systematic polar code. The mother length and the puncturing follow.

    Args:
        source_length: user bits in a frame, without the CRC; any number.
        channel_length: parity bits that are sent; any number.
        design_esn0: the Es/N0 in dB to design for, or `math.inf` for a noiseless channel. By
            default, about where a list decoder works.
        q: the probability that a bit of the decoder's side information is wrong. With it,
            decoding needs `side`.
        p: the probability of a 1; by default 0.5.
        crc: the width of a CRC in bits, from 0 to 32.
        kernel: a polarising matrix of 0 and 1 with 2 to 4 rows. Its standard form is used.
        side_distribution: in place of p and q, the joint pmf of a source bit (the first axis)
            and of the bits that the decoder sees, of shape 2 × ... × 2.
        construction: "density-evolution" (the default) takes the bit channels with the least
            error probability, and "tal-vardy" those with the least Bhattacharyya parameter.
        information_set: your own source_length + crc indices, from 0, in natural order.
    """
    return QspcCode(make_code("qspc", locals())._handle)


def predict_qspc(*, progress: Progress = False, **keywords: Any) -> Prediction:
    """The SC error rates of `qspc_code(**keywords)` at its design SNR, in one pass.

    `progress` is True for a bar on stderr, or is called with the bit channels done and their
    number.
    """
    if progress is not True:
        return Prediction(*_distributed.predict(to_json(keywords), progress or (lambda *_: None)))
    import rich.console  # slow to import, and rarely needed
    import rich.progress

    with rich.progress.Progress(console=rich.console.Console(stderr=True)) as bar:
        task = bar.add_task("Bit channels", total=None)
        return predict_qspc(
            progress=lambda done, total: bar.update(task, completed=done, total=total), **keywords
        )
