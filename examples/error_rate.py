"""Measures the error rates of a code with a flowgraph built in Python."""

from gnuradio import blocks, gr, jscc

code = jscc.preset("dpolar-512")

for esn0 in (-5.5, -5.0, -4.5):
    top = gr.top_block()
    bits = blocks.head(gr.sizeof_char, 1000 * code.source_length)
    decoder = jscc.decoder_fb(code.decoder("scl", list_size=8), threads=2)
    errors = jscc.ber_sink_b(code.source_length)

    top.connect(jscc.bernoulli_source_b(code.parameters["p"], seed=1), bits)
    top.connect(bits, jscc.encoder_bb(code), jscc.bpsk_awgn_bf(esn0, seed=1), decoder)
    top.connect(bits, (errors, 0))
    top.connect(decoder, (errors, 1))
    top.run()
    print(f"Es/N0 {esn0} dB: BER {errors.ber():.1e}, FER {errors.fer():.1e}")
