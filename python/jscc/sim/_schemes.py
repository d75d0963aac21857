"""What the simulator runs: a code with its decoder, or a baseline that is not a code."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._codes.code import Decoder, for_true_llrs, source_model
from .._codes.djscc import DistributedDecoder
from .._codes.result import Result
from .._codes.source_models import Bernoulli, SourceModel, from_keywords, side_channel
from .._core import version as __version__
from .._support.arrays import Bits, Llrs
from .._support.checks import whole
from .._support.keywords import to_json


class Scheme(ABC):
    """The two ends of a link. Threads share a scheme, and a cluster needs to pickle it.

    Lists have one entry for each source. `parameters` holds all that decides the results, and
    the source model: "p" (0.5 if absent), "q" or "side_distribution" for side information, or
    "distribution" for several sources.
    """

    fingerprint: str = ""
    """Identifies the encoder in a result file."""
    decoder_name: str = ""
    """Names the decoder in a result file."""
    options: Mapping[str, Any] = {}
    """The decoder's options, for a result file."""

    def __init__(
        self, family: str, source_length: int, channel_lengths: Sequence[int], **parameters: Any
    ) -> None:
        self.family = family
        self.source_length = whole("source_length", source_length, 1, 2**20)
        self.channel_lengths = [whole("channel_lengths", n, 1, 2**20) for n in channel_lengths]
        self.parameters = parameters

    @abstractmethod
    def encode(self, bits: Bits, source: int) -> Bits:
        """Encodes one source: (frames, source_length) to (frames, channel_lengths[source]).

        It raises `UnrepresentableError` if it cannot represent some frame, which then counts as
        lost. So does a frame that raises any other ValueError, but with a warning.
        """

    @abstractmethod
    def decode(self, llr: list[Llrs], side: Llrs | None) -> list[Result]:
        """Decodes LLRs of shape (frames, channel_lengths[i]) for each source i. Positive means 1.

        `side` is None, or side LLRs of shape (frames, source_length).
        """

    def _source_model(self) -> SourceModel:
        stated = from_keywords(self.source_length, self.parameters)
        return stated or Bernoulli(self.source_length, 0.5, side_channel(self.parameters))


def plain_result(bits: ArrayLike, ok: ArrayLike = True) -> Result:
    """The result of a decoder with no list and no iterations, for (frames, source_length) bits."""
    array = np.asarray(bits, np.uint8)
    zeros = np.zeros(len(array), np.int32)
    unknown = np.full(len(array), np.nan, np.float32)
    passed = np.broadcast_to(np.asarray(ok, bool), len(array))
    return Result(array, passed, unknown, zeros, zeros, error_probability=unknown)


class Uncoded(Scheme):
    """Plain BPSK with hard decisions, in frames of `length` bits."""

    def __init__(self, length: int = 1000) -> None:
        length = whole("length", length, 1, 2**20)
        super().__init__("uncoded", length, [length])

    def encode(self, bits: Bits, source: int) -> Bits:
        return bits

    def decode(self, llr: list[Llrs], side: Llrs | None) -> list[Result]:
        return [plain_result(llr[0] > 0)]


class Coded(Scheme):
    """Any code of this package, with a decoder. One that has an `esn0` option is given it."""

    def __init__(
        self, code: Any, name: str | None, options: Mapping[str, Any], esn0: float | None = None
    ) -> None:
        self.code, self._encoders = code, code.encoders
        lengths = [encoder.channel_length for encoder in self._encoders]
        super().__init__(code.family, self._encoders[0].source_length, lengths)
        self.parameters = code.parameters
        self.fingerprint = code.fingerprint
        if not code.has_channel_code:
            if name not in (None, "decompress") or set(options) - {"list_size"}:
                raise ValueError(
                    f"decoder is {name!r} with {dict(options)}, but a source code takes only "
                    "list_size"
                )
            self.decoder_name = "decompress"
            self.options = {"list_size": 32, **options}
            code.decompress(np.zeros(lengths, np.uint8), **self.options)  # checks the option
            return
        self._decoder = code.decoder(name, **options)
        if esn0 is not None and "esn0" in self._decoder.options and options.get("esn0") is None:
            self._decoder = code.decoder(name, **{**options, "esn0": esn0})
        for_true_llrs(self._decoder)
        self.decoder_name, self.options = self._decoder.name, self._decoder.options

    def _source_model(self) -> SourceModel:
        return source_model(self.code)

    def encode(self, bits: Bits, source: int) -> Bits:
        sent: Bits = self._encoders[source].encode(bits)
        return sent

    def decode(self, llr: list[Llrs], side: Llrs | None) -> list[Result]:
        if not self.code.has_channel_code:
            return [self.code.decompress(llr[0] > 0, **self.options)]
        if isinstance(self._decoder, DistributedDecoder):
            return list(self._decoder.decode(llr))
        return [self._decoder.decode(llr[0], side=side)]


def digest(data: bytes) -> str:
    return f"sha256:{hashlib.sha256(data).hexdigest()[:16]}"


def _summary(values: Mapping[str, Any]) -> str:
    """JSON that fits a spreadsheet's cell: a long value is replaced by its hash."""
    texts = {k: json.dumps(v, sort_keys=True) for k, v in json.loads(to_json(values)).items()}
    short = {k: json.loads(v) if len(v) < 2000 else digest(v.encode()) for k, v in texts.items()}
    return json.dumps(short, sort_keys=True)


def describe(subject: Decoder | Scheme, source: int = 0) -> dict[str, Any]:
    """The fields of a `Point` that describe a decoder and its code, or a scheme."""
    if not isinstance(subject, Scheme):
        subject = Coded(subject.code, subject.name, subject.options)
    weights = {k: v for k, v in subject.options.items() if k.startswith("weights") and v}
    return {
        "source_index": source,
        "family": subject.family,
        "source_length": subject.source_length,
        "channel_length": subject.channel_lengths[source],
        "parameters": _summary(subject.parameters),
        "fingerprint": subject.fingerprint,
        "decoder": subject.decoder_name,
        "decoder_options": _summary(subject.options),
        "weights_hash": digest(_summary(weights).encode()) if weights else "",
        "version": f"gr-jscc {__version__}",
    }
