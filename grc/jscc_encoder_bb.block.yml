id: jscc_encoder_bb
label: JSCC Encoder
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
- ${ code.family != 'djscc' }

templates:
    imports: from gnuradio import jscc
    make: jscc.encoder_bb(${code}, ${length_tag_key})

documentation: >-
    Encodes each frame of source bits into channel bits. Bits are one byte each, 0 or 1.


    Code: the ID of a JSCC Code block. For source i of a distributed code, code.codes[i].


    A frame that the code cannot represent gives a warning, and decodes as not ok. A tag moves
    to the first bit of its frame.


    Length Tag Key: for a tagged stream, the key of its length tags, such as packet_len. Each
    packet then starts a frame, and an incomplete frame before it is dropped with a warning.

file_format: 1
