id: jscc_compressor_bb
label: JSCC Compressor
category: '[JSCC]/Coding'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code

inputs:
-   label: in
    domain: stream
    dtype: byte

outputs:
-   label: out
    domain: stream
    dtype: byte

asserts:
- ${ code.family == 'source' }

templates:
    imports: from gnuradio import jscc
    make: jscc.compressor_bb(${code})

documentation: >-
    Compresses each frame of source bits to a fixed length. Bits are one byte each, 0 or 1.


    Code: the ID of a JSCC Code block that defines a source code.

file_format: 1
