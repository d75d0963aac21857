id: variable_jscc_fec_encoder
label: JSCC FEC Encoder Definition
category: '[JSCC]/Codes'
flags: [show_id]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code

value: ${ jscc.fec_encoder(code) }

templates:
    imports: from gnuradio import jscc
    var_make: self.${id} = ${id} = jscc.fec_encoder(${code})

documentation: >-
    Makes a code an encoder object for gr-fec. Put this block's ID in FEC Extended Encoder.


    Code: the ID of a JSCC Code block. It must need no side information.


    The frame size is the code's source length. Give gr-fec's tagged and async blocks exactly
    one frame in each packet.

file_format: 1
