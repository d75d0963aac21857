id: jscc_ber_sink_b
label: JSCC BER Sink
category: '[JSCC]/Link'
flags: [show_id]

parameters:
-   id: frame_length
    label: Frame Length
    dtype: int
    default: code.source_length
-   id: reset_on
    label: Reset On
    dtype: raw
    default: ''
    hide: ${ 'part' if reset_on is None else 'none' }
-   id: length_tag_key
    label: Length Tag Key
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag_key else 'part' }

inputs:
-   label: sent
    domain: stream
    dtype: byte
-   label: decoded
    domain: stream
    dtype: byte

outputs:
-   id: rates
    domain: message
    optional: true

asserts:
- ${ 1 <= frame_length <= 2**20 }

templates:
    imports: from gnuradio import jscc
    make: jscc.ber_sink_b(${frame_length}, ${length_tag_key})
    callbacks:
    - 'reset()  # follows ${reset_on}'

documentation: >-
    Counts bit errors and frame errors between sent and decoded bits, one byte each.


    Frame Length: the code's source length. Only whole frames count.


    Reset On: variables, such as an SNR slider. The counts return to zero when one of them
    changes.


    Read ber, fer or frames with a Function Probe, or take all the counts from the port "rates".
    A jscc_frame tag on the decoded bits says which sent frame begins there, so a receiver may
    start late, and a transmitter may restart.


    Length Tag Key: for a tagged stream, the key of its length tags, such as packet_len. Each
    packet then starts a frame, and an incomplete frame before it is dropped with a warning.

file_format: 1
