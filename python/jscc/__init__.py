"""Joint source-channel coding with polar codes.

A code is a description that both ends share, a decoder is made from a code, and blocks take
either. Bits are one byte each, a positive LLR means 1, and SNRs are Es/N0 in dB.
"""

from typing import TYPE_CHECKING

from ._install import loading, pickles  # first, to explain a failure to import

# isort: split
from ._codes.code import Code, Decoder, load_code, parse_code, preset, preset_names
from ._codes.djscc import DistributedCode, DistributedDecoder, djscc_code
from ._codes.dpolar import dpolar_code
from ._codes.pac import pac_code
from ._codes.polar import polar_code
from ._codes.qspc import Prediction, QspcCode, predict_qspc, qspc_code
from ._codes.ranked import ranked_code
from ._codes.region import RateRegion, estimate_distribution
from ._codes.result import Result
from ._codes.simd import simd_target, simd_targets
from ._codes.source import SourceCode, source_code
from ._core import version as __version__
from ._messages.code import MessageCode, MessageDecoder, MessageResult, message_code
from ._messages.model import MessageModel, learn_model, load_model, parse_model
from ._messages.packets import Packet, receive_packets, transmit_packet
from ._support.errors import UnrepresentableError

if TYPE_CHECKING:
    from . import limits, sim, training
    from ._blocks import (
        ber_sink_b,
        bernoulli_source_b,
        bpsk_awgn_bf,
        bpsk_llr_ff,
        bsc_llr_bf,
        compressor_bb,
        correlated_source_b,
        decoder_fb,
        decoder_pdu,
        decompressor_bb,
        djscc_decoder_fb,
        encoder_bb,
        encoder_pdu,
        message_decoder,
        message_encoder,
    )
    from ._fec import fec_decoder, fec_encoder
    from ._modem import burst_llr_cf, burst_receiver, burst_transmitter
    from ._packets import packet_receiver, packet_transmitter
    from ._radio.blocks import radio_sink, radio_source
    from .sim import simulate

__all__ = [
    "Code",
    "Decoder",
    "DistributedCode",
    "DistributedDecoder",
    "MessageCode",
    "MessageDecoder",
    "MessageModel",
    "MessageResult",
    "Packet",
    "Prediction",
    "QspcCode",
    "RateRegion",
    "Result",
    "SourceCode",
    "UnrepresentableError",
    "__version__",
    "ber_sink_b",
    "bernoulli_source_b",
    "bpsk_awgn_bf",
    "bpsk_llr_ff",
    "bsc_llr_bf",
    "burst_llr_cf",
    "burst_receiver",
    "burst_transmitter",
    "compressor_bb",
    "correlated_source_b",
    "decoder_fb",
    "decoder_pdu",
    "decompressor_bb",
    "djscc_code",
    "djscc_decoder_fb",
    "dpolar_code",
    "encoder_bb",
    "encoder_pdu",
    "estimate_distribution",
    "fec_decoder",
    "fec_encoder",
    "learn_model",
    "limits",
    "load_code",
    "load_model",
    "message_code",
    "message_decoder",
    "message_encoder",
    "pac_code",
    "packet_receiver",
    "packet_transmitter",
    "parse_code",
    "parse_model",
    "polar_code",
    "predict_qspc",
    "preset",
    "preset_names",
    "qspc_code",
    "radio_sink",
    "radio_source",
    "ranked_code",
    "receive_packets",
    "sim",
    "simd_target",
    "simd_targets",
    "simulate",
    "source_code",
    "training",
    "transmit_packet",
]

# These load on first use, because GNU Radio's runtime and SciPy are slow to import.
__getattr__ = loading.on_first_use(
    {
        "._blocks": [
            "ber_sink_b",
            "bernoulli_source_b",
            "bpsk_awgn_bf",
            "bpsk_llr_ff",
            "bsc_llr_bf",
            "compressor_bb",
            "correlated_source_b",
            "decoder_fb",
            "decoder_pdu",
            "decompressor_bb",
            "djscc_decoder_fb",
            "encoder_bb",
            "encoder_pdu",
            "message_decoder",
            "message_encoder",
        ],
        "._fec": ["fec_decoder", "fec_encoder"],
        "._modem": ["burst_llr_cf", "burst_receiver", "burst_transmitter"],
        "._radio.blocks": ["radio_sink", "radio_source"],
        "._packets": ["packet_receiver", "packet_transmitter"],
        ".limits": ["limits"],
        ".sim": ["sim", "simulate"],
        ".training": ["training"],
    }
)
pickles.publish(__name__)
pickles.keep_released_paths(__name__)


def __dir__() -> list[str]:
    return __all__
