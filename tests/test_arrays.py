"""Every public function takes arrays in any sensible form, and refuses huge ones unread."""

import itertools
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from gnuradio import jscc

LENGTHS = {"source_length": 16, "channel_length": 32}
PMF = np.array([[0.5, 0.125], [0.0625, 0.3125]])  # exact in every floating type
DPOLAR = jscc.dpolar_code(**LENGTHS, p=0.05)
SOURCE = jscc.source_code(source_length=16, compressed_length=12, p=0.05)
PAIR = jscc.djscc_code(source_length=16, channel_lengths=[32, 32], distribution=PMF)
RNG = np.random.default_rng(1)
BITS = (RNG.random((2, 3, 16)) < 0.2).astype(int)
LLR = RNG.integers(-9, 10, (2, 3, 32))
SNRS = np.array([-1, 2])


def errors(*arguments, **keywords):
    points = jscc.simulate(*arguments, frames=20, workers=1, **keywords)
    return [(point.esn0_db, point.source, point.bit_errors) for point in points]


def pair(**keywords):
    usual = {"source_length": 16, "channel_lengths": [32, 32], "distribution": PMF}
    return jscc.djscc_code(**usual | keywords)


CALLS = {
    "encode": (BITS, DPOLAR.encode),
    "decode": (LLR, lambda x: DPOLAR.decoder().decode(x).bits),
    "soft": (LLR, lambda x: DPOLAR.decoder("fbp").decode(x, soft=True).llr),
    "side": (LLR[..., :16], lambda x: DPOLAR.decoder().decode(LLR, side=x).metric),
    "compress": (BITS, SOURCE.compress),
    "decompress": (BITS[..., :12], lambda x: SOURCE.decompress(x).bits),
    "encode sources": (BITS, PAIR.encode),
    "decode sources": (LLR, lambda x: [result.bits for result in PAIR.decoder().decode(x)]),
    "sample": (BITS, lambda x: jscc.ranked_code(**LENGTHS, sample=x)),
    "mask": (
        np.array([3, 5]),
        lambda x: jscc.ranked_code(**LENGTHS, weight_distribution=np.full(17, 1 / 17), mask=x),
    ),
    "set": (np.arange(16, 32), lambda x: jscc.polar_code(**LENGTHS, information_set=x)),
    "kernel": (np.array([[1, 0], [1, 1]]), lambda x: jscc.qspc_code(**LENGTHS, kernel=x)),
    "side_distribution": (PMF, lambda x: jscc.qspc_code(**LENGTHS, side_distribution=x)),
    "distribution": (PMF, lambda x: pair(distribution=x)),
    "channel_lengths": (np.array([40, 30]), lambda x: pair(channel_lengths=x)),
    "design_esn0": (SNRS, lambda x: pair(design_esn0=x)),
    "order": (np.array([[1, 0], [0, 1]]), lambda x: PAIR.redesign(order=x)),
    "estimate": (BITS, jscc.estimate_distribution),
    "region": (PMF, lambda x: jscc.RateRegion(x).corner()),
    "region esn0": (SNRS, lambda x: jscc.RateRegion(PMF, x).corner()),
    "corner": (np.array([1, 0]), jscc.RateRegion(PMF).corner),
    "rates": (np.array([2, 3]), jscc.RateRegion(PMF).__contains__),
    "limit": (PMF, lambda x: jscc.limits.frame_error_rate(**LENGTHS, esn0=0, side_distribution=x)),
    "esn0": (SNRS, lambda x: errors(DPOLAR, x)),
    "offsets": (SNRS, lambda x: errors(PAIR, 0, esn0_offsets=x)),
    "vary": (np.array([9, 12]), lambda x: errors(SOURCE, vary={"compressed_length": x})),
    "source": (BITS, lambda x: errors(DPOLAR, -5, source=x)),
    "plain_result": (BITS[0], lambda x: jscc.sim.plain_result(x).bits),
}


def forms(array):
    types = ["f2", ">f4", np.longdouble, object]
    if array.dtype.kind == "i":
        types += ["i1", ">i4"] + ["u1", ">u8"] * bool(array.min() >= 0)
        types += [bool] * bool(array.min() == 0 and array.max() == 1 and array.size > 4)
    yield from ((str(dtype), array.astype(dtype)) for dtype in types)
    yield "list", array.tolist()
    yield "tuple", tuple(array)
    yield "columns first", np.asfortranarray(array)
    yield "strided", np.repeat(array[..., ::-1], 2, -1)[..., ::-2]
    odd = np.frombuffer(b"x" + array.astype("f4").tobytes(), "f4", offset=1)
    yield "unaligned and read-only", odd.reshape(array.shape)


@pytest.mark.parametrize(("array", "call"), CALLS.values(), ids=CALLS)
def test_any_form_gives_the_same(array, call):
    expected = call(array)
    for name, form in forms(array):
        np.testing.assert_equal(call(form), expected, err_msg=name)


def test_numbers_of_any_type():
    code = jscc.ranked_code(**LENGTHS, p=0.125, crc=4)
    for form in (np.float32, np.longdouble, np.array, Fraction):
        assert code == jscc.ranked_code(**LENGTHS, p=form(0.125), crc=form(4))
        assert jscc.limits.capacity(form(0.125)) == jscc.limits.capacity(0.125)
        assert SOURCE.decompress(np.zeros(12), form(4)).list_size == 4


def test_bytes_are_a_bit_each():
    assert DPOLAR.encode(bytes(BITS[0, 0].tolist())).tolist() == DPOLAR.encode(BITS[0, 0]).tolist()


def test_a_masked_value_is_not_taken_for_data():
    with pytest.raises(ValueError, match="llr has masked entries"):
        DPOLAR.decoder().decode(np.ma.masked_less(LLR, 0))


@pytest.mark.parametrize("batch", [(), (0,), (4, 0), (0, 4), (1, 2)])
@pytest.mark.parametrize("name", ["ranked-128", "pac-128", "dpolar-128-sys", "qspc-2048"])
def test_a_batch_keeps_its_shape_even_if_empty(name, batch):
    code = jscc.preset(name)
    sent = code.encode(np.zeros((*batch, code.source_length)))
    assert sent.shape == (*batch, code.channel_length)
    for decoder in code.decoders:
        result = code.decoder(decoder).decode(8.0 * sent - 4)
        assert result.bits.shape == (*batch, code.source_length)
        assert {np.shape(x) for x in (result.ok, result.metric, result.iterations)} == {batch}


def test_an_empty_list_is_an_empty_batch():
    assert DPOLAR.encode([]).shape == (0, 32)
    assert DPOLAR.decoder("fbp").decode([], side=[], soft=True).llr.shape == (0, 16)
    assert SOURCE.decompress([]).bits.shape == (0, 16)
    assert [sent.shape for sent in PAIR.encode([[], []])] == [(0, 32)] * 2
    assert [result.bits.shape for result in PAIR.decoder().decode([[], []])] == [(0, 16)] * 2


HUGE = np.broadcast_to(0.0, (2,) * 31)  # it takes no memory
TOO_LARGE = {
    "source_length": lambda: jscc.ranked_code(source_length=2**40, channel_length=9, sample=[0]),
    "channel_length": lambda: jscc.qspc_code(source_length=8, channel_length=10**10),
    "information_set": lambda: jscc.polar_code(**LENGTHS, information_set=itertools.repeat(0)),
    "distribution": lambda: pair(distribution=HUGE),
    "distribution ": lambda: jscc.RateRegion(HUGE),
    "side_distribution": lambda: jscc.limits.required_length(
        source_length=8, fer=0.1, side_distribution=HUGE
    ),
    "list_size": lambda: SOURCE.decompress(np.zeros(12), 10**400),
    "length": lambda: jscc.sim.Uncoded(2**40),
    "esn0": lambda: jscc.simulate("uncoded", HUGE),
    "workers": lambda: jscc.simulate("uncoded", 0, workers=10**6),
    "frame_length": lambda: jscc.ber_sink_b(2**40),
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_size_past_the_limits_is_refused_before_it_is_allocated(name):
    assert all(getattr(jscc, module) for module in ("sim", "limits", "ber_sink_b"))  # imports them
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"^{name.strip()} (is|has) .*, but must"):
            TOO_LARGE[name]()
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "line",
    [
        "design --source-length 16385 --channel-length 32768 --p 0.1 -o c.json",
        "design --family polar --source-length 8 --channel-length 1048577 -o c.json",
        "limit --source-length 1048577 --channel-length 8",
        "limit --source-length 8 --channel-length 0",
        "predict --source-length 8 --channel-length 1048577 --esn0 0",
        "sim --code pac-128 --esn0 0 --list-size 8193",
        "train --code dpolar-128-sys --esn0 0 --batch 1e9 -o w.json",
        "tx --test-pattern --frames 1 --code pac-128 --frames-per-burst 257 -o a.cf32",
    ],
)
def test_commands_refuse_sizes_past_the_limits(cli, line):
    assert ", but must be " in cli(line, 1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [np.float16, np.float32, np.int8, np.uint8])
def test_a_narrow_scalar_is_compared_with_wide_limits(kind):
    (point,) = jscc.simulate("uncoded", kind(3), frames=kind(5), seed=kind(7), workers=1)
    assert (point.esn0_db, point.frames, point.seed) == (3, 5, 7)
