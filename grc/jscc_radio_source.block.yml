id: jscc_radio_source
label: JSCC Radio Source
category: '[JSCC]/Modem'
flags: [python, throttle, show_id]

parameters:
-   id: device
    label: Device
    dtype: string
    default: ''
-   id: freq
    label: Frequency (Hz)
    dtype: raw
    default: None
-   id: rate
    label: Sample Rate (Hz)
    dtype: raw
    default: None
-   id: symbol_rate
    label: Symbol Rate (Hz)
    dtype: raw
    default: None
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: int
    default: '4'
-   id: offset
    label: Offset (Hz)
    dtype: raw
    default: None
-   id: ppm
    label: Crystal Error (ppm)
    dtype: real
    default: '0'
    hide: part
-   id: gain
    label: Gain (dB)
    dtype: raw
    default: None
-   id: antenna
    label: Antenna
    dtype: string
    default: ''
    hide: part

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 2 <= samples_per_symbol <= 64 }

templates:
    imports: from gnuradio import jscc
    make: |-
        jscc.radio_source(${device}, ${freq}, ${rate}, ${symbol_rate}, ${samples_per_symbol},
            ${offset}, ${ppm}, ${gain}, ${antenna})

documentation: >-
    Complex samples from a radio or a sound card, with the signal at 0 Hz.
    The stream has Symbol Rate times Samples/Symbol samples a second, whatever the device's rate.
    None chooses a default.


    Device: a SoapySDR driver (hackrf, or driver=hackrf,serial=1234), uhd or uhd:ARGUMENTS, or audio
    or audio:NAME for a sound card.


    Frequency: the signal's own. A sound card has none.


    Sample Rate: the device's. By default 1e6 or more, and 48000 for a sound card.


    Symbol Rate: the link's. By default Sample Rate over Samples/Symbol, and 1200 for a sound card.


    Offset: where the signal lies from the centre of the device's samples, which keeps it off the
    spike at 0 Hz. By default 0, and 1500 for a sound card.


    Crystal Error: how fast the device's crystal runs.


    Gain: by default a moderate one. Antenna: by default the device's own.

file_format: 1
