"""Finds out what kind of recording a path names."""

import io
import os
import re
import select
import sys
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

import numpy as np

from ..files import read_bytes
from .samples import FORMATS, Pieces, Recording, from_stored, part_type, suffix_format
from .sigmf import MAX_METADATA_BYTES, Dataset, read_metadata, sigmf_pair
from .wav import is_wav, read_wav

_PIECE_BYTES = 1 << 18
_HEAD_BYTES = 4096
_WAIT_SECONDS = 0.2
_GQRX_NAME = r"_(\d{1,12})_([1-9]\d{0,11})_fc\.raw$"  # gqrx_DATE_TIME_FREQUENCY_RATE_fc.raw
_NOT_SAMPLES = {
    rb"\x89PNG\r\n|\xff\xd8\xff.\0.(JFIF|Exif)": "a picture",
    rb"PK\x03\x04|\x1f\x8b\x08[\0\x08]|\xfd7zXZ|\x28\xb5\x2f\xfd|BZh\d1AY": "compressed",
    rb"ID3[\x02-\x04]\0|OggS\0|fLaC[\0\x80]|....ftyp": "compressed sound or video",
    rb"%PDF-": "a PDF document",
    rb"\x93NUMPY": "a NumPy array, which `array.tofile` would make raw",
    rb"(\xef\xbb\xbf)?(?=.*\n)[\t\r\n -~]{16,}\Z": "text",
}


def open_recording(path: Path, sample_format: str | None = None) -> Recording:
    """Checks a recording. `-` is standard input. `sample_format` is a key of FORMATS."""
    if pair := sigmf_pair(path):
        with _blame(pair[0]):
            recording = _open_sigmf(*pair)
    elif path.suffix.lower() == ".sigmf":
        with _blame(path):
            recording = _open_archive(path)
    else:
        return _checked(_open_samples(path, sample_format))
    if sample_format and part_type(FORMATS[sample_format]) != recording.dtype:
        raise ValueError(f"--format is {sample_format}, but {path} names another type")
    return _checked(recording)


def _checked(recording: Recording) -> Recording:
    if (length := recording.length) is not None:
        if length < 1:
            raise ValueError(f"{recording.name} is empty or cut short: it has no sample")
        if length % 1:
            recording.notes.append(
                f"{recording.name} ends in the middle of a sample: it is cut short, or has another "
                "format"
            )
    return recording


@contextmanager
def _blame(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"{path}: {error}") from None


def _dataset(path: Path) -> Dataset:
    if path.is_dir() or not path.exists():
        raise FileNotFoundError(f"there is no file {path} with the samples")

    def pieces() -> Pieces:
        with path.open("rb", buffering=0) as file:
            yield from _pieces_of(file.fileno())

    return str(path), pieces, path.stat().st_size if path.is_file() else None


def _pieces_of(descriptor: int) -> Pieces:
    """It never waits for long, so that a flowgraph can stop while a pipe is silent."""
    while True:
        if not select.select([descriptor], [], [], _WAIT_SECONDS)[0]:
            yield b""
        elif piece := os.read(descriptor, _PIECE_BYTES):
            yield piece
        else:
            return


def _open_sigmf(meta: Path, data: Path) -> Recording:
    text = read_bytes(meta, MAX_METADATA_BYTES)
    return read_metadata(text, lambda name: _dataset(meta.parent / name if name else data))


@contextmanager
def _archive(path: Path) -> Iterator[tarfile.TarFile]:
    try:
        with tarfile.open(path, "r:") as archive:
            yield archive
    except tarfile.TarError as error:
        raise ValueError(f"the archive is cut short, or is not a tar file: {error}") from None


def _open_archive(path: Path) -> Recording:
    """It is read where it lies. Nothing is unpacked."""
    _dataset(path)
    with _archive(path) as archive:
        files = {PurePosixPath(member.name): member for member in archive if member.isfile()}
    # The tar of macOS adds a hidden file beside each.
    metas = [name for name in files if name.suffix == ".sigmf-meta" and name.name[0] != "."]
    if len(metas) != 1:
        raise ValueError(
            f"the archive has {len(metas)} recordings, but must have one. Unpack it with tar"
        )

    def pieces(member: tarfile.TarInfo) -> Pieces:
        with _archive(path) as archive:
            file = archive.extractfile(member)
            while file and (piece := file.read(_PIECE_BYTES)):
                yield piece

    def dataset(name: str | None) -> Dataset:
        wanted = metas[0].with_name(name) if name else metas[0].with_suffix(".sigmf-data")
        if wanted not in files:
            raise ValueError(f"the archive has no file {wanted} with the samples")
        return str(path), lambda: pieces(files[wanted]), files[wanted].size

    if files[metas[0]].size > MAX_METADATA_BYTES:
        raise ValueError(f"{metas[0]} must have at most {MAX_METADATA_BYTES >> 20} MiB")
    return read_metadata(b"".join(pieces(files[metas[0]])), dataset)


def _has_header(head: bytes) -> bool:
    if not is_wav(head):
        return len(head) >= 12
    return b"data" in head[:-16] or len(head) > 1 << 20


def _open_samples(path: Path, sample_format: str | None) -> Recording:
    """A WAV file, whatever its name, or else raw samples."""
    if str(path) != "-":
        name, pieces, size = _dataset(path)
    elif sys.stdin.isatty():
        raise ValueError("--input is -, but standard input is a terminal: pipe samples into it")
    else:
        name, pieces, size = "standard input", lambda: _pieces_of(sys.stdin.fileno()), None

    # A pipe can be read only once, so its start is kept.
    stream, head = pieces(), b""
    while not _has_header(head) and (piece := next(stream, None)) is not None:
        head += piece

    def rejoined() -> Pieces:
        yield head
        yield from stream

    if size is None:
        pieces = rejoined
    else:
        stream.close()
    if not head:
        raise ValueError(f"{name} is empty: it has no sample")
    if is_wav(head):
        with io.BytesIO(head) if size is None else path.open("rb") as file:
            return read_wav(name, file, pieces, size)
    for pattern, kind in _NOT_SAMPLES.items():
        if re.match(pattern, head[:_HEAD_BYTES], re.S):
            raise ValueError(f"{name} is {kind}, but must be samples: raw, WAV or SigMF")
    return _raw(path, (name, pieces, size), head, sample_format)


def _raw(path: Path, dataset: Dataset, head: bytes, sample_format: str | None) -> Recording:
    name = dataset[0]
    gqrx = re.search(_GQRX_NAME, path.name, re.I)
    if not (sample_format := sample_format or ("cf32" if gqrx else suffix_format(path))):
        if path.suffix.lower() == ".wav":
            raise ValueError(f"{name} has no WAV header. If it is raw, --format must be given")
        if str(path) == "-":
            raise ValueError(
                f"{name} has no WAV header, so --format must be given: rtl_sdr's is cu8"
            )
        raise ValueError(
            f"{name} must be WAV, or end in .sigmf, .sigmf-meta, .{', .'.join(FORMATS)}, "
            "or else --format must be given"
        )
    recording = Recording(*dataset, part_type(FORMATS[sample_format]))
    if gqrx:
        recording.centre, recording.rate = float(gqrx[1]), float(gqrx[2])
    # Integers that are read as floats have exponents of every size.
    parts = from_stored(head[: len(head) // 8 * 8], recording.dtype)
    if np.count_nonzero(~(abs(parts) < 1e20)) > len(parts) / 20:
        recording.notes.append(f"{name} does not look like {sample_format}. Check --format")
    return recording
