id: jscc_encoder_pdu
label: JSCC PDU Encoder
category: '[JSCC]/Coding'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code

inputs:
-   id: in
    domain: message

outputs:
-   id: out
    domain: message

asserts:
- ${ code.family != 'djscc' }

templates:
    imports: from gnuradio import jscc
    make: jscc.encoder_pdu(${code})

documentation: >-
    Encodes a PDU of one or more whole frames of bits, one byte each, into a PDU of channel
    bits.


    Code: the ID of a JSCC Code block. For source i of a distributed code, code.codes[i].


    It keeps the metadata, and drops a malformed PDU with a warning.

file_format: 1
