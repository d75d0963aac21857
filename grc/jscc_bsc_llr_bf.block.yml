id: jscc_bsc_llr_bf
label: JSCC BSC LLR
category: '[JSCC]/Link'

parameters:
-   id: q
    label: Crossover
    dtype: real
    default: '0.11'

inputs:
-   label: in
    domain: stream
    dtype: byte

outputs:
-   label: llr
    domain: stream
    dtype: float

asserts:
- ${ 0 <= q <= 1 }

templates:
    imports: from gnuradio import jscc
    make: jscc.bsc_llr_bf(${q})
    callbacks:
    - set_q(${q})

documentation: >-
    Turns bits that are correlated with the source into LLRs, for the side input of JSCC
    Decoder. A positive LLR means 1.


    Crossover: the probability that an input bit differs from the source's.

file_format: 1
