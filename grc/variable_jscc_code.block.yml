id: variable_jscc_code
label: JSCC Code
category: '[JSCC]/Codes'
flags: [show_id]

parameters:
-   id: kind
    label: Kind
    dtype: enum
    default: preset
    options: [preset, file, ranked, dpolar, pac, qspc, djscc, polar, source]
    option_labels: [Preset, File, Ranked, D-Polar, PAC, QSPC, Distributed, Polar (channel only),
                    Source (compression only)]
    # Each constructor's keywords. They decide which fields show, and which are passed on.
    option_attributes:
        fields:
        - ''
        - ''
        - source_length channel_length p design_esn0 crc polynomial
        - source_length channel_length compressed_length p design_esn0 crc channel_crc systematic
        - source_length channel_length compressed_length p design_esn0 crc channel_crc polynomial
        - source_length channel_length p q design_esn0 crc kernel
        - source_length channel_lengths distribution design_esn0 crc order kernel
        - source_length channel_length design_esn0 crc systematic polynomial
        - source_length compressed_length p crc polynomial
-   id: preset
    label: Preset
    dtype: enum
    default: ranked-512
    options: [ranked-512, ranked-128, ranked-512-deep, ranked-128-deep, dpolar-512, dpolar-512-sys,
              dpolar-128-sys, pac-128, qspc-2048, qspc-2048-side, djscc-2048]
    hide: ${ 'none' if kind == 'preset' else 'all' }
-   id: path
    label: File
    dtype: file_open
    hide: ${ 'none' if kind == 'file' else 'all' }
-   id: source_length
    label: Source Length
    dtype: raw
    default: '512'
    hide: ${ 'none' if 'source_length' in kind.fields.split() else 'all' }
-   id: channel_length
    label: Channel Length
    dtype: raw
    default: '1024'
    hide: ${ 'none' if 'channel_length' in kind.fields.split() else 'all' }
-   id: channel_lengths
    label: Channel Lengths
    dtype: raw
    default: '[1024, 512]'
    hide: ${ 'none' if 'channel_lengths' in kind.fields.split() else 'all' }
-   id: compressed_length
    label: Compressed Length
    dtype: raw
    hide: ${ 'none' if 'compressed_length' in kind.fields.split() else 'all' }
-   id: p
    label: P(1)
    dtype: raw
    default: '0.07'
    hide: ${ 'none' if 'p' in kind.fields.split() else 'all' }
-   id: q
    label: Side Crossover
    dtype: raw
    hide: ${ 'none' if 'q' in kind.fields.split() else 'all' }
-   id: distribution
    label: Distribution
    dtype: raw
    default: '[[0.445, 0.055], [0.055, 0.445]]'
    hide: ${ 'none' if 'distribution' in kind.fields.split() else 'all' }
-   id: design_esn0
    label: Design Es/N0 (dB)
    dtype: raw
    default: '-4.5'
    hide: ${ 'none' if 'design_esn0' in kind.fields.split() else 'all' }
-   id: crc
    label: CRC Bits
    dtype: raw
    hide: ${ 'none' if 'crc' in kind.fields.split() else 'all' }
-   id: channel_crc
    label: Channel CRC Bits
    dtype: raw
    hide: ${ 'none' if 'channel_crc' in kind.fields.split() else 'all' }
-   id: systematic
    label: Systematic
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if 'systematic' in kind.fields.split() else 'all' }
-   id: polynomial
    label: Polynomial
    dtype: string
    hide: ${ 'none' if 'polynomial' in kind.fields.split() else 'all' }
-   id: kernel
    label: Kernel
    dtype: raw
    hide: ${ 'none' if 'kernel' in kind.fields.split() else 'all' }
-   id: order
    label: Decoding Order
    dtype: raw
    hide: ${ 'none' if 'order' in kind.fields.split() else 'all' }
-   id: more
    label: More Keywords
    dtype: raw
    hide: ${ 'part' if kind.fields else 'all' }

value: >-
    ${ jscc.preset(preset) if kind == 'preset' else jscc.load_code(path) if kind == 'file' else
    getattr(jscc, kind + '_code')(**{key: given for key, given in zip(kind.fields.split(),
    map(locals().get, kind.fields.split())) if str(given) not in ('', 'None')} | (more or {})) }

templates:
    imports: from gnuradio import jscc
    # The keywords are quoted, or GRC would take each for a use of the variable of that name.
    var_make: |-
        % if kind == 'preset':
        self.${id} = ${id} = jscc.preset('${preset}')
        % elif kind == 'file':
        self.${id} = ${id} = jscc.load_code(${path})
        % else:
        self.${id} = ${id} = jscc.${kind}_code(**{
        % for key in kind.fields.split():
        % if context[key].strip() not in ('', "''"):
            '${key}': ${context[key]},
        % endif
        % endfor
        % if more.strip():
            **(${more}),
        % endif
        })
        % endif

documentation: >-
    Defines a code once, for every block that names this block's ID. Both ends of a link need the
    same code: for two machines use a preset, or a file from gr_jscc design.


    Kind: a preset, a file, or a family to construct. Ranked is the best for sparse frames.

    Source Length: user bits in a frame, without any CRC.

    Channel Length: channel uses in a frame. Channel Lengths is a list, with each source's.

    Compressed Length: bits after compression, with the CRC.

    P(1): the probability that a source bit is 1.

    Side Crossover: the probability that a bit of side information is wrong.

    Distribution: the sources' joint probabilities, nested one level for each source.

    Design Es/N0: per channel use. A little above the operating point is best.

    CRC Bits: the CRC's width, from 0 to 32. Channel CRC Bits adds one of the compressed bits.

    Systematic: the channel code's input appears in its codeword, as belief propagation prefers.

    Kernel: a polarising matrix of 2 to 4 rows, such as [[1, 0, 0], [1, 1, 0], [1, 0, 1]].

    Decoding Order: a list of sources, such as [1, 0], or two such lists for time sharing.

    Polynomial: the convolution as 0s and 1s, such as 110101101011.

    More Keywords: a dictionary of any others that the Python constructor takes.


    An empty field takes the constructor's default. The code is fixed when the flowgraph starts.

file_format: 1
