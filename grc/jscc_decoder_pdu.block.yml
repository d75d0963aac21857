id: jscc_decoder_pdu
label: JSCC PDU Decoder
category: '[JSCC]/Coding'

parameters:
-   id: decoder
    label: Decoder
    dtype: raw
    default: decoder

inputs:
-   id: in
    domain: message

outputs:
-   id: out
    domain: message

asserts:
- ${ decoder.code.family != 'djscc' }

templates:
    imports: from gnuradio import jscc
    make: jscc.decoder_pdu(${decoder})

documentation: >-
    Decodes a PDU of one or more whole frames of float LLRs into a PDU of bits, one byte each. A
    positive LLR means 1.


    Decoder: the ID of a JSCC Decoder Definition block.


    Side LLRs go in the metadata, as the float vector "side". The metadata is kept, and gains
    "ok", "metric" and "error_probability". A malformed PDU is dropped with a warning.

file_format: 1
