"""Joint source-channel coding with polar codes.

A code is a description that both ends share, a decoder is made from a code, and blocks take
either. Bits are one byte each, a positive LLR means 1, and SNRs are Es/N0 in dB.
"""

import importlib
from typing import Any

from ._code import Code, load_code, parse_code, preset, preset_names
from ._constructors import SourceCode, dpolar_code, pac_code, polar_code, ranked_code, source_code
from ._core import simd_target, simd_targets
from ._core import version as __version__
from ._decoder import Decoder, Result
from ._qspc import (
    DistributedCode,
    DistributedDecoder,
    Prediction,
    QspcCode,
    RateRegion,
    djscc_code,
    estimate_distribution,
    predict_qspc,
    qspc_code,
)

# These load on first use, because GNU Radio's runtime and SciPy are slow to import.
_LAZY = {
    "_blocks": (
        "ber_sink_b bernoulli_source_b bpsk_awgn_bf bpsk_llr_ff bsc_llr_bf compressor_bb "
        "correlated_source_b decoder_fb decoder_pdu decompressor_bb djscc_decoder_fb encoder_bb "
        "encoder_pdu"
    ),
    "_fec": "fec_decoder fec_encoder",
    "_modem": "burst_llr_cf burst_receiver burst_transmitter",
    "sim": "simulate",
}


def __getattr__(name: str) -> Any:
    if name == "limits":
        return importlib.import_module(".limits", __name__)
    for module, names in _LAZY.items():
        if name in names.split():
            return getattr(importlib.import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
