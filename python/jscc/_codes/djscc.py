"""Distributed codes: correlated sources with an encoder each, and one joint decoder."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _distributed
from .._support.arrays import Bits, as_llrs
from .code import Code, Decoder, constructor, make_code, wrap
from .result import Result
from .source_models import SourceModel

# Frames in one compiled call, so that Ctrl-C is heard between two.
_SLICE = 1024


def _one_for_each(name: str, arrays: Any, count: int) -> list[Any]:
    wanted = f"a list of {count} arrays, one for each source"
    if not isinstance(arrays, Sequence) and np.ndim(arrays) < 2:
        raise TypeError(f"{name} has shape {np.shape(arrays)}, but must be {wanted}")
    if len(arrays) != count:
        raise ValueError(f"{name} has {len(arrays)} entries, but must be {wanted}")
    return list(arrays)


class DistributedDecoder(Decoder):
    """Decodes the sources in turn, each with those before it as side information.

    A source that fails its CRC counts as unknown to those after it.
    """

    def decode(self, llr: Sequence[ArrayLike]) -> list[Result]:  # type: ignore[override]
        """Decodes LLRs of shape (..., channel_lengths[i]) for each source i. Positive means 1."""
        lengths = self.code.parameters["channel_lengths"]
        given = _one_for_each("llr", llr, len(lengths))
        arrays = [as_llrs(f"llr[{i}]", given[i], n) for i, n in enumerate(lengths)]
        batch = arrays[0].shape[:-1]
        for i, array in enumerate(arrays):
            if array.shape[:-1] != batch:
                raise ValueError(
                    f"llr[{i}] has shape {array.shape}, but must have shape "
                    f"{(*batch, lengths[i])}: every source needs as many frames as llr[0]"
                )
        rows = [array.reshape(-1, array.shape[-1]) for array in arrays]
        slices = (
            [r[i : i + _SLICE] for r in rows] for i in range(0, math.prod(batch) or 1, _SLICE)
        )
        found = [_distributed.decode_sources(self._handle, part, len(part[0])) for part in slices]
        self._pass_on_warning()
        bits, reports = (np.concatenate(parts, axis=1) for parts in zip(*found, strict=True))
        return [
            Result(
                bits=own.reshape(*batch, self.code.source_length),
                # [()] gives a scalar for a single frame.
                **{name: said[name].reshape(batch).copy()[()] for name in said.dtype.names},
            )
            for own, said in zip(bits, reports, strict=True)
        ]


class DistributedCode(Code, family="djscc"):
    """`source_length` is that of each source, and `channel_length` the sum over the channels."""

    @property
    def codes(self) -> list[Code]:
        """An ordinary code for each source. It is all that this source's encoder needs."""
        return [wrap(handle) for handle in _distributed.codes(self._handle)]

    @property
    def encoders(self) -> list[Code]:
        """The same as `codes`."""
        return self.codes

    @property
    def channel_lengths(self) -> list[int]:
        """Each source's channel uses in a frame."""
        return [code.channel_length for code in self.codes]

    def encode(self, bits: Sequence[ArrayLike]) -> list[Bits]:  # type: ignore[override]
        """Encodes bits of shape (..., source_length) for each source, with `codes[i].encode`."""
        given = _one_for_each("bits", bits, len(self.codes))
        return [code.encode(own) for code, own in zip(self.codes, given, strict=True)]

    def decoder(self, name: str | None = None, **options: Any) -> DistributedDecoder:
        """Makes the joint decoder: "scl" or "adaptive-scl", with `list_size`."""
        return DistributedDecoder(super().decoder(name, **options)._handle, self)

    def redesign(self, **changes: Any) -> "DistributedCode":
        """As `Code.redesign`. A single `order` ends time sharing, and so drops `share`."""
        if "order" in changes and np.array(changes["order"], object).ndim < 2:
            changes = {"share": None} | changes
        return DistributedCode(super().redesign(**changes)._handle)

    def __repr__(self) -> str:
        lengths = f"{len(self.codes)} x {self.source_length} -> {self.channel_lengths}"
        return f"<djscc code {lengths}, {self.fingerprint}>"


class _TimeSharedCode(Code, family="qspc-pair"):
    def _source_model(self) -> SourceModel:
        raise ValueError(
            "code is one source of a time-shared code, but must be the whole djscc code"
        )


@constructor
def djscc_code(
    *,
    source_length: int,
    channel_lengths: Sequence[int],
    distribution: ArrayLike,
    design_esn0: float | Sequence[float] | None = None,
    crc: int = 0,
    order: Sequence[int] | Sequence[Sequence[int]] | None = None,
    share: float | None = None,
    kernel: ArrayLike | None = None,
) -> DistributedCode:
    """A code for correlated sources that cannot hear each other: one `qspc_code` for each.

    Args:
        source_length: bits of each source in a frame, without the CRC.
        channel_lengths: each source's channel uses in a frame. `RateRegion` gives their limits.
        distribution: the joint pmf of one bit of each source, of shape 2 × ... × 2, for up to 16
            sources. `estimate_distribution` finds it from data.
        design_esn0: in dB, as in `qspc_code`; one value, or one for each channel.
        crc: the width of each source's CRC. Without one, a wrong source misleads later ones.
        order: the sources' indices from 0, in decoding order; by default rising. A list of two
            orders shares the frame between them.
        share: with two orders, the fraction of each source's bits that the first takes; by
            default 0.5. Channel uses are split in proportion to the bits that each part carries.
        kernel: as in `qspc_code`.
    """
    return DistributedCode(make_code("djscc", locals())._handle)
