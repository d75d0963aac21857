id: jscc_encoder_bb
label: JSCC Encoder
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
- ${ code.family != 'djscc' }

templates:
    imports: from gnuradio import jscc
    make: jscc.encoder_bb(${code})

documentation: >-
    Encodes each frame of source bits into channel bits. Bits are one byte each, 0 or 1.


    Code: the ID of a JSCC Code block. For source i of a distributed code, code.codes[i].


    A frame that the code cannot represent gives a warning, and decodes as not ok. A tag moves
    to the first bit of its frame.

file_format: 1
