id: jscc_message_encoder
label: JSCC Message Encoder
category: '[JSCC]/Messages'

parameters:
-   id: code
    label: Message Code
    dtype: raw
    default: message_code
-   id: key_interval
    label: Key Interval
    dtype: int
    default: '0'

inputs:
-   id: in
    domain: message

outputs:
-   id: out
    domain: message

asserts:
- ${ isinstance(code, jscc.MessageCode) }
- ${ key_interval >= 0 }

templates:
    imports: from gnuradio import jscc
    make: jscc.message_encoder(${code}, ${key_interval})

documentation: >-
    Codes each message into a PDU of channel bits, one byte each, for a modem of your own. It takes
    PDUs of bytes, as from a Socket PDU, and strings, as from a Message Strobe. The metadata is kept.
    A message that is malformed or too long is dropped with a warning.


    Message Code: the ID of a JSCC Message Code block.


    Key Interval: one message in so many is a key, which stands alone. The others may refer to it,
    and are then shorter, but are lost if it is. With 0 there are no keys.

file_format: 1
