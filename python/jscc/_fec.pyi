from gnuradio import fec

from ._code import Code
from ._decoder import Decoder

def fec_encoder(code: Code) -> fec.generic_encoder: ...
def fec_decoder(decoder: Decoder) -> fec.generic_decoder: ...
