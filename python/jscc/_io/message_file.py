"""The user's own messages, in a file or as they arrive."""

import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import IO

from .files import PathLike, read_bytes
from .message_detection import detect_format
from .message_formats import FORMATS as FORMATS
from .message_formats import Fault, find_format

_MOST_BYTES = 256 << 20
_GZIP = b"\x1f\x8b\x08"


@dataclass(frozen=True)
class MessageFile:
    messages: list[bytes]
    format: str
    """As `--format` takes it."""
    description: str
    """What the file was taken for, such as "6000 lines of hex", and anything that was left out."""


def _unpack(data: bytes) -> bytes:
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"it starts as a gzip file, but is damaged: {error}") from None
    if len(unpacked) > _MOST_BYTES:
        raise ValueError(f"it unpacks to over {_MOST_BYTES >> 20} MiB, but must hold at most that")
    return unpacked


def _parse(data: bytes, format: str | None) -> MessageFile:
    data = _unpack(data) if data.startswith(_GZIP) else data
    format = detect_format(data) if format is None else format.strip().lower()
    read, name = find_format(format)
    messages, note = [], ""
    for item in read([data]):
        if not isinstance(item, Fault):
            messages.append(item)
        # A recording may stop in mid-frame. Left-over bytes of records mean that the size is wrong.
        elif item.at_end and messages and not format.startswith("fixed"):
            note = f" ({item.text}, and are left out)"
        else:
            raise ValueError(f"read as {name}, {item.text}")
    if not messages:
        raise ValueError(f"read as {name}, it holds no messages")
    return MessageFile(messages, format, f"{len(messages)} {name}{note}")


def read_messages(path: PathLike, format: str | None = None) -> MessageFile:
    """Reads a whole file, which may be gzipped. Without a `format`, it works that out."""
    if format is not None:
        find_format(format)
    data = read_bytes(path, _MOST_BYTES)
    try:
        return _parse(data, format)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def stream_messages(
    file: IO[bytes], format: str, on_error: Callable[[str], object] | None = None
) -> Iterator[bytes]:
    """Yields each message as soon as it has arrived.

    A line or frame that is no message goes to `on_error`, or else raises ValueError. A fault after
    which the next message cannot be found always raises it.
    """
    read, _ = find_format(format)

    def messages() -> Iterator[bytes]:
        for item in read(iter(partial(getattr(file, "read1", file.read), 1 << 16), b"")):
            if not isinstance(item, Fault):
                yield item
            elif on_error is None:
                raise ValueError(item.text)
            else:
                on_error(item.text)

    return messages()
