id: jscc_packet_transmitter
label: JSCC Packet Transmitter
category: '[JSCC]/Messages'

parameters:
-   id: code
    label: Message Code
    dtype: raw
    default: message_code
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: int
    default: '4'
-   id: key_interval
    label: Key Interval
    dtype: int
    default: '0'

inputs:
-   id: in
    domain: message

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ len(code.channel_lengths) > 0 }
- ${ 2 <= samples_per_symbol <= 64 }
- ${ key_interval >= 0 }

templates:
    imports: from gnuradio import jscc
    make: jscc.packet_transmitter(${code}, ${samples_per_symbol}, ${key_interval})

documentation: >-
    Sends each message as one packet of BPSK with an RMS of 0.5. It takes PDUs of bytes, as from a
    Socket PDU, and strings, as from a Message Strobe. One that is malformed or too long is dropped
    with a warning.


    Message Code: the ID of a JSCC Message Code block.


    Samples/Symbol: from 2 to 64.


    Key Interval: one message in so many is a key, and the others may refer to it, which makes
    telemetry shorter. A message is then lost with its key. With 0, every message stands alone.


    Nothing is sent between packets. A packet starts with the tags tx_sob and packet_len, and
    tx_time if its PDU has that, and ends with tx_eob.

file_format: 1
