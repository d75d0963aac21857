"""Joint source-channel coding with polar codes.

A code is a description that both ends share, a decoder is made from a code, and blocks take
either. Bits are one byte each, a positive LLR means 1, and SNRs are Es/N0 in dB.
"""

from typing import TYPE_CHECKING, Any

from . import _installation  # first, to explain a failure to import
from ._code import Code, load_code, parse_code, preset, preset_names
from ._constructors import SourceCode, dpolar_code, pac_code, polar_code, ranked_code, source_code
from ._core import version as __version__
from ._decoder import Decoder, Result, simd_target, simd_targets
from ._djscc import DistributedCode, DistributedDecoder, djscc_code
from ._qspc import Prediction, QspcCode, predict_qspc, qspc_code
from ._region import RateRegion, estimate_distribution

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
    )
    from ._fec import fec_decoder, fec_encoder
    from ._modem import burst_llr_cf, burst_receiver, burst_transmitter
    from .sim import simulate

__all__ = [
    "Code",
    "Decoder",
    "DistributedCode",
    "DistributedDecoder",
    "Prediction",
    "QspcCode",
    "RateRegion",
    "Result",
    "SourceCode",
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
    "limits",
    "load_code",
    "pac_code",
    "parse_code",
    "polar_code",
    "predict_qspc",
    "preset",
    "preset_names",
    "qspc_code",
    "ranked_code",
    "sim",
    "simd_target",
    "simd_targets",
    "simulate",
    "source_code",
    "training",
]

# The rest load on first use, because GNU Radio's runtime and SciPy are slow to import.
_HOMES = {"simulate": ".sim", "fec_": "._fec", "burst_": "._modem", "": "._blocks"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name in ("limits", "sim", "training"):
        return _installation.load(f".{name}")
    home = next(module for prefix, module in _HOMES.items() if name.startswith(prefix))
    return getattr(_installation.load(home), name)


def __dir__() -> list[str]:
    return __all__
