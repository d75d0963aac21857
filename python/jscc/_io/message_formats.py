"""Cuts a stream of bytes into messages. Each reader yields a message as soon as it is whole."""

import base64
import codecs
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from .kiss import KissReader

LONGEST_MESSAGE = 2048
_LONGEST_LINE = 1 << 16
CCSDS_HEADER = 6


@dataclass(frozen=True)
class Fault:
    """Stands for something that is no message."""

    text: str
    at_end: bool = False
    """Whether it is only that the last message is cut short."""


Items = Iterator[bytes | Fault]
Reader = Callable[[Iterable[bytes]], Items]


def _checked(where: str, message: bytes) -> bytes | Fault:
    if len(message) <= LONGEST_MESSAGE:
        return message
    return Fault(f"{where} has {len(message)} bytes, but must have at most {LONGEST_MESSAGE}")


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, from a byte-order mark or from the zeros in a first ASCII character."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if zeros := start[:4].count(0):
        return f"utf-{32 if zeros == 3 else 16}-{'be' if start.index(0) % 2 == 0 else 'le'}"
    return None


def as_utf8(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Text of 8 bits a character passes as it is, so no code page is guessed."""
    rest, start = iter(pieces), b""
    for piece in rest:
        start += piece
        if len(start) >= 4 or re.fullmatch(rb"[^\0\xfe\xff]+\n", start):
            break
    whole = itertools.chain([start], rest)
    if (encoding := wide_encoding(start)) is None:
        yield from whole
        return
    try:
        yield from (text.encode() for text in codecs.iterdecode(whole, encoding))
    except UnicodeError:
        raise ValueError(
            f"it starts as text in {encoding.upper()}, but does not go on so"
        ) from None


def lines(pieces: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    """The lines that are not blank, with their numbers."""
    pending, number, after_return = b"", 0, False
    for piece in itertools.chain(filter(None, as_utf8(pieces)), [b"\n"]):
        text = pending + (piece.removeprefix(b"\n") if after_return else piece)
        after_return = piece.endswith(b"\r")
        *complete, pending = re.split(rb"\r\n|\r|\n", text)
        pending = pending[:_LONGEST_LINE]
        for line in complete:
            number += 1
            # Files that were joined have a mark at the start of each. DOS ends one with Ctrl-Z.
            if line.removeprefix(codecs.BOM_UTF8).strip(b" \t\x1a"):
                yield number, line.removeprefix(codecs.BOM_UTF8)


def _bare(line: bytes) -> bytes:
    """Without what spreadsheets and word processors put around a value."""
    return line.replace(b"\xc2\xa0", b" ").strip(b" \t\"',;|[]{}")


# SatNOGS exports a time and a frame, and lately an observation and a station too.
# A spreadsheet may have rewritten the time, or the bar.
_SATNOGS = re.compile(
    rb"\d[\w :./+-]{7,}\"?\|([^|]+)(?:\|.*)?|[\d./-]{8,10}[ T][\d:.+Z-]+\"?[,;\t]([^,;\t]+)"
)


def parse_hex(line: bytes) -> bytes | None:
    exported = _SATNOGS.fullmatch(_bare(line))
    text, digits = _bare(exported[1] or exported[2] if exported else line).lower(), b""
    text = text.removeprefix(b"*")  # as ADS-B receivers write a frame: *8D4840D6...;
    # One line has one kind of separator, so a date and a time are not taken for bytes.
    separator = rb":" if b":" in text else rb"-" if b"-" in text else rb"[\s,]+"
    for group in re.split(separator, text):
        if re.fullmatch(rb"0x[0-9a-f]", group):
            group = b"0" + group[2:]
        if not re.fullmatch(rb"(?:(?:0x|\\x)?[0-9a-f]{2})*", group):
            return None
        digits += group.replace(b"0x", b"").replace(b"\\x", b"")
    return bytes.fromhex(digits.decode())


def parse_base64(line: bytes) -> bytes | None:
    """Either alphabet, with or without padding."""
    text = _bare(line).translate(bytes.maketrans(b"-_", b"+/"))
    digits = text.rstrip(b"=")
    padded = digits + b"=" * (-len(digits) % 4)
    if text not in (digits, padded) or len(digits) % 4 == 1:
        return None
    return base64.b64decode(padded) if re.fullmatch(rb"[A-Za-z0-9+/]*", digits) else None


def is_remark(line: bytes) -> bool:
    """In a file of hex or base64: a comment, or a row of empty cells."""
    return _bare(line)[:1] in (b"#", b"")


def quote(line: bytes) -> str:
    return repr(line[:40].decode(errors="replace") + ("..." if len(line) > 40 else ""))


def _read_text(pieces: Iterable[bytes]) -> Items:
    return (_checked(f"line {number}", line) for number, line in lines(pieces))


def _read_digits(
    parse: Callable[[bytes], bytes | None], allowed: str, pieces: Iterable[bytes]
) -> Items:
    for number, line in lines(pieces):
        if is_remark(line):
            continue
        if len(line) >= _LONGEST_LINE:
            yield Fault(f"line {number} is too long for a message of {LONGEST_MESSAGE} bytes")
        elif (message := parse(line)) is None:
            yield Fault(f"line {number} is {quote(line)}, but must be {allowed}")
        else:
            yield _checked(f"the message on line {number}", message)


def _read_kiss(pieces: Iterable[bytes]) -> Items:
    reader, count = KissReader(), 0
    for piece in pieces:
        damaged = reader.damaged
        for message in reader.feed(piece):
            count += 1
            yield _checked(f"KISS frame {count}", message)
        for _ in range(reader.damaged - damaged):
            yield Fault("a KISS frame is damaged: 0xDB must be followed by 0xDC or 0xDD")
    if reader.pending:
        yield Fault(f"the last {len(reader.pending)} bytes are no whole KISS frame", at_end=True)


def _read_sized(
    name: str, header: int, size_of: Callable[[bytes], int], pieces: Iterable[bytes]
) -> Items:
    pending, count = b"", 0
    for piece in pieces:
        pending, at = pending + piece, 0
        while len(pending) - at >= header:
            if at + (size := size_of(pending[at : at + header])) > len(pending):
                break
            count += 1
            yield _checked(f"{name} {count}", pending[at : at + size])
            at += size
        pending = pending[at:]
    if pending:
        yield Fault(f"the last {len(pending)} bytes are no whole {name}", at_end=True)


def _ccsds_size(header: bytes) -> int:
    """From the primary header of a space packet (CCSDS 133.0-B). Nothing marks the next one."""
    if version := header[0] >> 5:
        raise ValueError(f"the CCSDS header {header.hex()} has version {version}, but must have 0")
    return CCSDS_HEADER + 1 + int.from_bytes(header[4:], "big")


_FORMATS: dict[str, tuple[Reader, str]] = {
    "text": (_read_text, "lines of text"),
    "hex": (partial(_read_digits, parse_hex, "pairs of hexadecimal digits"), "lines of hex"),
    "base64": (partial(_read_digits, parse_base64, "base64"), "lines of base64"),
    "kiss": (_read_kiss, "KISS frames"),
    "ccsds": (partial(_read_sized, "packet", CCSDS_HEADER, _ccsds_size), "CCSDS space packets"),
}
FORMATS = tuple(_FORMATS)


def find_format(name: object) -> tuple[Reader, str]:
    """A format's reader, and what its messages are called."""
    text = name.strip().lower() if isinstance(name, str) else ""
    if known := _FORMATS.get("text" if text == "json" else text):
        return known
    if (fixed := re.fullmatch(r"fixed:(\d{1,4})", text)) and 1 <= int(fixed[1]) <= LONGEST_MESSAGE:
        size = int(fixed[1])
        return partial(_read_sized, "record", 1, lambda _: size), f"records of {size} bytes"
    raise ValueError(
        f"format is {name!r}, but must be one of: {', '.join(FORMATS)}, or fixed:N for records "
        f"of 1 to {LONGEST_MESSAGE} bytes"
    )
