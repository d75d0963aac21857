"""Works out the format of a file of messages. Where two are plausible, it asks."""

import json
import re
from typing import NoReturn

import numpy as np

from . import kiss
from . import message_formats as formats

_PROBED = 1 << 20
# Bells, backspaces and terminal colours turn up in logs. The other controls do not.
_CONTROLS = rb"[\x00-\x06\x0e-\x19\x1c-\x1f]"


def _ask(reason: str, *choices: str) -> NoReturn:
    options = " or ".join(f"--format {choice}" for choice in choices)
    raise ValueError(f"{reason}. Say how to read it: {options}")


def _is_text(data: bytes) -> bool:
    try:
        text = b"".join(formats.as_utf8([data]))[:_PROBED]
    except ValueError:
        return False
    if re.search(_CONTROLS, text):
        return False
    # Any two bytes are a character of UTF-16, so it must show more than that.
    has_lines = re.search(rb"[\r\n]", text) is not None
    return has_lines or text.isascii() or formats.wide_encoding(data) in (None, "utf-16", "utf-32")


def _is_one_json_document(data: bytes, rows: list[bytes]) -> bool:
    if not rows[0].lstrip().startswith((b"[", b"{")):
        return False
    try:
        value = json.loads(b"".join(formats.as_utf8([data])).decode("utf-8-sig"))
    except (ValueError, RecursionError):
        return False
    return len(rows) > 1 or (isinstance(value, list) and len(value) > 1)


def _starts_with_a_number(row: bytes) -> bool:
    """Whether its first group is decimal, and unlike the next: a time or a count, perhaps."""
    found = re.match(rb"\W*(\d+)[\s,]+(\w+)(?!.*\|)", row)
    return found is not None and len(found[1]) != len(found[2])


def _detect_text(data: bytes) -> str:
    every = list(formats.lines([data]))
    numbered = [(number, line) for number, line in every[:5000] if not formats.is_remark(line)]
    if every and _is_one_json_document(data, [line for _, line in every]):
        _ask(
            "it is one JSON document. Write each message on a line of its own, as "
            "`jq -c '.[]'` does, unless its lines are the messages",
            "text",
        )
    rows = [line for _, line in numbered]

    def require_all(name: str, fitting: list[bool]) -> str:
        if not all(fitting):
            number, line = numbered[fitting.index(False)]
            _ask(
                f"it looks like {name}, but line {number} is {formats.quote(line)}. Mend or remove "
                "that line, unless the lines are text",
                name,
                "text",
            )
        return name

    is_hex = [formats.parse_hex(row) is not None for row in rows]
    digits = b" ".join(row for row, fits in zip(rows, is_hex, strict=True) if fits)
    if 2 * sum(is_hex) > len(rows):
        has_letters, has_numbers = re.search(rb"[a-fA-Fx|]", digits), re.search(rb"\d", digits)
        if has_letters and has_numbers:
            if all(map(_starts_with_a_number, rows)):
                _ask(
                    f"each line has a number before its hex, as in {formats.quote(rows[0])}. "
                    "Remove that column, unless it is a part of the message",
                    "hex",
                    "text",
                )
            return require_all("hex", is_hex)
        # Decimal numbers of several widths are a table.
        widths = {len(group) for group in re.findall(rb"\w+", digits)}
        if all(is_hex) and (len(widths) == 1 or len(re.findall(rb"\w+", digits)) == len(rows)):
            _ask("its lines could be hex, or text", "hex", "text")
        return "text"

    is_base64 = [formats.parse_base64(row) is not None for row in rows]
    words = [row.strip(b" \t\"',") for row, fits in zip(rows, is_base64, strict=True) if fits]
    if 2 * len(words) > len(rows):
        in_fours = all(len(word) % 4 == 0 for word in words)
        # Names and words use few of the 64 digits, or few in both cases.
        varied = len(set(b"".join(words))) >= 56
        if in_fours and (varied or any(word.endswith(b"=") for word in words)):
            return require_all("base64", is_base64)
        if all(is_base64) and (in_fours or varied):
            _ask("its lines could be base64, or text", "base64", "text")
    return "text"


def _is_kiss(data: bytes) -> bool:
    """Whether it is mostly data frames and timestamps."""
    frames = [frame for frame in data[:_PROBED].split(kiss.END)[1:-1] if frame]
    usual = sum(frame[0] & 15 in (0, 9) for frame in frames)
    return data.startswith(kiss.END) and 4 * usual > 3 * len(frames)


def _is_ccsds(data: bytes) -> bool:
    """Whether the lengths lead from header to header, and the headers count up."""
    try:
        items = list(formats.find_format("ccsds")[0]([data[:_PROBED]]))
    except ValueError:
        return False
    packets = [item for item in items if isinstance(item, bytes)]
    counts = {packet[:4] for packet in packets}
    ends_well = bool(items) and isinstance(items[-1], bytes)
    repeats_sources = 2 * len({packet[:2] for packet in packets}) <= len(packets)
    lengths_agree = ends_well and any(len(packet) > formats.CCSDS_HEADER + 1 for packet in packets)
    counted = repeats_sources and 2 * len(counts) > len(packets) >= 8
    return counted or (lengths_agree and all(any(packet[:6]) for packet in packets))


def _record_sizes(data: bytes) -> list[int]:
    """The distances at which bytes repeat most, without their multiples."""
    values = np.frombuffer(data[: 1 << 16], np.uint8)
    sizes = np.arange(1, min(formats.LONGEST_MESSAGE, len(values) // 8) + 1)
    if len(sizes) < 4:
        return []
    same = np.array([np.mean(values[size:] == values[:-size]) for size in sizes])
    excess = same - np.median(same)
    # Chance gives a few standard deviations.
    if excess.max() < max(0.02, 6 * np.sqrt(np.median(same) / len(values))):
        return []
    found: list[int] = []
    for share in (0.9, 0.75):
        for size in sizes[excess >= share * excess.max()]:
            if all(size % other for other in found):
                found.append(int(size))
    # Records of several kinds that take turns repeat most after a whole turn.
    parts = sizes[(found[0] % sizes == 0) & (sizes >= 4) & (excess >= 0.4 * excess.max())]
    return list(dict.fromkeys([*map(int, parts), *found]))[:4]


def _detect_binary(data: bytes) -> str:
    if _is_kiss(data):
        # Records that start with these bytes differ from KISS in having no end.
        if kiss.END * 2 in data or data.endswith(kiss.END):
            return "kiss"
        sizes = _record_sizes(data)
        _ask("it could be KISS, or records", "kiss", f"fixed:{sizes[0] if sizes else 'N'}")
    if _is_ccsds(data):
        return "ccsds"
    # A serial line's glitch leaves a stray byte in a log, whose lines may well have one length.
    start = data[:_PROBED]
    stray = re.search(_CONTROLS, start)
    if stray and b"\n" in start and 50 * len(re.findall(rb"[^\t\n\r -~]", start)) < len(start):
        number = start.count(b"\n", 0, stray.start()) + 1
        _ask(
            f"it looks like text, but line {number} has the byte 0x{stray[0].hex()}. Mend or "
            "remove that line, unless the byte is a part of the message",
            "text",
            "fixed:N (for records of N bytes)",
        )
    sizes = _record_sizes(data)
    if len(sizes) == 1 and sizes[0] >= 4 and len(data) % sizes[0] == 0:
        return f"fixed:{sizes[0]}"
    _ask(
        "it is binary, and nothing shows for certain where each message ends",
        *([f"fixed:{size}" for size in sizes] or ["fixed:N (for records of N bytes)"]),
        "kiss",
        "ccsds",
    )


def detect_format(data: bytes) -> str:
    return _detect_text(data) if _is_text(data) else _detect_binary(data)
