import numpy as np
from numpy.typing import NDArray

from ._models import Model

format: str

class UnfitMessage(ValueError): ...

class Code:
    model: Model | None
    channel_lengths: list[int]
    fingerprint: str
    parameters: str
    def to_json(self) -> str: ...
    def encode(self, message: bytes, key: bool, reference: bytes | None) -> NDArray[np.uint8]: ...

class Decoder:
    options: str
    def decode(
        self, llr: NDArray[np.float32], references: list[bytes]
    ) -> tuple[bytes | None, bool, bytes | None]: ...

def make_code(model: Model | None, parameters: str) -> Code: ...
def parse_code(text: str) -> Code: ...
def make_decoder(code: Code, options: str) -> Decoder: ...
def transmit_packet(
    code: Code, message: bytes, samples_per_symbol: int, key: bool, reference: bytes | None
) -> NDArray[np.complex64]: ...
def receive_packets(
    decoder: Decoder,
    samples: NDArray[np.complex64],
    samples_per_symbol: int,
    max_frequency_offset: float,
    max_drift: float,
    pulse: str,
) -> list[tuple[bytes, bool, float, float, int]]: ...
