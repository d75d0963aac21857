"""WAV headers. Two channels are I and Q, and one is sound."""

import re
import struct
from collections.abc import Callable
from typing import IO, Any

import numpy as np

from .samples import INT24, Pieces, Recording

MAX_BYTES = 2**32 - 64
_TYPES: dict[str, np.dtype[Any]] = {
    "PCM_U8": np.dtype("u1"),
    "PCM_16": np.dtype("<i2"),
    "PCM_24": INT24,
    "PCM_32": np.dtype("<i4"),
    "FLOAT": np.dtype("<f4"),
    "DOUBLE": np.dtype("<f8"),
}


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64") and head[8:12] == b"WAVE"


def read_wav(
    name: str, file: IO[bytes], pieces: Callable[[], Pieces], size: int | None
) -> Recording:
    """`file` holds at least the header. libsndfile reads that, but would trust its length."""
    import soundfile  # slow to import

    try:
        with soundfile.SoundFile(file) as header:
            start, rate = file.tell(), header.samplerate
            channels, subtype = header.channels, header.subtype
    except RuntimeError as error:
        cause = str(error).rpartition(">: ")[2]
        raise ValueError(f"{name} has a WAV header that is cut short or damaged: {cause}") from None
    if subtype not in _TYPES:
        raise ValueError(f"{name} holds {subtype}, but must hold PCM or floating-point samples")
    if channels > 2:
        raise ValueError(f"{name} has {channels} channels, but must have 1 (sound) or 2 (I and Q)")

    recording = Recording(name, pieces, size, _TYPES[subtype], channels == 1, ((0, start),), rate)
    # SDR#, SDR++, SDRuno and HDSDR put the tuning in the name: 433920000Hz, or 7100kHz.
    if tuned := re.search(r"_(\d{1,12})(k?)Hz[^/]*$", name):
        recording.centre = float(tuned[1]) * (1e3 if tuned[2] else 1) if channels == 2 else None
    if size is None:  # a pipe's writer cannot know the length
        return recording
    end = start + _stated_bytes(file, start)
    if end > size:
        recording.notes.append(f"{name} is cut short: its header promises {end} bytes, not {size}")
    elif size - end <= 1 or _chunk_at(file, end + end % 2, size):
        recording.size = end
    else:
        recording.notes.append(
            f"{name} is longer than its header says, as after a recorder was killed. "
            "All of it is read"
        )
    return recording


def _stated_bytes(file: IO[bytes], start: int) -> int:
    file.seek(0)
    head = file.read(36)
    if head[:4] == b"RF64":  # its first chunk, ds64, has the lengths of the file and of the data
        return int.from_bytes(head[28:], "little")
    file.seek(start - 4)
    return int.from_bytes(file.read(4), "little")


def _chunk_at(file: IO[bytes], position: int, size: int) -> bool:
    file.seek(position)
    head = file.read(8)
    fits = position + 8 + int.from_bytes(head[4:], "little") <= size
    return fits and bool(re.fullmatch(rb"[\w ]{4}", head[:4]))


def wav_header(dtype: np.dtype[Any], channels: int, rate: int, data_bytes: int) -> bytes:
    """The plain 44 bytes, which every SDR program reads."""
    coding, frame = 3 if dtype.kind == "f" else 1, channels * dtype.itemsize
    form = struct.pack("<HHIIHH", coding, channels, rate, rate * frame, frame, 8 * dtype.itemsize)
    riff = struct.pack("<4sI8sI", b"RIFF", 36 + data_bytes, b"WAVEfmt ", len(form))
    return riff + form + struct.pack("<4sI", b"data", data_bytes)
