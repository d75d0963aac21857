"""Reads files as people save them, and writes files whole or not at all."""

import codecs
import errno
import hashlib
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike, most: int) -> bytes:
    """A file or a pipe of at most `most` bytes."""
    data = bytearray()
    with Path(path).open("rb") as file:
        size = os.fstat(file.fileno()).st_size  # 0 for a pipe
        while max(size, len(data)) <= most and (piece := file.read(1 << 20)):
            data += piece
    if max(size, len(data)) > most:
        raise ValueError(f"{path} has over {most >> 20} MiB, but must have at most that")
    return bytes(data)


def decode_text(data: bytes) -> str:
    """Text that starts with a byte-order mark or an ASCII character, in any usual encoding."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if zeros := data[:4].count(0):
        encoding = f"utf-{32 if zeros == 3 else 16}-{'le' if data[0] else 'be'}"
        return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:  # all that we look for is ASCII in every code page
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")


def check_output(path: PathLike, *, overwrite: bool) -> None:
    """Raises now what writing `path` would raise after the work is done."""
    target = Path(path)
    if target.is_dir():
        raise IsADirectoryError(f"{target} is a folder, but must be a file")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"{target} cannot be written: there is no folder {target.parent}")
    if target.exists() and not target.is_file():
        raise OSError(f"{target} is a device or a pipe, but must be an ordinary file")
    if target.exists() and not overwrite:
        raise FileExistsError(
            f"{target} exists: choose another name, or ask for it to be replaced (--force, or "
            "overwrite=True in Python)"
        )
    if not os.access(folder := target.resolve().parent, os.W_OK):
        raise PermissionError(f"{target} cannot be written: the folder {folder} is read-only")


def hidden_beside(target: Path, mark: str) -> Path:
    """A hidden name with the same suffix. It is legal however long the target's is."""
    name = target.name
    if len(os.fsencode(name)) > 200:
        name = hashlib.sha256(os.fsencode(name)).hexdigest() + target.suffix[:16]
    return target.with_name(f".{mark}.{name}")


@contextmanager
def atomic_output(path: PathLike, *, overwrite: bool) -> Iterator[Path]:
    """Yields a scratch path with the same suffix, which becomes `path` if all goes well."""
    check_output(path, overwrite=overwrite)
    target = Path(path).resolve()
    scratch = hidden_beside(target, f"partial-{secrets.token_hex(4)}")
    try:
        yield scratch
        with scratch.open("rb") as written:
            os.fsync(written.fileno())
        check_output(path, overwrite=overwrite)
        with suppress(OSError):  # a new file, or a file system with no modes
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            error.filename = str(path)  # a failed write names no file, or the scratch one
        raise
    finally:
        scratch.unlink(missing_ok=True)


def write_bytes(path: PathLike, data: bytes, *, overwrite: bool) -> None:
    """A file that already holds exactly these bytes is left alone.

    Matplotlib and NumPy stumble when a disk fills under them, so they write to memory first.
    """
    target = Path(path)
    if target.is_file() and target.stat().st_size == len(data) and target.read_bytes() == data:
        return
    with atomic_output(target, overwrite=overwrite) as scratch:
        scratch.write_bytes(data)


def write_text(path: PathLike, text: str, *, overwrite: bool) -> None:
    write_bytes(path, text.encode(), overwrite=overwrite)
