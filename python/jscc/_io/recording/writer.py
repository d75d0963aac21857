"""Writes a recording whole or not at all."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..._support.checks import whole
from ..._support.optional import require
from ..files import atomic_output
from . import wav
from .samples import FORMATS, Samples, part_type, suffix_format, to_stored
from .sigmf import metadata, sigmf_pair


def _is_wav(path: Path) -> bool:
    return path.suffix.lower() == ".wav"


def is_audio(path: Path, sample_format: str | None) -> bool:
    """A WAV file holds sound, unless it is given a format of complex samples."""
    return _is_wav(path) and sample_format is None


def _datatype(path: Path, sample_format: str | None) -> str:
    if _is_wav(path):  # its 8-bit samples are always unsigned
        return {None: "ri16_le", "cs8": "cu8"}.get(sample_format) or FORMATS[str(sample_format)]
    if path.suffix.lower() == ".sigmf":
        raise ValueError(f"{path} would be a SigMF archive, but must end in .sigmf-meta")
    if name := sample_format or ("cf32" if sigmf_pair(path) else suffix_format(path)):
        return FORMATS[name]
    raise ValueError(
        f"{path} must end in .sigmf-meta, .wav, .{', .'.join(FORMATS)}, "
        "or else --format must be given"
    )


def raw_bytes(samples: Samples, sample_format: str) -> bytes:
    return to_stored(samples, part_type(FORMATS[sample_format]))


@contextmanager
def write_recording(
    path: Path,
    sample_format: str | None,
    *,
    overwrite: bool,
    rate: float,
    centre: float | None,
    details: dict[str, Any],
) -> Iterator[Callable[[Samples], None]]:
    """Yields a function that appends samples, of which sound keeps the real part.

    SigMF keeps `details` in the namespace jscc.
    """
    if pair := sigmf_pair(path):
        require("sigmf", "writing SigMF")
    datatype, audio = _datatype(path, sample_format), is_audio(path, sample_format)
    dtype = part_type(datatype)
    digest, size = hashlib.sha512(), 0

    def header() -> bytes:
        if not _is_wav(path):
            return b""
        return wav.wav_header(dtype, 1 if audio else 2, whole("--rate", rate, 1, 500_000_000), size)

    def append(samples: Samples) -> None:
        nonlocal size
        data = to_stored(np.ascontiguousarray(samples.real) if audio else samples, dtype)
        size += len(data)
        if size > wav.MAX_BYTES and _is_wav(path):
            raise ValueError(f"{path} would pass the 4 GiB of a WAV file. Use .sigmf-meta")
        digest.update(data)
        file.write(data)

    with ExitStack() as stack:  # the metadata appears last, and only if the data is whole
        scratch = [
            stack.enter_context(atomic_output(p, overwrite=overwrite)) for p in pair or [path]
        ]
        with scratch[-1].open("wb") as file:
            file.write(header())
            yield append
            file.seek(0)
            file.write(header())
        if pair:
            text = metadata(datatype, rate, centre, digest.hexdigest(), details)
            scratch[0].write_text(text, encoding="utf-8")
