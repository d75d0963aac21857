id: jscc_bpsk_awgn_bf
label: JSCC BPSK AWGN Channel
category: '[JSCC]/Link'

parameters:
-   id: esn0
    label: Es/N0 (dB)
    dtype: real
    default: '-4.5'
-   id: seed
    label: Seed
    dtype: int
    default: '0'

inputs:
-   label: in
    domain: stream
    dtype: byte

outputs:
-   label: llr
    domain: stream
    dtype: float

asserts:
- ${ -100 <= esn0 <= 100 }
- ${ seed >= 0 }

templates:
    imports: from gnuradio import jscc
    make: jscc.bpsk_awgn_bf(${esn0}, ${seed})
    callbacks:
    - set_esn0(${esn0})

documentation: >-
    Sends bits as BPSK through white Gaussian noise, and gives the receiver's LLRs. A positive
    LLR means 1.


    Es/N0: per channel use.


    The same seed gives the same noise, so give each channel of a flowgraph its own.

file_format: 1
