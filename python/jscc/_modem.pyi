from gnuradio import gr

from ._codes.code import Code, Decoder

class BurstStatus:
    bursts: int
    lost_bursts: int
    refused_bursts: int
    refusal: str
    esn0: float
    frequency_offset: float

class burst_transmitter(gr.basic_block):
    def __init__(
        self,
        code: Code,
        samples_per_symbol: int = 4,
        frames_per_burst: int = 4,
        timeout: float = 0.25,
    ) -> None: ...

class burst_llr_cf(gr.basic_block):
    def __init__(
        self,
        code: Code,
        samples_per_symbol: int = 4,
        frames_per_burst: int = 4,
        max_frequency_offset: float = 0.1,
    ) -> None: ...
    def status(self) -> BurstStatus: ...

class burst_receiver(gr.basic_block):
    def __init__(
        self,
        decoder: Decoder,
        samples_per_symbol: int = 4,
        frames_per_burst: int = 4,
        max_frequency_offset: float = 0.1,
    ) -> None: ...
    def status(self) -> BurstStatus: ...
