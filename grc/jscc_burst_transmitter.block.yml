id: jscc_burst_transmitter
label: JSCC Burst Transmitter
category: '[JSCC]/Modem'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: int
    default: '4'
-   id: frames_per_burst
    label: Frames/Burst
    dtype: int
    default: '4'
-   id: timeout
    label: Timeout (s)
    dtype: real
    default: '0.25'
    hide: part
-   id: length_tag_key
    label: Length Tag Key
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag_key else 'part' }

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ code.family != 'djscc' }
- ${ 2 <= samples_per_symbol <= 64 }
- ${ 1 <= frames_per_burst <= 256 }
- ${ timeout >= 0 }

templates:
    imports: from gnuradio import jscc
    make: jscc.burst_transmitter(${code}, ${samples_per_symbol}, ${frames_per_burst}, ${timeout}, ${length_tag_key})

documentation: >-
    Encodes source bits, one byte each, and sends them as root-raised-cosine BPSK bursts with a
    preamble, a header and pilots. The RMS is 0.5, and the bandwidth 1.35 times the symbol rate.


    Code: the ID of a JSCC Code block.


    Samples/Symbol: from 2 to 64. Frames/Burst: from 1 to 256. More frames share one preamble.


    Timeout: a burst with fewer frames goes out once its first frame has waited this long, and
    at the end of the stream.


    A burst starts with the tags tx_sob and packet_len, and ends with tx_eob. A frame with the
    tag tx_time starts a burst, which takes that tag.


    To simulate an Es/N0 in dB, add a complex Noise Source of amplitude 0.5 *
    sqrt(Samples/Symbol) * 10**(-esn0/20).


    Length Tag Key: for a tagged stream, the key of its length tags, such as packet_len. Each
    packet then starts a frame, and an incomplete frame before it is dropped with a warning.

file_format: 1
