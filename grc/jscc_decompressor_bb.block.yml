id: jscc_decompressor_bb
label: JSCC Decompressor
category: '[JSCC]/Coding'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: list_size
    label: List Size
    dtype: int
    default: '32'
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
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
- ${ 1 <= list_size <= 8192 }
- ${ 1 <= threads <= 256 }

templates:
    imports: from gnuradio import jscc
    make: jscc.decompressor_bb(${code}, ${list_size}, ${threads}, ${length_tag_key})

documentation: >-
    Restores each frame of source bits from the output of JSCC Compressor. A frame that is too
    dense for the code comes out wrong.


    Code: the ID of a JSCC Code block that defines a source code.


    List Size: a longer list restores more frames, and is slower.


    Threads: decodes the frames that are waiting in parallel. They come out in order.


    Each frame starts with the tags jscc_ok, jscc_metric and jscc_error_probability.


    Length Tag Key: for a tagged stream, the key of its length tags, such as packet_len. Each
    packet then starts a frame, and an incomplete frame before it is dropped with a warning.

file_format: 1
