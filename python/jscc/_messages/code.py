"""Message codes: a model with a channel code, and their decoders."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _message_codes
from .._codes.code import other_formats, parse_code
from .._io.files import PathLike, write_text
from .._support.arrays import Bits, as_llrs, as_numbers
from .._support.errors import UnrepresentableError
from .._support.keywords import to_json
from .checks import Message, as_message, as_messages, as_reference
from .model import MessageModel


@contextmanager
def refusing_unfit() -> Iterator[None]:
    """Turns the compiled code's refusal of a message into the public error."""
    try:
        yield
    except _message_codes.UnfitMessage as error:
        raise UnrepresentableError(str(error)) from None


def as_key_flag(key: Any) -> bool:
    if not isinstance(key, bool | np.bool_ | int) or key not in (0, 1):
        raise TypeError(f"key is {key!r}, but must be True or False. An earlier key is `reference`")
    return bool(key)


class MessageCode:
    """A message model with a channel code. Make one with `message_code` or `load_code`.

    Message codes are immutable, can be pickled, and compare equal if their files do.
    """

    def __init__(self, handle: _message_codes.Code) -> None:
        self._handle = handle

    @property
    def model(self) -> MessageModel | None:
        """What the messages are like, or None if bytes are carried as they are."""
        handle = self._handle.model
        return None if handle is None else MessageModel(handle)

    @property
    def channel_lengths(self) -> tuple[int, ...]:
        """The lengths that `encode` can give, in rising order."""
        return tuple(self._handle.channel_lengths)

    @property
    def fingerprint(self) -> str:
        """16 hexadecimal digits that cover all that decides the channel bits and the packets."""
        return self._handle.fingerprint

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords of `message_code` apart from `model`, defaults included."""
        return dict(json.loads(self._handle.parameters))

    @property
    def esn0(self) -> float:
        """The Es/N0 that the code is designed for, in dB."""
        return float(self.parameters["esn0"])

    @property
    def max_length(self) -> int:
        """The longest message, in bytes."""
        return int(self.parameters["max_length"])

    def encode(self, message: Message, key: bool = False, reference: Message | None = None) -> Bits:
        """A message's channel bits: uint8, with one of `channel_lengths` as their shape.

        Args:
            message: up to `max_length` bytes. `UnrepresentableError` says that it does not fit.
            key: marks a message that later ones may refer to. A key stands alone.
            reference: an earlier key. It is used only if it helps, and the decoder then needs it.
        """
        arguments = as_message("message", message), as_key_flag(key), as_reference(reference)
        with refusing_unfit():
            return self._handle.encode(*arguments)

    def decoder(
        self, *, list_size: int | None = None, llr_scale: float | str | None = None
    ) -> "MessageDecoder":
        """Makes a decoder. It tries 8 paths, and more while it is unsure.

        Args:
            list_size: the most paths, by default 128. A shorter list is quicker on noise, but
                loses more messages than `fer`.
            llr_scale: a factor that turns the input into true LLRs, or "auto" for symbols, soft
                bits or hard decisions of any scale. A packet receiver has no need of it.
        """
        options = to_json({"list_size": list_size, "llr_scale": llr_scale})
        return MessageDecoder(_message_codes.make_decoder(self._handle, options), self)

    def to_json(self) -> str:
        """The text of the code's file, which holds the model too."""
        return self._handle.to_json()

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Writes the code's file. A file with other contents is replaced only with `overwrite`."""
        write_text(path, self.to_json(), overwrite=overwrite)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MessageCode) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[Any, ...]:
        return parse_code, (self.to_json(),)

    def __repr__(self) -> str:
        return f"<message code for {self.esn0:g} dB, {self.fingerprint}>"


@dataclass(frozen=True)
class MessageResult:
    """What a decoder says about one message."""

    ok: bool
    """Whether the decoder is sure enough to deliver the message. If not, it is lost."""
    message: bytes | None
    """None unless `ok`."""
    key: bool
    """Whether later messages may refer to this one."""
    reference: bytes | None
    """The key that it referred to, if any."""


class MessageDecoder:
    """An immutable decoder, made by `MessageCode.decoder`. Threads and blocks may share it."""

    def __init__(self, handle: _message_codes.Decoder, code: MessageCode) -> None:
        self._handle = handle
        self._code = code

    @property
    def code(self) -> MessageCode:
        """The code that it decodes."""
        return self._code

    @property
    def options(self) -> dict[str, Any]:
        """Every option, defaults included: `code.decoder(**options)` makes it again."""
        return dict(json.loads(self._handle.options))

    def decode(self, llr: ArrayLike, references: Iterable[Message] = ()) -> MessageResult:
        """Decodes one message, with the GIL released.

        Args:
            llr: ln P(y | 1) / P(y | 0), with one of the code's `channel_lengths` as their shape.
                Positive means 1, and NaN an unknown bit. Other soft values need `llr_scale`.
            references: the keys that the message may refer to. The code's `fer` allows for four.
        """
        values = as_numbers("llr", llr)
        if values.ndim != 1:
            raise ValueError(f"llr has shape {values.shape}, but must be one message's row of LLRs")
        message, key, reference = self._handle.decode(
            as_llrs("llr", values, len(values)) if values.size else np.empty(0, np.float32),
            as_messages("references", references),
        )
        return MessageResult(message is not None, message, key, reference)

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller("decoder", **self.options), (self.code,)

    def __repr__(self) -> str:
        return f"<decoder of {self.code!r}>"


def message_code(
    model: MessageModel | None = None,
    *,
    esn0: float | None = None,
    channel_length: int | None = None,
    fer: float = 1e-2,
    undetected: float = 1e-4,
    max_length: int = 256,
) -> MessageCode:
    """A code that carries one message at a time, in as few symbols as the model allows.

    Args:
        model: from `learn_model`. With None, bytes are carried as they are.
        esn0: the link's Es/N0, from −12 to 3 dB. Each message gets the length that it needs there.
        channel_length: gives every message this one length, so that unusual ones need more SNR.
            `esn0` is then the design SNR, by default what 99% of the model's sample would need.
        fer: the share of messages that may be lost at `esn0`, from 1e-3 to 1e-1.
        undetected: the share of messages that may arrive wrong, at any SNR.
        max_length: the longest message, up to 2048 bytes.
    """
    if not isinstance(model, MessageModel | None):
        raise TypeError(f"model is {model!r:.60}, but must be None or a model from learn_model")
    keywords = {
        "esn0": esn0,
        "channel_length": channel_length,
        "fer": fer,
        "undetected": undetected,
        "max_length": max_length,
    }
    handle = None if model is None else model._handle
    return MessageCode(_message_codes.make_code(handle, to_json(keywords)))


other_formats[_message_codes.format] = lambda text: MessageCode(_message_codes.parse_code(text))
