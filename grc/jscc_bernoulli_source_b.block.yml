id: jscc_bernoulli_source_b
label: JSCC Bernoulli Source
category: '[JSCC]/Link'

parameters:
-   id: p
    label: P(1)
    dtype: real
    default: '0.07'
-   id: seed
    label: Seed
    dtype: int
    default: '0'

outputs:
-   label: out
    domain: stream
    dtype: byte

asserts:
- ${ 0 <= p <= 1 }
- ${ seed >= 0 }

templates:
    imports: from gnuradio import jscc
    make: jscc.bernoulli_source_b(${p}, ${seed})
    callbacks:
    - set_p(${p})

documentation: >-
    Gives independent bits, one byte each, that are 1 with probability P(1).


    The same seed gives the same bits, on any machine.

file_format: 1
