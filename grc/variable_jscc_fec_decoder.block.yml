id: variable_jscc_fec_decoder
label: JSCC FEC Decoder Definition
category: '[JSCC]/Codes'
flags: [show_id]

parameters:
-   id: decoder
    label: Decoder
    dtype: raw
    default: decoder

value: ${ jscc.fec_decoder(decoder) }

templates:
    imports: from gnuradio import jscc
    var_make: self.${id} = ${id} = jscc.fec_decoder(${decoder})

documentation: >-
    Makes a decoder a decoder object for gr-fec. Put this block's ID in FEC Extended Decoder.


    Decoder: the ID of a JSCC Decoder Definition block. Its code must need no side information.


    The scale of the input matters, so put JSCC BPSK LLR between received symbols and the
    decoder.

file_format: 1
