id: variable_jscc_message_code
label: JSCC Message Code
category: '[JSCC]/Messages'
flags: [show_id]

parameters:
-   id: kind
    label: Kind
    dtype: enum
    default: design
    options: [file, design]
    option_labels: [File, Design]
-   id: path
    label: File
    dtype: file_open
    hide: ${ 'none' if kind == 'file' else 'all' }
-   id: model
    label: Model
    dtype: raw
    default: None
    hide: ${ 'none' if kind == 'design' else 'all' }
-   id: esn0
    label: Es/N0 (dB)
    dtype: raw
    default: '-6'
    hide: ${ 'none' if kind == 'design' else 'all' }
-   id: channel_length
    label: Channel Length
    dtype: raw
    default: None
    hide: ${ 'part' if kind == 'design' else 'all' }
-   id: fer
    label: Loss Rate
    dtype: raw
    default: '1e-2'
    hide: ${ 'part' if kind == 'design' else 'all' }
-   id: undetected
    label: Undetected Rate
    dtype: raw
    default: '1e-4'
    hide: ${ 'part' if kind == 'design' else 'all' }
-   id: max_length
    label: Max Length
    dtype: raw
    default: '256'
    hide: ${ 'part' if kind == 'design' else 'all' }

value: >-
    ${ jscc.load_code(path) if kind == 'file' else jscc.message_code(**{key: given for key, given in
    dict(model=model, esn0=esn0, channel_length=channel_length, fer=fer, undetected=undetected,
    max_length=max_length).items() if str(given) not in ('', 'None')}) }

asserts:
- ${ kind != 'file' or isinstance(jscc.load_code(path), jscc.MessageCode) }

templates:
    imports: from gnuradio import jscc
    # The keywords are quoted, or GRC would take each for a use of the variable of that name.
    var_make: |-
        % if kind == 'file':
        self.${id} = ${id} = jscc.load_code(${path})
        % else:
        self.${id} = ${id} = jscc.message_code(**{
        % for key in 'model esn0 channel_length fer undetected max_length'.split():
        % if context[key].strip() not in ('', "''", 'None'):
            '${key}': ${context[key]},
        % endif
        % endfor
        })
        % endif

documentation: >-
    Defines a message code once, for every block that names this block's ID. Name it message_code,
    as those blocks expect. Both ends of a link need the same code, so for two machines use a file.


    Kind: a File from gr_jscc learn, or a Design from the fields below.

    Model: what the messages are like, such as jscc.load_model('model.json'). With None, bytes are
    carried as they are.

    Es/N0: that of the link, from -12 to 3 dB. Each message gets the length that it needs there.

    Channel Length: if given, every message gets this one length, and unusual ones need more SNR.

    Loss Rate: the share of messages that may be lost at that Es/N0, from 1e-3 to 1e-1.

    Undetected Rate: the share of messages that may arrive wrong, at any SNR.

    Max Length: the longest message, up to 2048 bytes.


    An empty field takes its default. The code is fixed when the flowgraph starts.

file_format: 1
