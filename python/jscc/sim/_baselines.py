"""Separate source and channel coding, to compare joint codes with."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from .. import limits
from .._codes.code import Code
from .._codes.polar import polar_code
from .._codes.result import Result
from .._support.arrays import Bits, Llrs
from ._compressors import Arithmetic, Enumerative
from ._link import link
from ._pool import open_pool
from ._schemes import Scheme, plain_result
from ._search import SEARCH_SEED, descend, measure, search_step
from ._sweep import Stop

_USUAL_GAP_DB = 0.3  # a guess at a good code's gap to the limit, which only starts the search
_CRC_ROOM = 16  # channel uses kept free for the CRC that a design adds


class Compression(Scheme):
    """A classic compressor alone."""

    def __init__(self, compressor: Arithmetic | Enumerative) -> None:
        super().__init__(compressor.name, compressor.length, [compressor.kept], p=compressor.p)
        self._compressor = compressor

    def encode(self, bits: Bits, source: int) -> Bits:
        return self._compressor.compress(bits)

    def decode(self, llr: list[Llrs], side: Llrs | None) -> list[Result]:
        return [plain_result(self._compressor.decompress((llr[0] > 0).view("uint8")))]


class Separate(Scheme):
    """The best fixed-length compressor, then a channel code that knows nothing of the source."""

    def __init__(self, source_length: int, p: float, channel_code: Code, **options: Any) -> None:
        lengths = [channel_code.channel_length]
        super().__init__("separate", source_length, lengths, p=p, code=channel_code.parameters)
        self._compressor = Enumerative(source_length, channel_code.source_length, p)
        self._decoder = channel_code.decoder("scl", **options)
        self.fingerprint = channel_code.fingerprint
        self.decoder_name, self.options = self._decoder.name, self._decoder.options

    def encode(self, bits: Bits, source: int) -> Bits:
        return self._decoder.code.encode(self._compressor.compress(bits))

    def decode(self, llr: list[Llrs], side: Llrs | None) -> list[Result]:
        found = self._decoder.decode(llr[0])
        bits = self._compressor.decompress(found.bits)
        return [replace(found, bits=bits)]


def best_separate(
    source_length: int,
    channel_length: int,
    p: float,
    esn0: float,
    designs: Iterable[Mapping[str, Any]],
    stop: Stop,
    **options: Any,
) -> Separate:
    """The separate scheme with the best rate and the best of some `polar_code` keywords."""
    lengths = range(
        1, min(source_length, channel_length - _CRC_ROOM), search_step(source_length) // 2 or 1
    )
    tried: list[tuple[float, Code]] = []

    def source_error(kept: int) -> float:
        model: dict[str, Any] = {"p": p, "channel": "noiseless", "bound": "optimal"}
        return limits.frame_error_rate(source_length=source_length, channel_length=kept, **model)

    def predicted(kept: int) -> float:
        return source_error(kept) + limits.frame_error_rate(
            source_length=kept, channel_length=channel_length, esn0=esn0 - _USUAL_GAP_DB
        )

    def try_design(design: Mapping[str, Any], start: int) -> int:
        def error_rate(kept: int) -> float:
            code = polar_code(source_length=kept, channel_length=channel_length, **design)
            point = measure(link(code, esn0, "scl", seed=SEARCH_SEED, options=options), stop, pool)
            # Half an error keeps a run with none from passing for a perfect code.
            tried.append((source_error(kept) + (point.frame_errors + 0.5) / point.frames, code))
            return tried[-1][0]

        return descend(lengths, start, error_rate)[1]

    with open_pool() as pool:
        start = min(lengths, key=predicted)
        for design in designs:
            start = try_design(design, start)
    return Separate(source_length, p, min(tried, key=lambda pair: pair[0])[1], **options)
