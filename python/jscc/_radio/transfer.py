"""A file as chunks of frames, each with a CRC-32, as docs/reference/burst-format.md defines."""

import hashlib
import struct
import zlib
from collections.abc import Iterator
from itertools import pairwise
from typing import BinaryIO

import numpy as np

from .._codes.code import Code, for_true_llrs, preset, preset_names
from .._support.arrays import Bits
from .._support.checks import check_version
from .._support.errors import UnrepresentableError
from .._support.integers import divide_up
from .flowgraphs import Frame

VERSION = 1
MAX_BYTES = 1 << 30
_HEAD = struct.Struct(">BI4s")  # version, the file's length, the start of its SHA-256
_CRC_BYTES = 4
_LEAST_CHUNK_BITS = 8192  # the head and the CRC are then 1.3% of a chunk
_MOST_OPEN_CHUNKS = 256  # so that a chunk outlasts the turns of other transmitters
_CERTAIN_LLR = 40.0


class _Layout:
    def __init__(self, code: Code) -> None:
        self.length = code.source_length
        # Bits are dealt to the frames in turn, so that no frame gets a dense stretch to itself.
        # With an odd number, no frame gets the same bit of every byte either.
        self.frames = divide_up(_LEAST_CHUNK_BITS, self.length)
        if self.frames % 2 == 0:
            self.frames += 1
        self.size = self.frames * self.length // 8
        self.payload = self.size - _HEAD.size - _CRC_BYTES

    def chunks(self, file_length: int) -> int:
        return max(1, divide_up(file_length, self.payload))


def _crc(index: int, body: bytes) -> bytes:
    return zlib.crc32(index.to_bytes(4, "big") + body).to_bytes(_CRC_BYTES, "big")


def frame_count(code: Code, data: bytes) -> int:
    layout = _Layout(code)
    return layout.chunks(len(data)) * layout.frames


def split(code: Code, data: bytes) -> Iterator[Bits]:
    """Each chunk, as frames of shape (frames, source_length)."""
    layout = _Layout(code)
    head = _HEAD.pack(VERSION, len(data), hashlib.sha256(data).digest()[:4])
    for index in range(layout.chunks(len(data))):
        start = index * layout.payload
        body = head + data[start : start + layout.payload].ljust(layout.payload, b"\0")
        chunk = np.frombuffer(body + _crc(index, body), np.uint8)
        yield np.unpackbits(chunk, count=layout.frames * layout.length).reshape(-1, layout.frames).T


def _first_loss(code: Code, data: bytes) -> int | None:
    """The first byte of the first chunk that would not arrive even without noise."""
    decoder = for_true_llrs(code.decoder())
    for index, frames in enumerate(split(code, data)):
        try:
            sent = code.encode(frames)
        except UnrepresentableError:
            return index * _Layout(code).payload
        if not np.array_equal(
            decoder.decode(np.where(sent, _CERTAIN_LLR, -_CERTAIN_LLR)).bits, frames
        ):
            return index * _Layout(code).payload
    return None


def density(data: bytes) -> float:
    """The share of the bits that are 1."""
    ones = sum(
        int.from_bytes(data[i : i + (1 << 20)], "big").bit_count()
        for i in range(0, len(data), 1 << 20)
    )
    return ones / max(8 * len(data), 1)


def check_carries(code: Code, data: bytes) -> None:
    """Raises if the code would lose some of the data at any SNR, and names one that would not."""
    if (where := _first_loss(code, data)) is None:
        return
    names = sorted(preset_names(), key=lambda name: name != "ranked-512")
    able = (
        name
        for name in names
        if len((other := preset(name)).encoders) == 1
        and not other.needs_side_information
        and _first_loss(other, data) is None
    )
    raise ValueError(
        f"the code cannot carry this file, in which {density(data):.0%} of the bits are 1: it "
        f"would lose the chunk at byte {where} even without noise. "
        f"Use {next(able, 'a code file from jscc.polar_code')}"
    )


class Assembler:
    """Writes the chunks that pass their CRC to a file. They may come in any order, and twice."""

    def __init__(self, code: Code, file: BinaryIO) -> None:
        self._layout, self._file = _Layout(code), file
        self._open: dict[int, Bits] = {}  # the chunks under way, the latest last
        self._head: bytes | None = None
        self._have: set[int] = set()
        self.length: int | None = None
        self.foreign_chunks = 0
        """Good chunks of another file."""

    @property
    def progress(self) -> tuple[int, int]:
        """The chunks that have arrived, and how many there are (0 if unknown)."""
        return len(self._have), 0 if self.length is None else self._layout.chunks(self.length)

    @property
    def complete(self) -> bool:
        return 0 < self.progress[0] == self.progress[1]

    def add(self, frame: Frame) -> None:
        # A missed frame leaves a row of zeros, and a wrong one is kept: the CRC decides.
        number, row = divmod(frame.number, self._layout.frames)
        empty = np.zeros((self._layout.frames, self._layout.length), np.uint8)
        frames = self._open[number] = self._open.pop(number, empty)
        if len(self._open) > _MOST_OPEN_CHUNKS:
            del self._open[next(iter(self._open))]
        frames[row] = frame.bits
        if row + 1 < self._layout.frames:
            return
        chunk = np.packbits(frames.T).tobytes()[: self._layout.size]
        body, head = chunk[:-_CRC_BYTES], chunk[: _HEAD.size]
        version, length, _ = _HEAD.unpack(head)
        index = number % self._layout.chunks(length)
        if chunk[-_CRC_BYTES:] != _crc(index, body):
            return
        check_version("the version of the file's chunks", version, VERSION)
        if length > MAX_BYTES or self._head not in (None, head):
            self.foreign_chunks += 1
            return
        self._head, self.length = head, length
        start = index * self._layout.payload
        self._file.seek(start)
        self._file.write(body[_HEAD.size :][: length - start])
        self._have.add(index)

    def missing(self) -> list[tuple[int, int]]:
        """The first and last byte of each stretch that has not arrived."""
        edges, payload = [-1, *sorted(self._have), self.progress[1]], self._layout.payload
        return [
            ((before + 1) * payload, min(after * payload, self.length or 0) - 1)
            for before, after in pairwise(edges)
            if after > before + 1
        ]

    def verify(self) -> None:
        """Raises unless the file is whole."""
        count = self.foreign_chunks
        foreign = f" ({count} chunks were of another file)" if count else ""
        if self._head is None:
            raise ValueError(f"no chunk arrived undamaged, so the whole file is missing{foreign}")
        if missing := self.missing():
            ranges = ", ".join(f"{first}-{last}" for first, last in missing)
            raise ValueError(
                f"the file is damaged, and was not written. Of its {self.length} bytes, these are "
                f"missing: {ranges}{foreign}"
            )
        digest = hashlib.sha256()
        self._file.seek(0)
        while piece := self._file.read(1 << 20):
            digest.update(piece)
        if digest.digest()[:4] != _HEAD.unpack(self._head)[2]:
            raise ValueError(
                "the file is damaged, and was not written: every chunk passed its CRC, but "
                f"bytes 0-{(self.length or 1) - 1} together fail their checksum"
            )
