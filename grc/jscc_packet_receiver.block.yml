id: jscc_packet_receiver
label: JSCC Packet Receiver
category: '[JSCC]/Messages'
flags: [show_id]

parameters:
-   id: decoder
    label: Decoder
    dtype: raw
    default: message_code.decoder()
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: int
    default: '4'
-   id: max_frequency_offset
    label: Max Frequency Offset
    dtype: real
    default: '0.1'
-   id: max_drift
    label: Max Drift
    dtype: real
    default: '1e-5'
-   id: pulse
    label: Pulse
    dtype: enum
    options: [rrc, rectangular]
    option_labels: [Root-raised cosine, Rectangular]
    default: rrc

inputs:
-   domain: stream
    dtype: complex

outputs:
-   id: messages
    domain: message
    optional: true

asserts:
- ${ len(decoder.code.channel_lengths) > 0 }
- ${ 2 <= samples_per_symbol <= 64 }
- ${ 0 <= max_frequency_offset <= (samples_per_symbol - 1.35) / 2 + 1e-9 }
- ${ 0 <= max_drift <= 1e-3 }

templates:
    imports: from gnuradio import jscc
    make: jscc.packet_receiver(${decoder}, ${samples_per_symbol}, ${max_frequency_offset}, ${max_drift}, '${pulse}')

documentation: >-
    Finds and decodes the packets of a JSCC Packet Transmitter, at any gain and phase. Each message
    comes out as a PDU of bytes. A lost one gives none.


    Decoder: the ID of a JSCC Message Code block, followed by .decoder().


    Samples/Symbol: those of the stream, which need not be the sender's.


    Max Frequency Offset: how far to search, as a fraction of the symbol rate. The search costs
    time in proportion.


    Max Drift: how fast the frequency may change, in hertz a second over the square of the symbol
    rate.


    Pulse: the sender's. A JSCC Packet Transmitter sends the root-raised cosine, and a radio that
    only switches its phase sends rectangular pulses.


    The metadata holds key, esn0 (dB), frequency_offset (a fraction of the symbol rate), sample
    (the packet's first), and rx_time if the stream has it.

file_format: 1
