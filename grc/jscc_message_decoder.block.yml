id: jscc_message_decoder
label: JSCC Message Decoder
category: '[JSCC]/Messages'

parameters:
-   id: decoder
    label: Decoder
    dtype: raw
    default: message_code.decoder()

inputs:
-   id: in
    domain: message

outputs:
-   id: out
    domain: message
-   id: lost
    domain: message
    optional: true

asserts:
- ${ isinstance(decoder, jscc.MessageDecoder) }

templates:
    imports: from gnuradio import jscc
    make: jscc.message_decoder(${decoder})

documentation: >-
    Decodes a PDU of one message's float LLRs into a PDU of bytes. A positive LLR means 1. The
    metadata is kept, and gains "key". The block keeps the last four keys.


    Decoder: the ID of a JSCC Message Code block, followed by .decoder().


    If the decoder is not sure of a message, nothing comes out, and its PDU goes on to the port
    "lost". A malformed PDU is dropped with a warning.

file_format: 1
