"""KISS, the framing of packet radio and of gr-satellites' files."""

import re

# A frame lies between two END bytes. Its first byte holds a port, and below that a command.
END, _ESCAPE = b"\xc0", b"\xdb"
_DATA, _TIMESTAMP = 0, 9
_LONGEST = 1 << 16  # of a frame on a stream that has stopped sending END


def _frame(command: int, data: bytes) -> bytes:
    escaped = data.replace(_ESCAPE, b"\xdb\xdd").replace(END, b"\xdb\xdc")
    return END + bytes([command]) + escaped + END


def kiss_frame(message: bytes) -> bytes:
    return _frame(_DATA, message)


def kiss_timestamp(unix_seconds: float) -> bytes:
    """The frame that gr-satellites puts before each message: milliseconds since 1970."""
    return _frame(_TIMESTAMP, round(1000 * unix_seconds).to_bytes(8, "big"))


class KissReader:
    """Takes a stream in pieces of any size."""

    def __init__(self) -> None:
        self.pending = b""
        """The start of a frame that has not ended."""
        self.damaged = 0
        """How many frames were dropped for a wrong escape, or for having no end."""

    def feed(self, data: bytes) -> list[bytes]:
        """The data frames that are now complete. Timestamps and settings are left out."""
        *frames, rest = (self.pending + data).split(END)
        self.pending = rest[: _LONGEST + 1]
        messages = []
        for frame in filter(None, frames):
            if len(frame) > _LONGEST or re.search(rb"\xdb(?![\xdc\xdd])", frame):
                self.damaged += 1
                continue
            plain = frame.replace(b"\xdb\xdc", END).replace(b"\xdb\xdd", _ESCAPE)
            if plain[0] & 15 == _DATA:
                messages.append(plain[1:])
        return messages
