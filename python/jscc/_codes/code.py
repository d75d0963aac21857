"""Codes, which both ends of a link share, and the decoders that they make."""

import json
import os
from collections.abc import Iterable
from operator import methodcaller
from pathlib import Path
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from .. import _core
from .._io.files import PathLike, write_text
from .._support.arrays import Bits, as_bits, as_llrs
from .._support.keywords import to_json
from .result import Result, decode_frames

Indices = Iterable[int] | None


class Code:
    """An immutable description of a code. Make one with a constructor, `preset` or `load_code`.

    Codes can be pickled, and compare equal if their code files do.
    """

    _subclasses: ClassVar[dict[str, type["Code"]]] = {}

    def __init_subclass__(cls, *, family: str) -> None:
        Code._subclasses[family] = cls

    def __init__(self, handle: _core.Code) -> None:
        self._handle = handle

    @property
    def family(self) -> str:
        """The constructor's name without `_code`, such as "dpolar"."""
        return self._handle.family

    @property
    def source_length(self) -> int:
        """User bits in a frame, without any CRC."""
        return self._handle.source_length

    @property
    def channel_length(self) -> int:
        """Channel uses in a frame."""
        return self._handle.channel_length

    @property
    def fingerprint(self) -> str:
        """16 hexadecimal digits that cover all that decides the encoder's output."""
        return self._handle.fingerprint

    @property
    def parameters(self) -> dict[str, Any]:
        """The constructor's keywords, defaults included."""
        return dict(json.loads(self._handle.parameters))

    @property
    def needs_side_information(self) -> bool:
        """Whether decoding needs `side`."""
        return self._handle.needs_side_information

    @property
    def decoders(self) -> list[str]:
        """The names that `decoder` takes, the recommended one first."""
        return _core.decoder_names(self._handle)

    def encode(self, bits: ArrayLike) -> Bits:
        """Encodes bits of shape (..., source_length) to uint8 of shape (..., channel_length)."""
        frames = as_bits("bits", bits, self.source_length)
        return self._handle.encode(frames).reshape(*frames.shape[:-1], self.channel_length)

    def decoder(self, name: str | None = None, **options: Any) -> "Decoder":
        """Makes a decoder, such as `decoder("scl", list_size=8)`, or else the recommended one."""
        if not isinstance(name, str | None):
            raise TypeError(f"name is {name!r}, but must be one of: {', '.join(self.decoders)}")
        return Decoder(_core.make_decoder(self._handle, name or "", to_json(options)), self)

    def redesign(self, **changes: Any) -> "Code":
        """Repeats the construction with some keywords changed: `redesign(design_esn0=-4)`."""
        return make_code(self.family, self.parameters | changes)

    def to_json(self) -> str:
        """The text of the code file."""
        return self._handle.to_json

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Writes a code file. A file with other contents is replaced only with `overwrite`."""
        write_text(path, self.to_json(), overwrite=overwrite)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[Any, ...]:
        return parse_code, (self.to_json(),)

    def __repr__(self) -> str:
        lengths = f"{self.source_length} -> {self.channel_length}"
        return f"<{self.family} code {lengths}, {self.fingerprint}>"


class Decoder:
    """An immutable decoder, made by `Code.decoder`. Threads and blocks may share it."""

    def __init__(self, handle: _core.Decoder, code: Code) -> None:
        self._handle = handle
        self._code = code

    @property
    def code(self) -> Code:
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
        return methodcaller("decoder", self.name, **self.options), (self.code,)

    def __repr__(self) -> str:
        return f"<{self.name} decoder of {self.code!r}>"


def wrap(handle: _core.Code) -> Code:
    return Code._subclasses.get(handle.family, Code)(handle)


def make_code(family: str, keywords: dict[str, Any]) -> Code:
    return wrap(_core.make_code(family, to_json(keywords)))


def parse_code(text: str) -> Code:
    """Reads the text of a code file, as `Code.to_json` gives it."""
    return wrap(_core.parse_code(text))


def load_code(path: PathLike) -> Code:
    """Reads a code file. It holds explicit index sets, so nothing is constructed again."""
    with Path(path).open("rb"):  # a missing file is an OSError, as anywhere in Python
        return wrap(_core.load_code(os.fsencode(path)))


def preset(name: str) -> Code:
    """One of the codes that ship with the module; `preset_names` lists them."""
    return wrap(_core.preset(str(name)))


def preset_names() -> list[str]:
    """The names that `preset` takes."""
    return _core.preset_names()


def find_code(name: str) -> Code:
    """A preset or a code file, as the command line names them."""
    if name.lower() in preset_names():
        return preset(name)
    if Path(name).exists():
        return load_code(name)
    raise ValueError(
        f"code is {name!r}, but must be a code file or a preset: {', '.join(preset_names())}"
    )
