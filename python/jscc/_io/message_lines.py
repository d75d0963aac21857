"""A received message as a line that is safe to show."""

import re

# Control characters, line separators, the overrides of writing direction, and bytes outside UTF-8.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\udc80-\udcff]")
_NAMED = {"\t": r"\t", "\n": r"\n", "\r": r"\r"}


def printable(message: bytes) -> str:
    """Anyone can send a packet, so nothing in it may steer a terminal or forge a second line.

    A backslash stays as it is, so that a message in JSON is still JSON.
    """

    def escaped(match: re.Match[str]) -> str:
        stored = match[0].encode("utf-8", "surrogateescape")
        return _NAMED.get(match[0]) or "".join(rf"\x{byte:02x}" for byte in stored)

    return _UNSAFE.sub(escaped, message.decode("utf-8", "surrogateescape"))
