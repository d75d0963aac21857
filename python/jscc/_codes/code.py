"""Codes, which both ends of a link share, and the decoders that they make."""

import json
import os
import warnings
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import combinations
from operator import methodcaller
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from numpy.typing import ArrayLike

from .. import _core
from .._io.files import PathLike, write_text
from .._support.arrays import Bits, as_bits, as_llrs
from .._support.errors import UnrepresentableError
from .._support.keywords import to_json
from .result import Result
from .source_models import SingleSource, SourceModel, from_keywords

Indices = Iterable[int] | None
_Constructor = TypeVar("_Constructor", bound=Callable[..., "Code"])

CONSTRUCTORS: dict[str, Callable[..., "Code"]] = {}
"""By the names of their families."""

# The keywords whose defaults follow from the other keywords.
_DERIVABLE = ("design_esn0", "compressed_length", "rate_matching")


class Code:
    """An immutable description of a code. Make one with a constructor, `preset` or `load_code`.

    Codes can be pickled, and compare equal if their code files do.
    """

    _subclasses: ClassVar[dict[str, type["Code"]]] = {}
    _displaces: ClassVar[dict[str, tuple[str, ...]]] = {
        "information_set": ("construction",),
        "high_entropy_set": ("source_construction", "min_row_weight"),
    }
    """For `redesign`: the keywords that lose their meaning when another one changes."""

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
    def has_channel_code(self) -> bool:
        """Whether it is made for a noisy channel. A `SourceCode` only compresses."""
        return True

    @property
    def encoders(self) -> list["Code"]:
        """The code of each sender: this one alone, unless it is a `DistributedCode`."""
        return [self]

    @property
    def decoders(self) -> list[str]:
        """The names that `decoder` takes, the recommended one first."""
        return _core.decoder_names(self._handle)

    def encode(self, bits: ArrayLike) -> Bits:
        """Encodes bits of shape (..., source_length) to uint8 of shape (..., channel_length).

        It raises `UnrepresentableError` if the code has no codeword for a frame.
        """
        frames = as_bits("bits", bits, self.source_length)
        try:
            sent = self._handle.encode(frames)
        except ValueError as error:  # the bits are valid, so nothing else can be wrong
            raise UnrepresentableError(*error.args) from None
        return sent.reshape(*frames.shape[:-1], self.channel_length)

    def decoder(self, name: str | None = None, **options: Any) -> "Decoder":
        """Makes a decoder, such as `decoder("scl", list_size=8)`, or else the recommended one."""
        if not isinstance(name, str | None):
            raise TypeError(f"name is {name!r}, but must be one of: {', '.join(self.decoders)}")
        return Decoder(_core.make_decoder(self._handle, name or "", to_json(options)), self)

    def redesign(self, **changes: Any) -> "Code":
        """Repeats the construction with some keywords changed: `redesign(design_esn0=-4)`.

        What was derived from the other keywords is derived again, unless you give it. A value
        that equals its default counts as derived.
        """
        old = self.parameters
        changed = {name for name, value in changes.items() if _differs(name, value, old)}
        dropped = {other for name in changed for other in self._displaces.get(name, ())}
        if changed and (old.keys() - changes.keys()) & set(_DERIVABLE):
            dropped |= self._derived
        if any((old | changes).get(name) is not None for name in ("information_set", "positions")):
            dropped -= {"compressed_length", "rate_matching"}  # your own set is made for these
        kept = {name: value for name, value in old.items() if name not in dropped}
        return make_code(self.family, kept | changes)

    @cached_property
    def _derived(self) -> set[str]:
        """The most keywords that could be left out together and get the same values again."""
        old = self.parameters
        names = [name for name in _DERIVABLE if name in old]
        for count in range(len(names), 0, -1):
            for some in combinations(names, count):
                try:
                    again = make_code(self.family, old | dict.fromkeys(some)).parameters
                except ValueError:  # one of them has no default beside the other keywords
                    continue
                if all(again.get(name) == old[name] for name in some):
                    return set(some)
        return set()

    def _source_model(self) -> SourceModel:
        """A family whose keywords state no model overrides this."""
        model = from_keywords(self.source_length, self.parameters)
        if model is None:
            raise ValueError(f"code is {self!r}, but must be one with a known source model")
        return model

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
        self._lengths = code.channel_length, code.source_length
        self._warns = True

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
        """Every option, defaults included: `code.decoder(name, **options)` makes it again.

        `llr_scale` is among them only if it was given.
        """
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
                infinite value a certain bit, and NaN an unknown one. The scale matters: for
                other soft values, make the decoder with `llr_scale="auto"`.
            side: the same ratio for an observation of each source bit, shape
                (..., source_length). The decoder adds the prior, so zeros mean none.
            soft: also return the source bits' LLRs. Belief propagation only.
        """
        channel_length, source_length = self._lengths
        channel = as_llrs("llr", llr, channel_length)
        observed = None if side is None else as_llrs("side", side, source_length)
        if observed is not None and observed.shape[:-1] != channel.shape[:-1]:
            allowed = (*channel.shape[:-1], source_length)
            raise ValueError(f"side has shape {observed.shape}, but must have shape {allowed}")
        result = Result(*self._handle.decode(channel, observed, soft))
        self._pass_on_warning()
        return result

    def _pass_on_warning(self) -> None:
        if self._warns and (text := self._handle.take_warning()):
            warnings.warn(text, stacklevel=3)

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller("decoder", self.name, **self.options), (self.code,)

    def __repr__(self) -> str:
        return f"<{self.name} decoder of {self.code!r}>"


def _differs(name: str, value: Any, keywords: dict[str, Any]) -> bool:
    return bool(json.loads(to_json({name: value})).get(name) != keywords.get(name))


def for_true_llrs(decoder: Decoder) -> Decoder:
    """For callers that make the LLRs themselves: it does not warn that they may not be true."""
    decoder._warns = False
    return decoder


def source_model(code: Code) -> SourceModel:
    """What the code expects its frames to be like."""
    return code._source_model()


def single_source(code: Code) -> SingleSource:
    """As `source_model`, where several sources will not do."""
    if not isinstance(model := source_model(code), SingleSource):
        raise ValueError(f"code is {code!r}, but must be a code for one source")
    return model


def constructor(function: _Constructor) -> _Constructor:
    """Makes NAME_code known as the constructor of the family NAME, as for `gr_jscc design`."""
    CONSTRUCTORS[function.__name__.removesuffix("_code")] = function
    return function


def wrap(handle: _core.Code) -> Code:
    return Code._subclasses.get(handle.family, Code)(handle)


def make_code(family: str, keywords: dict[str, Any]) -> Code:
    return wrap(_core.make_code(family, to_json(keywords)))


# Message codes, which lie in a higher layer, add the reader of their files here, by its format.
other_formats: dict[str, Callable[[str], object]] = {}


# The next two return Any, so that programs which expect a Code still pass their type checks.
def parse_code(text: str) -> Any:
    """Reads the text of a code file, as `to_json` gives it: a `Code` or a `MessageCode`."""
    if read := other_formats.get(_core.format_of(text)):
        return read(text)
    return wrap(_core.parse_code(text))


def load_code(path: PathLike) -> Any:
    """Reads a code file: a `Code` or a `MessageCode`. Nothing is constructed again."""
    with Path(path).open("rb"):  # a missing file is an OSError, as anywhere in Python
        try:
            return parse_code(_core.read_text(os.fsencode(path)).decode(errors="replace"))
        except ValueError as error:
            raise ValueError(f"{os.fsdecode(path)}: {error}") from None


def preset(name: str) -> Code:
    """One of the codes that ship with the module; `preset_names` lists them."""
    return wrap(_core.preset(str(name)))


def preset_names() -> list[str]:
    """The names that `preset` takes."""
    return _core.preset_names()


def find_code(name: str) -> Code:
    """A preset or a code file, as the command line names them. It refuses a message code."""
    if name.lower() in preset_names():
        return preset(name)
    if Path(name).exists():
        return wrap(_core.load_code(os.fsencode(name)))
    raise ValueError(
        f"code is {name!r}, but must be a code file or a preset: {', '.join(preset_names())}"
    )
