id: jscc_compressor_bb
label: JSCC Compressor
category: '[JSCC]/Coding'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: length_tag_key
    label: Length Tag Key
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag_key else 'part' }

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
    make: jscc.compressor_bb(${code}, ${length_tag_key})

documentation: >-
    Compresses each frame of source bits to a fixed length. Bits are one byte each, 0 or 1.


    Code: the ID of a JSCC Code block that defines a source code.


    Length Tag Key: for a tagged stream, the key of its length tags, such as packet_len. Each
    packet then starts a frame, and an incomplete frame before it is dropped with a warning.

file_format: 1
