id: jscc_correlated_source_b
label: JSCC Correlated Source
category: '[JSCC]/Link'

parameters:
-   id: distribution
    label: Distribution
    dtype: raw
    default: '[[0.445, 0.055], [0.055, 0.445]]'
-   id: sources
    label: Sources
    dtype: int
    default: '2'
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '0'

outputs:
-   label: out
    domain: stream
    dtype: byte
    multiplicity: ${ sources }

asserts:
- ${ __import__('numpy').shape(distribution) == (2,) * sources }
- ${ abs(__import__('numpy').sum(distribution) - 1) <= 1e-6 }
- ${ seed >= 0 }

templates:
    imports: from gnuradio import jscc
    make: jscc.correlated_source_b(${distribution}, ${seed})

documentation: >-
    Gives the bits of correlated sources, one byte each.


    Distribution: their joint probabilities, nested one level for each source. With two sources,
    entry [a][b] is the probability that output 0 is a and output 1 is b. The entries sum to 1.


    Sources: the number of outputs, which must be that of the levels.


    The same seed gives the same bits.

file_format: 1
