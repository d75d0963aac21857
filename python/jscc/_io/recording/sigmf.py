"""SigMF metadata, with the extension jscc that docs/reference/burst-format.md defines."""

import json
import re
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

from ..._core import version
from ..._support.checks import check_version, real, whole
from ..files import decode_text
from .samples import Pieces, Recording, part_type

MAX_METADATA_BYTES = 64 << 20
_EXTENSION_VERSION = 1

Dataset = tuple[str, Callable[[], Pieces], int | None]
"""A name, its bytes, and how many there are."""


def sigmf_pair(path: Path) -> tuple[Path, Path] | None:
    """The metadata and the data, if the path names either."""
    if path.suffix.lower() not in (".sigmf-meta", ".sigmf-data"):
        return None
    meta, data = (
        path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)
        for suffix in (".sigmf-meta", ".sigmf-data")
    )
    return (path, data) if path.suffix.lower() == ".sigmf-meta" else (meta, path)


def _members(name: str, value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{name} is {repr(value)[:40]}, but must be a JSON object")
    return {key.strip().lower(): item for key, item in value.items()}


def _check_extension(extensions: object) -> None:
    for item in extensions if isinstance(extensions, list) else []:
        about = _members("an extension", item) if isinstance(item, dict) else {}
        major = re.search(r"\d+", str(about.get("version")))
        if str(about.get("name")).strip().lower() == "jscc" and major:
            check_version("the version of the extension jscc", int(major[0]), _EXTENSION_VERSION)


def _number(fields: dict[str, Any], key: str, low: float) -> float | None:
    return None if fields.get(key) is None else real(key, fields[key], low, 1e12)


def _gaps(captures: list[dict[str, Any]], first: int) -> tuple[tuple[int, int], ...]:
    gaps = [
        [whole(key, capture.get(key, 0), 0) for key in ("core:sample_start", "core:header_bytes")]
        for capture in captures
    ]
    # Indices should count from the start of a split recording, but some count from this file's.
    first = first if all(start >= first for start, _ in gaps) else 0
    return tuple(sorted((start - first, size) for start, size in gaps if size))


def read_metadata(text: bytes, dataset: Callable[[str | None], Dataset]) -> Recording:
    """`dataset` finds the samples: by a file's name, or else beside the metadata."""
    try:
        document = json.loads(decode_text(text), strict=False)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not JSON: {error}") from None
    top = _members("the metadata", document)
    fields = _members("global", top.get("global"))
    _check_extension(fields.get("core:extensions"))
    # SigMF's converter keeps the I and Q of a WAV file as two real channels.
    real_parts = str(fields.get("core:datatype")).strip().lower().startswith("r")
    if (channels := fields.get("core:num_channels", 1)) not in (1, 1 + real_parts):
        allowed = "1 or 2" if real_parts else "the number 1"
        raise ValueError(f"core:num_channels is {channels!r}, but must be {allowed}")
    name = fields.get("core:dataset")
    if name is not None and (not isinstance(name, str) or PurePath(name).name != name):
        raise ValueError(f"core:dataset is {name!r}, but must name a file in the same folder")
    if not isinstance(listed := top.get("captures", []), list):
        raise ValueError(f"captures is {repr(listed)[:40]}, but must be a list")
    captures = [_members("a capture", item) for item in listed]
    gaps = _gaps(captures, whole("core:offset", fields.get("core:offset", 0), 0, 2**63))
    dtype = part_type(fields.get("core:datatype"))
    trailing = whole("core:trailing_bytes", fields.get("core:trailing_bytes", 0), 0)
    # A centre is only of use if it is one number for the whole recording.
    centres = [capture.get("core:frequency") for capture in captures]
    tuned = centres and isinstance(centres[0], int | float) and centres.count(centres[0])
    step, digest = fields.get("jscc:samples_per_symbol"), fields.get("core:sha512")
    about: dict[str, Any] = {
        "rate": _number(fields, "core:sample_rate", 1e-9),
        "centre": centres[0] if tuned == len(centres) else None,
        "samples_per_symbol": None
        if step is None
        else whole("jscc:samples_per_symbol", step, 2, 64),
        "symbol_rate": _number(fields, "jscc:symbol_rate", 1),
        "offset": _number(fields, "jscc:offset", -1e12),
        "sha512": digest.strip().lower() if isinstance(digest, str) else None,
    }
    name, pieces, size = dataset(name)
    size = None if size is None else size - trailing
    return Recording(name, pieces, size, dtype, real_parts and channels == 1, gaps, **about)


def metadata(
    datatype: str, rate: float, centre: float | None, sha512: str, details: dict[str, Any]
) -> str:
    """`details` go in the namespace jscc."""
    from sigmf import SigMFFile  # slow to import, and only needed here

    minor = 1 if "symbol_rate" in details else 0
    extension = {"name": "jscc", "version": f"{_EXTENSION_VERSION}.{minor}.0", "optional": True}
    meta = SigMFFile(
        global_info={
            "core:datatype": datatype,
            "core:sample_rate": rate,
            "core:sha512": sha512,
            "core:recorder": f"gr-jscc {version}",
            "core:extensions": [extension],
            **{f"jscc:{name}": value for name, value in details.items()},
        }
    )
    meta.add_capture(0, {} if centre is None else {"core:frequency": centre})
    meta.validate()
    return f"{meta.dumps()}\n"
