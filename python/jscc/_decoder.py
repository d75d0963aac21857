"""Decoders and their results."""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Bits, Llrs, as_llrs

if TYPE_CHECKING:
    from ._code import Code


@dataclass(frozen=True, eq=False)
class Result:
    """Decoded frames. Every field has the leading shape (...) of the decoder's input."""

    bits: Bits
    """The source bits, shape (..., source_length). The best guess, even where `ok` is false."""
    ok: NDArray[np.bool_]
    """Whether the frame passed the code's check. Always true for a code with no CRC."""
    metric: NDArray[np.float32]
    """−ln of the chosen path's probability, in nats. NaN for belief propagation."""
    list_size: NDArray[np.int32]
    """The list size that gave the answer. 0 for belief propagation."""
    iterations: NDArray[np.int32]
    """The iterations that belief propagation used. 0 for a list decoder."""
    llr: Llrs | None = None
    """With `soft=True`, the LLRs of the source bits. Positive means 1."""


def decode_frames(
    handle: _core.Decoder, llr: Llrs, side: Llrs | None = None, soft: bool = False
) -> Result:
    batch = llr.shape[:-1]
    bits, ok, metric, list_size, iterations, soft_llr = handle.decode(llr, side, soft)
    return Result(
        bits=bits.reshape(*batch, bits.shape[-1]),
        # [()] gives a scalar for a single frame.
        ok=ok.reshape(batch)[()],
        metric=metric.reshape(batch)[()],
        list_size=list_size.reshape(batch)[()],
        iterations=iterations.reshape(batch)[()],
        llr=soft_llr.reshape(*batch, bits.shape[-1]) if soft else None,
    )


class Decoder:
    """An immutable decoder, made by `Code.decoder`. Threads and blocks may share it."""

    def __init__(self, handle: _core.Decoder, code: "Code") -> None:
        self._handle = handle
        self._code = code

    @property
    def code(self) -> "Code":
        """The code that it decodes."""
        return self._code

    @property
    def name(self) -> str:
        """The name that `Code.decoder` takes."""
        return self._handle.name

    @property
    def options(self) -> dict[str, Any]:
        """Every option, defaults included: `code.decoder(name, **options)` makes it again."""
        return dict(json.loads(self._handle.options))

    @property
    def accepts_side(self) -> bool:
        """Whether `decode` takes `side`."""
        return self._handle.accepts_side

    @property
    def workspace_bytes(self) -> int:
        """The memory that each concurrent caller holds."""
        return self._handle.workspace_bytes

    def decode(
        self, llr: ArrayLike, *, side: ArrayLike | None = None, soft: bool = False
    ) -> Result:
        """Decodes frames, with the GIL released.

        Args:
            llr: ln P(y | 1) / P(y | 0), shape (..., channel_length). Positive means 1, an
                infinite value a certain bit, and NaN an unknown one. The scale matters.
            side: the same ratio for an observation of each source bit, shape
                (..., source_length). The decoder adds the prior, so zeros mean none.
            soft: also return the source bits' LLRs. Belief propagation only.
        """
        channel = as_llrs("llr", llr, self.code.channel_length)
        if side is None:
            return decode_frames(self._handle, channel, None, soft)
        observed = as_llrs("side", side, self.code.source_length)
        if observed.shape[:-1] != channel.shape[:-1]:
            allowed = (*channel.shape[:-1], self.code.source_length)
            raise ValueError(f"side has shape {observed.shape}, but must have shape {allowed}")
        return decode_frames(self._handle, channel, observed, soft)

    def __reduce__(self) -> tuple[Any, ...]:
        return _remake, (self.code, self.name, self.options)

    def __repr__(self) -> str:
        return f"<{self.name} decoder of {self.code!r}>"


def simd_target() -> str:
    """The instruction set that a new decoder would use, such as "AVX2". GR_JSCC_SIMD forces one."""
    return _core.simd_target()


def simd_targets() -> list[str]:
    """The instruction sets that this processor can run, the best first."""
    return _core.simd_targets()


def _remake(code: "Code", name: str, options: dict[str, Any]) -> Decoder:
    return code.decoder(name, **options)
