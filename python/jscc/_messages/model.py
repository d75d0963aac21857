"""Message models: what a user's messages are like."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from .. import _models
from .._io.files import PathLike, write_text
from .._support.checks import whole
from .checks import Message, as_message, as_messages, as_reference


class MessageModel:
    """What a user's messages are like. Make one with `learn_model` or `load_model`.

    A message is 0 to 2048 bytes. A `reference` is an earlier message that both ends have.
    Models are immutable, can be pickled, and compare equal if their files do.
    """

    def __init__(self, handle: _models.Model) -> None:
        self._handle = handle

    @property
    def fingerprint(self) -> str:
        """16 hexadecimal digits that cover all that decides the compressed bits."""
        return self._handle.fingerprint

    @property
    def size(self) -> int:
        """The bytes of tables that a sender needs."""
        return self._handle.size

    def cost(self, message: Message, reference: Message | None = None) -> float:
        """The bits that a message takes, its end included: at most 8 a byte and 27 more."""
        return self._handle.cost(as_message("message", message), as_reference(reference))

    def compress(self, message: Message, reference: Message | None = None) -> bytes:
        """The message in about `cost` / 8 bytes, and never more than 4 over its own length."""
        return self._handle.compress(as_message("message", message), as_reference(reference))

    def decompress(self, data: Message, reference: Message | None = None) -> bytes:
        """The inverse of `compress`, given the same reference. Zeros after `data` do no harm.

        Damaged data raises ValueError or gives another likely message, so the link must check it.
        """
        return self._handle.decompress(as_message("data", data), as_reference(reference))

    def to_json(self) -> str:
        """The text of the model file."""
        return self._handle.to_json()

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Writes a model file. A file with other contents is replaced only with `overwrite`."""
        write_text(path, self.to_json(), overwrite=overwrite)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MessageModel) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[Any, ...]:
        return parse_model, (self.to_json(),)

    def __repr__(self) -> str:
        return f"<message model of {self.size} bytes, {self.fingerprint}>"


def learn_model(
    messages: Iterable[Message],
    *,
    max_size: int | None = None,
    progress: bool | Callable[[int, int], object] = False,
) -> MessageModel:
    """Learns a model from a sample of messages, in the order in which they were sent.

    `max_size` bounds the bytes of tables that a sender needs. It is at least 8192, and by default
    3 million, which keeps the file under 4 MiB. `progress` is True for a bar, or a function of the
    work done and its total. Of a sample of over 16 MiB, the latest 16 MiB are used.

    A model can reveal the messages that it learned from.
    """
    size = _models.default_model_size if max_size is None else max_size
    size = whole("max_size", size, 8192, 2**24)
    if not (isinstance(progress, bool) or callable(progress)):
        raise TypeError(f"progress is {progress!r}, but must be True, False or a function")
    sample = as_messages("messages", messages)

    def learn(report: Callable[[int, int], object]) -> MessageModel:
        return MessageModel(
            _models.learn_model(sample, size, lambda share: report(round(100 * share), 100))
        )

    if progress is not True:
        return learn(progress or (lambda done, total: None))

    import rich.console
    import rich.progress

    with rich.progress.Progress(console=rich.console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("learning")
        return learn(lambda done, total: bar.update(task, completed=done, total=total))


def parse_model(text: str) -> MessageModel:
    """Reads the text of a model file, as `MessageModel.to_json` gives it."""
    return MessageModel(_models.parse_model(text))


def load_model(path: PathLike) -> MessageModel:
    """Reads a model file."""
    with Path(path).open("rb"):  # a missing file is an OSError, as anywhere in Python
        return MessageModel(_models.load_model(os.fsencode(path)))
