"""Recordings of samples: SigMF, WAV, or raw with the format in the name. They may be pipes."""

from .reader import open_recording
from .samples import FORMATS, Recording, Samples
from .writer import is_audio, raw_bytes, write_recording

__all__ = [
    "FORMATS",
    "Recording",
    "Samples",
    "is_audio",
    "open_recording",
    "raw_bytes",
    "write_recording",
]
