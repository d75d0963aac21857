id: variable_jscc_decoder
label: JSCC Decoder Definition
category: '[JSCC]/Codes'
flags: [show_id]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: name
    label: Decoder
    dtype: enum
    default: recommended
    options: [recommended, scl, adaptive-scl, separate-scl, nested-scl, tl-bp, fbp]
    # Each decoder's options. They decide which fields show, and which are passed on.
    option_attributes:
        fields:
        - llr_scale
        - llr_scale list_size
        - llr_scale list_size
        - llr_scale list_size
        - llr_scale list_size source_list_size final_list_size
        - llr_scale iterations inner_iterations rule alpha beta
        - llr_scale iterations rule alpha beta weights esn0
-   id: list_size
    label: List Size
    dtype: raw
    default: '32'
    hide: ${ 'none' if 'list_size' in name.fields.split() else 'all' }
-   id: source_list_size
    label: Source List Size
    dtype: raw
    hide: ${ 'none' if 'source_list_size' in name.fields.split() else 'all' }
-   id: final_list_size
    label: Final List Size
    dtype: raw
    hide: ${ 'none' if 'final_list_size' in name.fields.split() else 'all' }
-   id: iterations
    label: Iterations
    dtype: raw
    hide: ${ 'none' if 'iterations' in name.fields.split() else 'all' }
-   id: inner_iterations
    label: Inner Iterations
    dtype: raw
    hide: ${ 'none' if 'inner_iterations' in name.fields.split() else 'all' }
-   id: rule
    label: Rule
    dtype: string
    default: min-sum
    options: [min-sum, exact]
    hide: ${ 'none' if 'rule' in name.fields.split() else 'all' }
-   id: alpha
    label: Alpha
    dtype: raw
    hide: ${ 'part' if 'alpha' in name.fields.split() else 'all' }
-   id: beta
    label: Beta
    dtype: raw
    hide: ${ 'part' if 'beta' in name.fields.split() else 'all' }
-   id: weights
    label: Weights
    dtype: file_open
    hide: ${ 'part' if 'weights' in name.fields.split() else 'all' }
-   id: esn0
    label: Es/N0 (dB)
    dtype: raw
    hide: ${ 'part' if 'esn0' in name.fields.split() else 'all' }
-   id: llr_scale
    label: LLR Scale
    dtype: raw
    hide: part
-   id: more
    label: More Options
    dtype: raw
    hide: part

value: >-
    ${ code.decoder(None if name == 'recommended' else name, **{key: given for key, given in
    zip(name.fields.split(), map(locals().get, name.fields.split())) if str(given) not in
    ('', 'None')} | (more or {})) }

templates:
    imports: from gnuradio import jscc
    # The options are quoted, or GRC would take each for a use of the variable of that name.
    var_make: |-
        self.${id} = ${id} = (${code}).decoder(${None if name == 'recommended' else repr(str(name))}, **{
        % for key in name.fields.split():
        % if context[key].strip() not in ('', "''"):
            '${key}': ${context[key]},
        % endif
        % endfor
        % if more.strip():
            **(${more}),
        % endif
        })

documentation: >-
    Defines a decoder once, for every block that names this block's ID.


    Code: the ID of a JSCC Code block. If a decoder does not suit it, the error names those that do.


    scl: joint list decoding. A longer list makes fewer errors, and is slower.

    adaptive-scl: doubles the list until a frame is ok, up to List Size. It needs a CRC.

    separate-scl: decodes the channel code, then decompresses. It is the baseline.

    nested-scl: for PAC codes, with a source list inside each channel path. Source List Size is
    its length, and Final List Size that of the last decompression.

    tl-bp, fbp: turbo-like and flooding belief propagation, for D-Polar codes. Iterations is the most
    to run, and Inner Iterations those of each graph in a round of tl-bp. Alpha and Beta scale the
    Rule min-sum. Weights is a file of trained scales, and Es/N0 chooses among its sets.


    LLR Scale: leave it empty for true LLRs. For symbols, soft bits or hard decisions, give "auto",
    with the quotes. A number multiplies the input.


    More Options: a dictionary of any others that code.decoder takes in Python.


    An empty field takes the decoder's default.

file_format: 1
