id: jscc_bpsk_llr_ff
label: JSCC BPSK LLR
category: '[JSCC]/Link'

parameters:
-   id: esn0
    label: Es/N0 (dB)
    dtype: real
    default: '-4.5'

inputs:
-   label: in
    domain: stream
    dtype: float

outputs:
-   label: llr
    domain: stream
    dtype: float

asserts:
- ${ -100 <= esn0 <= 100 }

templates:
    imports: from gnuradio import jscc
    make: jscc.bpsk_llr_ff(${esn0})
    callbacks:
    - set_esn0(${esn0})

documentation: >-
    Turns received BPSK symbols into LLRs. The symbols must have amplitude 1, with +1 for a 1
    and -1 for a 0.


    Es/N0: that of the input. Its real noise has variance 1 / (2 Es/N0).

file_format: 1
