"""Recordings of complex samples: SigMF, or raw with the format in the suffix."""

import hashlib
import json
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import version
from .._support.checks import check_version, real, whole
from .._support.optional import require
from .files import atomic_output, decode_text, read_bytes

Samples = NDArray[np.complex64]

FORMATS = {"cf32": "cf32_le", "cs16": "ci16_le", "cs8": "ci8", "cu8": "cu8"}
_ALIASES = {"fc32": "cf32", "cfile": "cf32", "sc16": "cs16", "sc8": "cs8"}
_MAX_METADATA_BYTES = 64 << 20
_EXTENSION_VERSION = 1
_PIECE = 1 << 16


@dataclass(frozen=True)
class Recording:
    """Where the samples lie, and what the metadata says about them."""

    path: Path
    dtype: np.dtype[Any]
    """Of one real or imaginary part."""
    gaps: tuple[tuple[int, int], ...] = ()
    """(sample, bytes): the bytes before that sample that are not samples."""
    rate: float | None = None
    samples_per_symbol: int | None = None

    def read(self) -> Iterator[Samples]:
        """The samples, a piece at a time, with full scale at 1."""
        size = 2 * self.dtype.itemsize
        centre, scale = _scaling(self.dtype)
        with self.path.open("rb") as file:
            position = 0
            for end, gap in (*self.gaps, (2**63, 0)):
                while count := len(data := file.read(min(_PIECE, end - position) * size)) // size:
                    position += count
                    with np.errstate(all="ignore"):  # the receiver takes NaN and infinity
                        parts = np.frombuffer(data, self.dtype, 2 * count).astype(np.float32)
                        parts = (parts - np.float32(centre)) / np.float32(scale)
                    yield parts.view(np.complex64)
                if gap:
                    file.seek(gap, 1)


def _scaling(dtype: np.dtype[Any]) -> tuple[float, float]:
    """The stored values of zero, and of full scale above it."""
    if dtype.kind == "f":
        return 0, 1
    top = np.iinfo(dtype).max
    return (top / 2, top / 2) if dtype.kind == "u" else (0, top)


def _dtype(datatype: object) -> np.dtype[Any]:
    pattern = r"c(?:([iu])(8)(?:_[lb]e)?|([iu](?=16|32)|f(?=32|64))(\d\d)_([lb])e)"
    if not (match := re.fullmatch(pattern, str(datatype).strip().lower())):
        raise ValueError(
            f"core:datatype is {datatype!r}, but must be a complex type with its byte order, "
            "such as cf32_le, ci16_le, ci8 or cu8"
        )
    kind, bits, *order = filter(None, match.groups())
    return np.dtype(f"{'>' if order == ['b'] else '<'}{kind}{int(bits) // 8}")


def _raw_datatype(path: Path, sample_format: str | None) -> str:
    suffix = path.suffix.lower()[1:]
    if suffix == "sigmf":
        raise ValueError(f"{path} is a SigMF archive, but must be the .sigmf-meta file in one")
    name = sample_format or _ALIASES.get(suffix, suffix)
    if name not in FORMATS:
        raise ValueError(
            f"{path} must end in .sigmf-meta, .{', .'.join(FORMATS)}, "
            "or else --format must be given"
        )
    return FORMATS[name]


def _sigmf_pair(path: Path) -> tuple[Path, Path] | None:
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


def _read_metadata(meta: Path, data: Path) -> Recording:
    text = decode_text(read_bytes(meta, _MAX_METADATA_BYTES))
    try:
        document = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not JSON: {error}") from None
    top = _members("the metadata", document)
    fields = _members("global", top.get("global"))
    _check_extension(fields.get("core:extensions"))
    if (channels := fields.get("core:num_channels", 1)) != 1:
        raise ValueError(f"core:num_channels is {channels!r}, but must be the number 1")
    if (name := fields.get("core:dataset")) is not None:
        if not isinstance(name, str) or Path(name).name != name:
            raise ValueError(f"core:dataset is {name!r}, but must name a file in the same folder")
        data = meta.parent / name
    if not isinstance(captures := top.get("captures", []), list):
        raise ValueError(f"captures is {repr(captures)[:40]}, but must be a list")
    gaps = [
        tuple(
            whole(key, capture.get(key, 0), 0) for key in ("core:sample_start", "core:header_bytes")
        )
        for capture in (_members("a capture", item) for item in captures)
    ]
    rate, step = fields.get("core:sample_rate"), fields.get("jscc:samples_per_symbol")
    return Recording(
        data,
        _dtype(fields.get("core:datatype")),
        tuple(sorted((start, size) for start, size in gaps if size)),
        None if rate is None else real("core:sample_rate", rate, 1e-9, 1e12),
        None if step is None else whole("jscc:samples_per_symbol", step, 2, 64),
    )


def open_recording(path: Path, sample_format: str | None = None) -> Recording:
    """Checks a recording. `sample_format` is a key of FORMATS, and overrides the suffix."""
    if pair := _sigmf_pair(path):
        try:
            recording = _read_metadata(*pair)
        except (ValueError, TypeError, OverflowError) as error:
            raise ValueError(f"{pair[0]}: {error}") from None
        if sample_format and _dtype(FORMATS[sample_format]) != recording.dtype:
            raise ValueError(f"--format is {sample_format}, but {pair[0]} names another type")
    else:
        recording = Recording(path, _dtype(_raw_datatype(path, sample_format)))
    if recording.path.is_dir() or not recording.path.exists():
        raise FileNotFoundError(f"there is no file {recording.path} with the samples")
    return recording


@contextmanager
def write_recording(
    path: Path,
    sample_format: str | None,
    *,
    overwrite: bool,
    rate: float,
    frequency: float | None,
    details: dict[str, Any],
) -> Iterator[Callable[[Samples], None]]:
    """Yields a function that appends samples. SigMF keeps `details` in the namespace jscc."""
    if pair := _sigmf_pair(path):
        require("sigmf", "writing SigMF")
    datatype = FORMATS[sample_format or "cf32"] if pair else _raw_datatype(path, sample_format)
    dtype = _dtype(datatype)
    centre, scale = _scaling(dtype)
    digest = hashlib.sha512()

    def append(samples: Samples) -> None:
        parts = samples.view(np.float32)
        data = (parts if dtype.kind == "f" else np.rint(parts * scale + centre)).astype(dtype)
        digest.update(data.data)
        file.write(data.data)

    with ExitStack() as stack:  # the metadata appears last, and only if the data is whole
        scratch = [
            stack.enter_context(atomic_output(p, overwrite=overwrite)) for p in pair or [path]
        ]
        with scratch[-1].open("wb") as file:
            yield append
        if pair:
            from sigmf import SigMFFile  # slow to import, and only needed here

            meta = SigMFFile(
                global_info={
                    "core:datatype": datatype,
                    "core:sample_rate": rate,
                    "core:sha512": digest.hexdigest(),
                    "core:recorder": f"gr-jscc {version}",
                    "core:extensions": [
                        {"name": "jscc", "version": f"{_EXTENSION_VERSION}.0.0", "optional": True}
                    ],
                    **{f"jscc:{name}": value for name, value in details.items()},
                }
            )
            meta.add_capture(0, {} if frequency is None else {"core:frequency": frequency})
            meta.validate()
            scratch[0].write_text(meta.dumps() + "\n", encoding="utf-8")
