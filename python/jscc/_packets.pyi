from gnuradio import gr

from ._messages.code import MessageCode, MessageDecoder
from ._modem import BandStatus

class PacketStatus:
    packets: int
    lost: int
    candidates: int
    dropped: int
    esn0: float
    frequency_offset: float
    drift: float
    band: BandStatus

class packet_transmitter(gr.basic_block):
    def __init__(
        self, code: MessageCode, samples_per_symbol: int = 4, key_interval: int = 0
    ) -> None: ...

class packet_receiver(gr.basic_block):
    def __init__(
        self,
        decoder: MessageDecoder,
        samples_per_symbol: int = 4,
        max_frequency_offset: float = 0.1,
        max_drift: float = 1e-5,
        pulse: str = "rrc",
    ) -> None: ...
    def status(self) -> PacketStatus: ...
