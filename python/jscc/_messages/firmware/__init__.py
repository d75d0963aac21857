"""A message code's sender as C files for firmware, made from the library's own C."""

import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from string import Template
from typing import Any

from ... import _firmware
from ..._support.checks import whole
from ..code import MessageCode

# Under lib/, each after the headers that it includes.
_SOURCES = (
    "models/sender/jscc_model.h",
    "models/sender/jscc_history.c",
    "models/sender/jscc_predictor.c",
    "models/sender/jscc_trailer.c",
    "models/sender/jscc_encoder.c",
    "codes/message/sender/jscc_code.h",
    "codes/message/sender/jscc_code.c",
    "modem/packet/sender/jscc_packet.h",
    "modem/packet/sender/jscc_packet.c",
)
# A header of ours with one of these names would hide the standard one that we include.
_TAKEN = ("limits", "stddef", "stdint", "stdio", "string", "features", "strings")
# The members of the C struct jscc_rung that are numbers.
_RUNG_MEMBERS = (
    "digits",
    "mother_length",
    "channel_length",
    "first",
    "crc_width",
    "crc_polynomial",
    "crc_initial",
    "taps",
)


@dataclass(frozen=True)
class Firmware:
    """The files by name, and the sizes of their tables and buffers, in bytes on a 32-bit CPU."""

    files: dict[str, str]
    max_length: int
    model_bytes: int
    code_bytes: int
    workspace_bytes: int
    compressed_bytes: int
    packet_bytes: int
    packet_symbols: tuple[int, int]
    """The shortest packet's and the longest's."""


def _array(kind: str, name: str, values: Iterable[int]) -> str:
    numbers = [f"{value:d}," for value in values]
    rows = ("".join(numbers[i : i + 16]) for i in range(0, len(numbers), 16))
    return f"static const {kind} {name}[] = {{\n    " + "\n    ".join(rows) + "\n};\n"


def _tables(model: bytes, rungs: list[dict[str, Any]], seed: int) -> str:
    """Only numbers pass from the code into this text."""
    parts = [_array("uint8_t", "jscc_own_tables", model)] if model else []
    parts.append(f"#define JSCC_OWN_TABLES {'jscc_own_tables' if model else 'NULL'}\n")
    rows = []
    for index, rung in enumerate(rungs):
        parts.append(_array("JSCC_POSITION", f"jscc_own_positions_{index}", rung["positions"]))
        members = "".join(f".{name} = {rung[name]:d}u, " for name in _RUNG_MEMBERS)
        row = f"{{ {members}.positions = jscc_own_positions_{index} }},"
        rows.append(textwrap.fill(row, 100, initial_indent=" " * 4, subsequent_indent=" " * 6))
    parts.append("static const jscc_rung jscc_own_rungs[] = {\n" + "\n".join(rows) + "\n};\n")
    parts.append(
        "static const jscc_code jscc_own_code = {\n"
        f"    .tables = JSCC_OWN_TABLES, .rungs = jscc_own_rungs, .rung_count = {len(rungs)}u,\n"
        f"    .max_length = JSCC_MAX_LENGTH, .seed = {seed:d}u\n}};"
    )
    return "\n".join(parts)


def _sources() -> str:
    """The library's sending half as one text, without the lines that joined its files."""
    parts = []
    for path in _SOURCES:
        text = re.sub(r"^(#include .*|/\* SPDX.*)\n+", "", _firmware.source(path), flags=re.M)
        parts.append(f"/* ---- From gr-jscc's lib/{path.rpartition('/')[0]} ---- */\n\n{text}")
    return "\n".join(parts).rstrip()


def _licence() -> str:
    terms = _firmware.source("models/sender/LICENSE").partition("\n\n")[2]
    lines = "".join(f" * {line}".rstrip() + "\n" for line in terms.splitlines())
    return f"/*\n * SPDX-License-Identifier: MIT\n *\n{lines} */\n"


def _fill(template: str, prefix: str, values: dict[str, Any]) -> str:
    """Every name in the C starts with jscc_ or JSCC_, and gets the prefix in place of that."""
    text = Template(Path(__file__).with_name(template).read_text(encoding="ascii"))
    renamed = re.sub(
        r"\b(jscc|JSCC)_",
        lambda found: f"{prefix if found[1] == 'jscc' else prefix.upper()}_",
        text.safe_substitute(values),
    )
    return _licence() + Template(renamed).substitute(name=prefix)


def export(code: MessageCode, prefix: str = "jscc", max_length: int | None = None) -> Firmware:
    """The sender for messages of up to `max_length` bytes, with names that start with `prefix`."""
    if not re.fullmatch("[a-z][a-z0-9]*(_[a-z0-9]+)*", prefix) or len(prefix) > 32:
        raise ValueError(
            f"prefix is {prefix!r}, but must be up to 32 small letters and digits, which start "
            "with a letter and may have single underscores between them, such as 'probe_2'"
        )
    if prefix in _TAKEN:
        raise ValueError(f"prefix is {prefix!r}, but must not be the name of a header of C's own")
    length = code.max_length if max_length is None else max_length
    whole("max_length", length, 1, code.max_length)
    sender = _firmware.describe_sender(code._handle, length)
    model, rungs = sender["tables"], sender["rungs"]
    mother_length = max(rung["mother_length"] for rung in rungs)
    position_bytes = 2 if mother_length <= 1 << 16 else 4
    values = {
        "fingerprint": f"{int(code.fingerprint, 16):016x}",
        "max_length": length,
        "compressed_bytes": sender["compressed_bytes"],
        "packet_bytes": (rungs[-1]["symbols"] + 7) // 8,
        "words": (mother_length + 31) // 32,
        "opening_pilots": sender["opening_pilots"],
        "position_type": f"uint{8 * position_bytes}_t",
        "sources": _sources(),
        "tables": _tables(model, rungs, sender["seed"]),
    }
    templates = {".h": "interface.h.in", ".c": "sender.c.in", "_example.c": "example.c.in"}
    positions = sum(len(rung["positions"]) for rung in rungs)
    return Firmware(
        files={prefix + end: _fill(name, prefix, values) for end, name in templates.items()},
        max_length=length,
        model_bytes=len(model),
        code_bytes=position_bytes * positions + 4 * (len(_RUNG_MEMBERS) + 1) * len(rungs),
        workspace_bytes=4 * values["words"],
        compressed_bytes=values["compressed_bytes"],
        packet_bytes=values["packet_bytes"],
        packet_symbols=(rungs[0]["symbols"], rungs[-1]["symbols"]),
    )
