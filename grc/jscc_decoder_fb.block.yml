id: jscc_decoder_fb
label: JSCC Decoder
category: '[JSCC]/Coding'

parameters:
-   id: decoder
    label: Decoder
    dtype: raw
    default: decoder
-   id: side
    label: Side Input
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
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
-   label: side
    domain: stream
    dtype: float
    hide: ${ not side }

outputs:
-   label: out
    domain: stream
    dtype: byte

asserts:
- ${ decoder.code.family != 'djscc' }
- ${ 1 <= threads <= 256 }
- ${ side or not decoder.code.needs_side_information }
- ${ not side or decoder.accepts_side }

templates:
    imports: from gnuradio import jscc
    make: jscc.decoder_fb(${decoder}, ${threads}, ${length_tag_key})

documentation: >-
    Decodes each frame of channel LLRs into source bits. A positive LLR means 1. The scale
    matters, so give true LLRs, as from JSCC BPSK LLR.


    Decoder: the ID of a JSCC Decoder Definition block.


    Side Input: takes one LLR for each source bit, from an observation of the source, as from
    JSCC BSC LLR.


    Threads: decodes the frames that are waiting in parallel. They come out in order.


    Each frame starts with the tags jscc_ok, jscc_metric and jscc_error_probability.
    The inputs align on jscc_frame
    tags.


    Length Tag Key: for a tagged stream, the key of its length tags, such as packet_len. Each
    packet then starts a frame, and an incomplete frame before it is dropped with a warning.

file_format: 1
