"""The test pattern, and the count of its errors."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import count

import numpy as np

from .._codes.code import Code, single_source, source_model
from .._codes.source_models import Bernoulli, SingleSource, from_keywords
from .._support.arrays import Bits
from .._support.checks import real, whole
from .flowgraphs import Frame

_MAX_DRAWN_GAP = 20_000


def _released_model(code: Code) -> SingleSource:
    """Recordings fix this rule for ever, though it takes a side_distribution for uniform bits."""
    names = ("p", "weight_distribution", "mask")
    keywords = {name: value for name, value in code.parameters.items() if name in names}
    model = from_keywords(code.source_length, {"p": 0.5} | keywords)
    assert isinstance(model, SingleSource)
    return model


class Pattern:
    """Frames that depend only on the seed and their number, so that a receiver may join late."""

    def __init__(
        self, code: Code, seed: int, p: float | None = None, *, own_model: bool = False
    ) -> None:
        self.length = code.source_length
        self.seed = whole("--seed", seed, 0)
        self.model: SingleSource
        if p is not None:
            self.model = Bernoulli(self.length, real("--p", p, 0, 1))
        else:
            self.model = single_source(code) if own_model else _released_model(code)

    def follows(self, code: Code) -> bool:
        """Whether the simulator would send the same kind of frames."""
        return "side_distribution" not in code.parameters or source_model(code).p == self.model.p

    def frame(self, number: int) -> Bits:
        # NumPy promises the raw output of a bit generator, but not that of its distributions.
        generator = np.random.Philox(key=self.seed, counter=number << 64)
        words = generator.random_raw(self.model.uniforms)
        return self.model.from_uniforms((words >> np.uint64(32)) / 2**32)

    def frames(self, total: int | None) -> Iterator[Bits]:
        return map(self.frame, count() if total is None else range(total))


class Tally:
    """Counts from the first frame that arrives, or `expected` frames from number 0.

    The receiver says which frames were lost. Their numbers may go back or jump.
    """

    def __init__(self, pattern: Pattern, expected: int | None) -> None:
        self._pattern, self._expected = pattern, expected
        self._next = 0
        self._esn0_sum = 0.0
        self.counts: Counter[str] = Counter()
        """The fields of a `sim.Point`."""

    @property
    def complete(self) -> bool:
        return self._expected in (self._next, self.counts["frames"])

    @property
    def received(self) -> int:
        return self.counts["frames"] - self.counts["lost_frames"]

    @property
    def esn0(self) -> float:
        """The mean estimate over the frames that were received, in dB."""
        return 10 * math.log10(self._esn0_sum / self.received) if self.received else math.nan

    def add(self, frame: Frame) -> None:
        if self._expected is not None and frame.number >= self._expected:
            return  # a stray header, or another transmitter
        if self._expected is not None and not self.counts["frames"]:
            self.lose(range(frame.number))
        if self.complete:
            return
        errors = int(np.count_nonzero(frame.bits != self._pattern.frame(frame.number)))
        self._esn0_sum += 10 ** (frame.esn0 / 10)
        self._count(1, errors, wrong=errors > 0, undetected_errors=errors > 0 and frame.ok)
        self._next = frame.number + 1

    def finish(self) -> None:
        """Counts the expected frames that never came."""
        if self._expected is not None:
            self.lose(range(self._next, self._expected))

    def lose(self, lost: range) -> None:
        """Counts frames that did not arrive. Their bits count as all 0."""
        if self._expected is not None:
            room = self._expected - self.counts["frames"]
            lost = range(lost.start, min(lost.stop, self._expected))[:room]
        if self.complete or not lost:
            return
        self._next = lost.stop
        for number in lost[:_MAX_DRAWN_GAP]:
            self._count(1, int(self._pattern.frame(number).sum()), wrong=True, lost_frames=1)
        if rest := len(lost[_MAX_DRAWN_GAP:]):  # drawing them all would stall the receiver
            self._count(rest, self._pattern.model.mean_ones, wrong=True, lost_frames=rest)

    def _count(self, frames: int, errors_each: float, *, wrong: bool, **more: int) -> None:
        self.counts.update(
            frames=frames,
            frame_errors=frames * wrong,
            bit_errors=round(frames * errors_each),
            bit_errors_squared=round(frames * errors_each**2),
            **{name: int(value) for name, value in more.items()},
        )
