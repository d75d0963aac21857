from gnuradio import gr

from ._codes.code import Code, Decoder

class BandStatus:
    samples: int
    power: float
    blanked: float
    clipped: float
    invalid: float
    spurs: int
    spur_frequency: float
    spur_level: float

class BurstStatus:
    bursts: int
    lost_bursts: int
    refused_bursts: int
    refusal: str
    esn0: float
    frequency_offset: float
    drift: float
    doppler_spread: float
    unread_headers: int
    band: BandStatus

class burst_transmitter(gr.basic_block):
    def __init__(
        self,
        code: Code,
        samples_per_symbol: int = 4,
        frames_per_burst: int = 4,
        timeout: float = 0.25,
        length_tag_key: str = "",
    ) -> None: ...

class burst_llr_cf(gr.basic_block):
    def __init__(
        self,
        code: Code,
        samples_per_symbol: int = 4,
        frames_per_burst: int = 4,
        max_frequency_offset: float = 0.1,
        max_drift: float = 1e-5,
    ) -> None: ...
    def status(self) -> BurstStatus: ...

class burst_receiver(gr.basic_block):
    def __init__(
        self,
        decoder: Decoder,
        samples_per_symbol: int = 4,
        frames_per_burst: int = 4,
        max_frequency_offset: float = 0.1,
        max_drift: float = 1e-5,
    ) -> None: ...
    def status(self) -> BurstStatus: ...
