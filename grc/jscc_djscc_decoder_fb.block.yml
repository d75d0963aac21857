id: jscc_djscc_decoder_fb
label: JSCC Distributed Decoder
category: '[JSCC]/Coding'

parameters:
-   id: decoder
    label: Decoder
    dtype: raw
    default: decoder
-   id: sources
    label: Sources
    dtype: int
    default: '2'
    hide: part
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
-   label: llr
    domain: stream
    dtype: float
    multiplicity: ${ sources }

outputs:
-   label: out
    domain: stream
    dtype: byte
    multiplicity: ${ sources }

asserts:
- ${ decoder.code.family == 'djscc' and sources == len(decoder.code.codes) }
- ${ 1 <= threads <= 256 }

templates:
    imports: from gnuradio import jscc
    make: jscc.djscc_decoder_fb(${decoder}, ${threads}, ${length_tag_key})

documentation: >-
    Decodes correlated sources jointly. Input i takes the channel LLRs of source i, and output i
    gives its bits. A positive LLR means 1.


    Decoder: the ID of a JSCC Decoder Definition block whose code is a distributed one. Encode
    source i with a JSCC Encoder whose Code is code.codes[i].


    Sources: the number of inputs, which must be the code's.


    Threads: decodes the frames that are waiting in parallel. They come out in order.


    Each frame starts with the tags jscc_ok, jscc_metric and jscc_error_probability.
    The inputs align on jscc_frame tags.
    Where one input lacks a frame, the other sources are decoded without it.


    Length Tag Key: for a tagged stream, the key of its length tags, such as packet_len. Each
    packet then starts a frame, and an incomplete frame before it is dropped with a warning.

file_format: 1
