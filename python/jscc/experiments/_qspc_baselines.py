"""What Jin and Yang compare their codes with, for uniform sources that differ by a BSC."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from .. import limits
from .._codes.polar import polar_code
from .._codes.result import Result
from .._codes.source import source_code
from .._support.arrays import Bits, Llrs
from ..sim import Scheme, plain_result

SNR = "SNR = 1/σ² (dB)"
SHIFT = 10 * math.log10(2)  # of that SNR above Es/N0


def entropy(q: float) -> float:
    return float(special.entr(q) + special.entr(1 - q)) / math.log(2)


def esn0_for(capacity: float) -> float:
    """The Es/N0 in dB at which BPSK has this capacity."""
    return float(optimize.brentq(lambda x: limits.capacity(x) - capacity, -20, 15, xtol=1e-4))


def two_sources(q: float) -> list[list[float]]:
    return [[(1 - q) / 2, q / 2], [q / 2, (1 - q) / 2]]


class Classic(Scheme):
    """Arıkan's systematic code, of which only parity bits are sent: all, or a random choice.

    It is designed by Gaussian approximation, for the mean capacity of its positions.
    """

    def __init__(
        self,
        source_length: int,
        channel_length: int,
        length: int,
        esn0: float,
        *,
        q: float = 0.5,
        crc: int = 0,
        decoder: str = "scl",
        list_size: int = 1,
    ) -> None:
        capacity = source_length * (1 - entropy(q)) + channel_length * limits.capacity(esn0)
        code = polar_code(
            source_length=source_length,
            channel_length=length,
            crc=crc,
            systematic=True,
            design_esn0=round(esn0_for(capacity / length), 3),
        )
        super().__init__("classic", source_length, [channel_length], q=q, code=code.parameters)
        systematic = json.loads(code.to_json())["information_set"]
        parity = np.setdiff1d(np.arange(length), systematic)
        self._source = np.array(systematic[:source_length])
        self._sent = np.sort(np.random.default_rng(1).permutation(parity)[:channel_length])
        self._decoder = code.decoder(decoder, list_size=list_size)
        self.fingerprint = code.fingerprint
        self.decoder_name, self.options = decoder, self._decoder.options

    def encode(self, bits: Bits, source: int) -> Bits:
        return self._decoder.code.encode(bits)[:, self._sent]

    def decode(self, llr: list[Llrs], side: Llrs | None) -> list[Result]:
        word = np.zeros((len(llr[0]), self._decoder.code.channel_length), np.float32)
        word[:, self._sent] = llr[0]
        word[:, self._source] = 0 if side is None else side
        return [self._decoder.decode(word)]


class ClassicPair(Scheme):
    """Two classic codes. The first source's decisions are the second's side information."""

    def __init__(self, first: Classic, second: Classic) -> None:
        q = second.parameters["q"]
        super().__init__(
            "classic-pair",
            first.source_length,
            first.channel_lengths + second.channel_lengths,
            distribution=two_sources(q),
            codes=[first.fingerprint, second.fingerprint],
        )
        self._codes = first, second
        self._side = np.array([-1, 1], np.float32) * np.float32(math.log((1 - q) / q))
        self.decoder_name, self.options = first.decoder_name, first.options

    def encode(self, bits: Bits, source: int) -> Bits:
        return self._codes[source].encode(bits, 0)

    def decode(self, llr: list[Llrs], side: Llrs | None) -> list[Result]:
        found = self._codes[0].decode(llr[:1], None)
        return found + self._codes[1].decode(llr[1:], self._side[found[0].bits])


class SeparatePair(Scheme):
    """Slepian-Wolf coding of two sources, and then a channel code for each. All are polar codes.

    Both sources send the bits of u = v·G that the difference of the two needs, and one or the
    other sends each remaining bit. `compressed` and `carried` count the CRC. A frame is a few
    source blocks, whose compressed bits fill channel blocks in turn; the last is padded.
    """

    LENGTH = 1024
    BLOCKS = 4

    def __init__(
        self,
        compressed: Sequence[int],
        carried: Sequence[int],
        esn0: float,
        *,
        q: float,
        crc: int = 0,
        decoder: str = "scl",
        list_size: int = 1,
    ) -> None:
        n, both = self.LENGTH, sum(compressed) - self.LENGTH
        self._difference = source_code(
            source_length=n, compressed_length=both, p=q, crc=crc, min_row_weight=1
        )
        self._transform = polar_code(source_length=n, channel_length=n).encode
        self._shared = np.array(json.loads(self._difference.to_json())["high_entropy_set"])
        rest = np.setdiff1d(np.arange(n), self._shared)
        self._own = np.split(rest, [len(rest) - (compressed[1] - both)])
        self._decoders = [
            polar_code(source_length=k - crc, channel_length=n, crc=crc, design_esn0=esn0).decoder(
                decoder, list_size=list_size
            )
            for k in carried
        ]
        self._widths = [both + len(own) for own in self._own]
        super().__init__(
            "separate-pair",
            self.BLOCKS * n,
            [
                math.ceil(self.BLOCKS * width / (k - crc)) * n
                for width, k in zip(self._widths, carried, strict=True)
            ],
            distribution=two_sources(q),
            compressed=list(compressed),
            codes=[self._difference.fingerprint, *(d.code.fingerprint for d in self._decoders)],
        )
        self.decoder_name, self.options = decoder, self._decoders[0].options
        doubling = range((list_size - 1).bit_length()) if decoder == "adaptive-scl" else ()
        self._list_sizes = [*(2**i for i in doubling), list_size]

    def encode(self, bits: Bits, source: int) -> Bits:
        blocks, code = bits.reshape(-1, self.LENGTH), self._decoders[source].code
        parts = self._difference.compress(blocks), self._transform(blocks)[:, self._own[source]]
        stream = np.hstack(parts).reshape(len(bits), -1)
        stream = np.pad(stream, [(0, 0), (0, -stream.shape[1] % code.source_length)])
        return code.encode(stream.reshape(-1, code.source_length)).reshape(len(bits), -1)

    def _decompress(self, compressed: Bits) -> tuple[Bits, NDArray[np.int32]]:
        bits = np.zeros((len(compressed), self.LENGTH), np.uint8)
        sizes, pending = np.zeros(len(compressed), np.int32), np.arange(len(compressed))
        for size in self._list_sizes:
            found = self._difference.decompress(compressed[pending], size)
            bits[pending], sizes[pending] = found.bits, size
            if not len(pending := pending[~found.ok]):
                break
        return bits, sizes

    def decode(self, llr: list[Llrs], side: Llrs | None) -> list[Result]:
        frames, both = len(llr[0]), self._difference.compressed_length
        blocks, sizes = [], []
        for decoder, received, width in zip(self._decoders, llr, self._widths, strict=True):
            found = decoder.decode(received.reshape(frames, -1, self.LENGTH))
            blocks.append(
                found.bits.reshape(frames, -1)[:, : self.BLOCKS * width].reshape(-1, width)
            )
            sizes.append(found.list_size)
        # The CRC is affine, so that of a difference needs the CRC of zeros added back.
        offset = self._difference.compress(np.zeros(self.LENGTH, np.uint8))
        difference, used = self._decompress(blocks[0][:, :both] ^ blocks[1][:, :both] ^ offset)
        sizes[1] = np.hstack([sizes[1], used.reshape(frames, -1)])
        flips, results = self._transform(difference), []
        for i, (own, other) in enumerate([self._own, self._own[::-1]]):
            u = np.empty_like(flips)
            u[:, self._shared] = blocks[i][:, : len(self._shared)]
            u[:, own], u[:, other] = blocks[i][:, both:], blocks[1 - i][:, both:] ^ flips[:, other]
            # A result holds a whole number, so the noise's low digits round the mean without bias.
            dither = np.nan_to_num(llr[i][:, 0] * 1000.0, posinf=0, neginf=0) % 1
            result = plain_result(self._transform(u).reshape(frames, -1))
            results.append(replace(result, list_size=(sizes[i].mean(1) + dither).astype(np.int32)))
        return results
