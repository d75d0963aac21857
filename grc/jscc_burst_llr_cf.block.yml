id: jscc_burst_llr_cf
label: JSCC Burst LLR
category: '[JSCC]/Modem'
flags: [show_id]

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
-   label: llr
    domain: stream
    dtype: float
-   label: symbols
    domain: stream
    dtype: complex
    optional: true

asserts:
- ${ code.family != 'djscc' }
- ${ 2 <= samples_per_symbol <= 64 }
- ${ 1 <= frames_per_burst <= 256 }
- ${ 0 <= max_frequency_offset <= (samples_per_symbol - 1.35) / 2 + 1e-9 }
- ${ 0 <= max_drift <= 1e-3 }

templates:
    imports: from gnuradio import jscc
    make: jscc.burst_llr_cf(${code}, ${samples_per_symbol}, ${frames_per_burst}, ${max_frequency_offset}, ${max_drift})

documentation: >-
    Finds the bursts of a JSCC Burst Transmitter, and gives true LLRs for a JSCC Decoder. A
    positive LLR means 1. The second output has the synchronised symbols, with amplitude 1.


    Code: the ID of a JSCC Code block. Bursts of another code are ignored, with a warning.


    Samples/Symbol: as at the transmitter. Frames/Burst only serves to count lost bursts, since
    each header gives the true number.


    Max Frequency Offset: how far to search, as a fraction of the symbol rate. The search costs
    time in proportion. Any gain, phase and DC offset will do. Spurs, clicks and neighbours are
    removed, and changes of gain and fading are followed.


    Max Drift: how fast the frequency may change, in hertz a second over the square of the symbol
    rate. Above 1e-5 the search costs time in proportion.


    Each frame starts with the tag jscc_frame, its number at the transmitter. A frame that was
    received also has jscc_esn0 (dB), jscc_frequency_offset, jscc_sample (the input sample at its
    first symbol), and any rx_time and tx_time. One that was missed is all
    zeros, and comes out when a later burst shows the gap.

file_format: 1
