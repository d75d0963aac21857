"""djscc_decoder_fb against the array API, and the codes that other blocks must refuse."""

import numpy as np
import pytest
from flowgraphs import FRAME, logged, numbered, run, tags_of
from gnuradio import blocks, gr, jscc

TABLE = np.array([[[0.4, 0.04], [0.04, 0.02]], [[0.02, 0.04], [0.04, 0.4]]])
CODE = jscc.djscc_code(
    source_length=40, channel_lengths=[90, 60, 35], distribution=TABLE, design_esn0=0, crc=8
)
DECODER = CODE.decoder("scl", list_size=4)
RNG = np.random.default_rng(1)
BITS = np.unravel_index(RNG.choice(8, (100, 40), p=TABLE.ravel()), TABLE.shape)
LLRS = [
    RNG.normal(6.0 * code.encode(bits) - 3, np.sqrt(6)).astype(np.float32)
    for code, bits in zip(CODE.codes, BITS, strict=True)
]


@pytest.mark.parametrize(("chunk", "threads"), [(1, 1), (100, 2), (10_000_000, 3)])
def test_it_equals_the_array_api(chunk, threads, capfd):
    sinks = run(jscc.djscc_decoder_fb(DECODER, threads), *LLRS, outputs=3, chunk=chunk)
    results = DECODER.decode(LLRS)
    assert 0 < results[2].ok.sum() < 100
    for sink, result in zip(sinks, results, strict=True):
        assert sink.data() == [*result.bits.flat]
        assert tags_of(sink, "jscc_ok") == list(zip(range(0, 4000, 40), result.ok, strict=True))
        assert [metric for _, metric in tags_of(sink, "jscc_metric")] == [*result.metric]
    assert logged(capfd) == ""


@pytest.mark.parametrize(
    "numbers",
    [
        [
            range(8, 100),
            [*range(30), *range(34, 60), *range(64, 100)],
            [*range(32), *range(40, 96)],
        ],
        [range(100), [], range(50, 100)],
    ],
)
@pytest.mark.parametrize(("chunk", "threads"), [(1, 1), (10_000_000, 2)])
def test_links_may_start_late_skip_and_end_early(numbers, chunk, threads, capfd):
    links = [numbered(llr, kept) for llr, kept in zip(LLRS, numbers, strict=True)]
    sinks = run(jscc.djscc_decoder_fb(DECODER, threads), *links, outputs=3, chunk=chunk)
    erased = [
        llr * np.isin(range(100), kept)[:, None] for llr, kept in zip(LLRS, numbers, strict=True)
    ]
    for sink, result, kept in zip(sinks, DECODER.decode(erased), numbers, strict=True):
        assert sink.data() == [*result.bits[list(kept)].flat]
        assert tags_of(sink, FRAME) == [(40 * i, number) for i, number in enumerate(kept)]
    assert "lacks frame 0: decoded without it" in logged(capfd)


def test_streams_of_unequal_length_are_an_error(capfd):
    sinks = run(jscc.djscc_decoder_fb(DECODER), LLRS[0], LLRS[1][:7], LLRS[2], outputs=3)
    assert [len(sink.data()) for sink in sinks] == [7 * 40] * 3
    assert "unequal length: input 1 ended after 7 frames, but input 0 has more" in logged(capfd)


def test_each_kind_of_code_is_sent_to_its_own_blocks():
    for make in (jscc.encoder_bb, jscc.encoder_pdu, jscc.fec_encoder):
        with pytest.raises(ValueError, match=r"code\.codes\[i\]"):
            make(CODE)
    for make in (jscc.decoder_fb, jscc.decoder_pdu, jscc.fec_decoder):
        with pytest.raises(ValueError, match="djscc_decoder_fb"):
            make(DECODER)
    with pytest.raises(ValueError, match="distributed"):
        jscc.djscc_decoder_fb(jscc.preset("dpolar-512").decoder())


def start(block, inputs):
    top = gr.top_block()
    for port in range(inputs):
        top.connect(blocks.vector_source_f([0]), (block, port))
    top.connect(block, blocks.null_sink(1))
    top.run()


def test_side_information_is_demanded_or_refused():
    code = jscc.preset("qspc-2048-side")
    with pytest.raises(ValueError, match="this code needs side information"):
        start(jscc.decoder_fb(code.decoder()), 1)
    with pytest.raises(ValueError, match="gr-fec has no input for it"):
        jscc.fec_decoder(code.decoder())
    with pytest.raises(ValueError, match="gr-fec has no input for it"):
        jscc.fec_encoder(code)
    with pytest.raises(ValueError, match="cannot use side information"):
        start(jscc.decoder_fb(jscc.preset("ranked-128").decoder()), 2)
