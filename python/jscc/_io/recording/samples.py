"""How samples are stored, and a recording as a stream of them."""

import hashlib
import re
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.complex64]
Pieces = Generator[bytes, None, None]
"""Bytes as they come. An empty piece means that a pipe is waiting."""

FORMATS = {"cf32": "cf32_le", "cs16": "ci16_le", "cs8": "ci8", "cu8": "cu8"}
"""The names of raw formats, with SigMF's."""
_ALIASES = {"fc32": "cf32", "cfile": "cf32", "sc16": "cs16", "sc8": "cs8"}
INT24 = np.dtype("V3")
"""WAV's 24 bits, for which NumPy has no type."""


def suffix_format(path: Path) -> str | None:
    """The key of FORMATS that the suffix names."""
    suffix = path.suffix.lower()[1:]
    return suffix if suffix in FORMATS else _ALIASES.get(suffix)


def part_type(datatype: object) -> np.dtype[Any]:
    """The type of one real or imaginary part, from SigMF's name for the samples."""
    pattern = r"[cr](?:([iu])(8)(?:_[lb]e)?|([iu](?=16|32)|f(?=32|64))(\d\d)_([lb])e)"
    if not (match := re.fullmatch(pattern, str(datatype).strip().lower())):
        raise ValueError(
            f"core:datatype is {datatype!r}, but must be a type with its byte order, "
            "such as cf32_le, ci16_le, ci8 or cu8"
        )
    kind, bits, *order = filter(None, match.groups())
    return np.dtype(f"{'>' if order == ['b'] else '<'}{kind}{int(bits) // 8}")


def _scaling(dtype: np.dtype[Any]) -> tuple[float, float]:
    """The stored values of zero, and of full scale above it."""
    if dtype.kind == "f":
        return 0, 1
    top = np.iinfo(dtype).max
    return (top / 2, top / 2) if dtype.kind == "u" else (0, top)


def to_stored(samples: NDArray[Any], dtype: np.dtype[Any]) -> bytes:
    """Real or complex samples, whose parts stay within ±1."""
    centre, scale = _scaling(dtype)
    parts = samples.view(np.float32)
    return (parts if dtype.kind == "f" else np.rint(parts * scale + centre)).astype(dtype).tobytes()


def from_stored(data: bytes, dtype: np.dtype[Any]) -> NDArray[np.float32]:
    """The parts, with full scale at 1."""
    if dtype == INT24:
        wide = np.zeros((len(data) // 3, 4), np.uint8)
        wide[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
        data, dtype = wide.tobytes(), np.dtype("<i4")
    centre, scale = _scaling(dtype)
    with np.errstate(all="ignore"):  # the receivers take NaN and infinity
        parts = np.frombuffer(data, dtype).astype(np.float32)
        return np.asarray((parts - np.float32(centre)) / np.float32(scale))


@dataclass
class Recording:
    """Where the samples lie, and what is known about them."""

    name: str
    pieces: Callable[[], Pieces]
    size: int | None
    """The bytes up to the end of the last sample. None for a pipe."""
    dtype: np.dtype[Any]
    """Of one real or imaginary part."""
    real: bool = False
    """Sound, not I and Q."""
    gaps: tuple[tuple[int, int], ...] = ()
    """(sample, bytes): the bytes before that sample that are not samples."""
    rate: float | None = None
    centre: float | None = None
    """The radio frequency at the centre of the samples."""
    samples_per_symbol: int | None = None
    symbol_rate: float | None = None
    offset: float | None = None
    sha512: str | None = None
    notes: list[str] = field(default_factory=list)
    """What is wrong with it, but does not stop it being read."""

    @property
    def sample_bytes(self) -> int:
        return self.dtype.itemsize * (1 if self.real else 2)

    @property
    def length(self) -> float | None:
        """In samples, with a fraction if the last one is cut short."""
        if self.size is None:
            return None
        return (self.size - sum(gap for _, gap in self.gaps)) / self.sample_bytes

    def read(self) -> Iterator[Samples]:
        """The samples, a piece at a time. A piece is empty while a pipe is waiting."""
        rest = b""
        for piece in self._sample_bytes():
            data = rest + piece
            whole = len(data) - len(data) % self.sample_bytes
            parts, rest = from_stored(data[:whole], self.dtype), data[whole:]
            yield parts.astype(np.complex64) if self.real else parts.view(np.complex64)

    def _sample_bytes(self) -> Iterator[bytes]:
        stretches, start, skipped = [], 0, 0
        for sample, gap in self.gaps:
            stretches.append((start, sample * self.sample_bytes + skipped))
            start, skipped = stretches[-1][1] + gap, skipped + gap
        stretches.append((start, 2**63 if self.size is None else self.size))

        position, digest = 0, hashlib.sha512()
        with closing(self.pieces()) as pieces:
            for piece in pieces:
                if self.sha512:
                    digest.update(piece)
                yield b"".join(
                    piece[max(first - position, 0) : max(end - position, 0)]
                    for first, end in stretches
                )
                position += len(piece)
        if self.sha512 and digest.hexdigest() != self.sha512:
            self.notes.append(
                f"{self.name} is cut short or changed: its core:sha512 does not match"
            )
