"""Writes files whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PathLike = str | os.PathLike[str]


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
        raise FileExistsError(f"{target} exists: choose another name, or ask to overwrite it")


@contextmanager
def atomic_output(path: PathLike, *, overwrite: bool) -> Iterator[Path]:
    """Yields a scratch path with the same suffix, which becomes `path` if all goes well."""
    check_output(path, overwrite=overwrite)
    target = Path(path).resolve()
    scratch = target.with_name(f".{secrets.token_hex(4)}.{target.name}")
    try:
        yield scratch
        with scratch.open("rb") as written:
            os.fsync(written.fileno())
        check_output(path, overwrite=overwrite)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: PathLike, text: str, *, overwrite: bool) -> None:
    """Writes UTF-8. A file that already holds exactly this text is left alone."""
    target, data = Path(path), text.encode()
    if target.is_file() and target.stat().st_size == len(data) and target.read_bytes() == data:
        return
    with atomic_output(target, overwrite=overwrite) as scratch:
        scratch.write_bytes(data)
