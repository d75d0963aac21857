id: jscc_burst_receiver
label: JSCC Burst Receiver
category: '[JSCC]/Modem'
flags: [show_id]

parameters:
-   id: decoder
    label: Decoder
    dtype: raw
    default: decoder
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: int
    default: '4'
-   id: frames_per_burst
    label: Frames/Burst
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

inputs:
-   domain: stream
    dtype: complex

outputs:
-   id: frames
    domain: message
    optional: true

asserts:
- ${ decoder.code.family != 'djscc' }
- ${ 2 <= samples_per_symbol <= 64 }
- ${ 1 <= frames_per_burst <= 256 }
- ${ 0 <= max_frequency_offset <= (samples_per_symbol - 1.35) / 2 + 1e-9 }
- ${ 0 <= max_drift <= 1e-3 }
- ${ not decoder.code.needs_side_information }

templates:
    imports: from gnuradio import jscc
    make: jscc.burst_receiver(${decoder}, ${samples_per_symbol}, ${frames_per_burst}, ${max_frequency_offset}, ${max_drift})

documentation: >-
    Finds and decodes the bursts of a JSCC Burst Transmitter. Each frame comes out as a PDU of
    source bits, one byte each. A missed frame gives none.


    Decoder: the ID of a JSCC Decoder Definition block. Bursts of another code are ignored, with
    a warning.


    Samples/Symbol: as at the transmitter. Frames/Burst only serves to count lost bursts, since
    each header gives the true number.


    Max Frequency Offset: how far to search, as a fraction of the symbol rate. The search costs
    time in proportion. Any gain, phase and DC offset will do. Spurs, clicks and neighbours are
    removed, and changes of gain and fading are followed.


    Max Drift: how fast the frequency may change, in hertz a second over the square of the symbol
    rate. Above 1e-5 the search costs time in proportion.


    The metadata holds frame (its number at the transmitter), ok, metric, error_probability,
    esn0 (dB),
    frequency_offset (a fraction of the symbol rate), sample (the input sample at its first
    symbol), and any rx_time and tx_time. For a code with no CRC, ok is always true.

file_format: 1
