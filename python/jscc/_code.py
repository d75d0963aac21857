"""Codes: what both ends of a link share."""

import json
import os
from pathlib import Path
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Bits, as_bits
from ._decoder import Decoder
from ._files import PathLike, write_text
from ._json import to_json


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

    def decoder(self, name: str | None = None, **options: Any) -> Decoder:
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
