"""Failed frames, saved with all that is needed to decode them again."""

import io
import json
import zipfile
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._codes.code import Code, parse_code
from .._codes.result import Result
from .._io.bit_file import parse_array
from .._io.files import PathLike, read_bytes, write_bytes
from .._support.arrays import Bits, Llrs, as_bits, as_llrs
from .._support.checks import check_version
from .._support.keywords import to_json
from ._link import Link
from ._schemes import Coded, digest

_FORMAT = 1
_MOST_SAVED = 20
_MOST_BYTES = 1 << 30


@dataclass(frozen=True, eq=False)
class FailedFrame:
    """One frame that a simulation saved. Arrays hold a batch of one. A positive LLR means 1."""

    code: Code
    decoder: str
    """The name of the decoder that failed."""
    options: dict[str, Any]
    bits: Bits
    """What was sent, shape (sources, 1, source_length)."""
    llr: list[Llrs]
    """For each source, shape (1, channel_length). Zeros if the code could not represent it."""
    side: Llrs | None
    """Side LLRs, shape (1, source_length), if the code has side information."""

    def decode(self, decoder: str | None = None, **options: Any) -> list[Result]:
        """A result for each source: by the saved decoder, or with another one or other options."""
        if decoder in (None, self.decoder):
            decoder, options = self.decoder, self.options | options
        return Coded(self.code, decoder, options).decode(self.llr, self.side)


class FailureSaver:
    """Saves each point's first failed frames. It makes them again from their numbers."""

    def __init__(self, folder: PathLike) -> None:
        self._folder = Path(folder)
        if self._folder.exists() and not self._folder.is_dir():
            raise NotADirectoryError(f"save_failures is {folder}, but must be a folder")
        self._saved: Counter[Link] = Counter()

    def __call__(self, link: Link, number: int) -> None:
        if self._saved[link] == _MOST_SAVED:
            return
        self._saved[link] += 1
        scheme, frames = link.scheme, link.frames(number, number + 1)
        assert isinstance(scheme, Coded)
        arrays: dict[str, Any] = {f"llr{index}": llr for index, llr in enumerate(frames.llr)}
        if frames.side is not None:
            arrays["side"] = frames.side
        decoder = to_json({"name": scheme.decoder_name, "options": scheme.options})
        # The hash of the settings keeps runs that share a folder apart.
        run = digest(repr(link.points("", 0)).encode())[-8:]
        snr = "noiseless" if link.esn0[0] is None else f"esn0{link.esn0[0]:+g}"
        path = self._folder / f"{snr}-frame{number}-{run}.npz"
        self._folder.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            file, code = io.BytesIO(), scheme.code.to_json()
            np.savez_compressed(
                file, format=_FORMAT, code=code, decoder=decoder, bits=frames.bits, **arrays
            )
            write_bytes(path, file.getvalue(), overwrite=False)


def _read_arrays(data: bytes) -> dict[str, Any]:
    if not zipfile.is_zipfile(io.BytesIO(data)):
        raise ValueError("it is not a whole .npz file")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
            raise ValueError(f"it unpacks to over {_MOST_BYTES >> 20} MiB")
        names = (name for name in archive.namelist() if name.endswith(".npy"))
        return {name.removesuffix(".npy"): parse_array(archive.read(name)) for name in names}


def _frame(saved: dict[str, Any]) -> FailedFrame:
    check_version("format", saved["format"].item(), _FORMAT)
    code, decoder = parse_code(str(saved["code"])), json.loads(str(saved["decoder"]))
    codes = code.encoders
    bits = as_bits("bits", saved["bits"], code.source_length)
    if bits.shape[:-1] != (len(codes), 1):
        raise ValueError(f"bits has shape {bits.shape}, but must hold one frame of each source")
    llr = [
        as_llrs(f"llr{index}", saved[f"llr{index}"], own.channel_length).reshape(
            1, own.channel_length
        )
        for index, own in enumerate(codes)
    ]
    options = dict(decoder["options"])
    if isinstance(options.get("weights"), str):
        raise ValueError("weights is a path, but must be the weights themselves")
    return FailedFrame(code, decoder["name"], options, bits, llr, saved.get("side"))


def load_frame(path: PathLike) -> FailedFrame:
    """Reads a frame that `simulate(save_failures=...)` saved."""
    data = read_bytes(path, _MOST_BYTES)
    try:
        return _frame(_read_arrays(data))
    except KeyError as error:
        raise ValueError(f"{path} is not a saved frame: it has no {error}") from None
    except (ValueError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"{path} is not a saved frame that can be read: {error}") from None
