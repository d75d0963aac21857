"""Failed frames, saved with all that is needed to decode them again."""

import json
import zipfile
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._arrays import Bits, Llrs
from .._code import parse_code
from .._decoder import Result
from .._files import PathLike, atomic_output
from .._json import to_json
from ._link import Link
from ._schemes import Coded, digest

_FORMAT = 1
MOST_SAVED = 20


@dataclass(frozen=True, eq=False)
class FailedFrame:
    """One frame that a simulation saved. Arrays hold a batch of one frame."""

    code: Any
    decoder: str
    options: dict[str, Any]
    bits: Bits
    """What was sent, shape (sources, 1, source_length)."""
    llr: list[Llrs]
    """For each source, shape (1, channel_length). Zeros if the code could not represent it."""
    side: Llrs | None

    def decode(self, decoder: str | None = None, **options: Any) -> list[Result]:
        """A result for each source: by the saved decoder, or with another one or other options."""
        if decoder in (None, self.decoder):
            decoder, options = self.decoder, self.options | options
        return Coded(self.code, decoder, options).decode(self.llr, self.side)


class FailureSaver:
    """Saves each point's first failed frames. It makes them again from their numbers."""

    def __init__(self, folder: PathLike) -> None:
        self._folder = Path(folder)
        self._saved: Counter[Link] = Counter()

    def __call__(self, link: Link, number: int) -> None:
        if self._saved[link] == MOST_SAVED:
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
            with atomic_output(path, overwrite=False) as scratch:
                code = scheme.code.to_json()
                np.savez_compressed(
                    scratch, format=_FORMAT, code=code, decoder=decoder, bits=frames.bits, **arrays
                )


def load_frame(path: PathLike) -> FailedFrame:
    """Reads a frame that `simulate(save_failures=...)` saved."""
    with Path(path).open("rb") as file:
        try:
            if not zipfile.is_zipfile(file):
                raise ValueError("it is not a whole .npz file")
            file.seek(0)
            saved = np.load(file, allow_pickle=False)
            if saved["format"] != _FORMAT:
                raise ValueError(f"format is {saved['format']}, but must be {_FORMAT}")
            decoder, bits = json.loads(str(saved["decoder"])), saved["bits"]
            llr = [saved[f"llr{index}"] for index in range(len(bits))]
            code = parse_code(str(saved["code"]))
            options = dict(decoder["options"])
            return FailedFrame(code, decoder["name"], options, bits, llr, saved.get("side"))
        except (ValueError, KeyError, TypeError, zipfile.BadZipFile, zlib.error) as error:
            raise ValueError(f"{path} is not a saved frame: {error}") from None
