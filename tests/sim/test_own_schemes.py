"""A user's `Scheme` with a bug in it never gives a curve in silence."""

import warnings

import pytest
from gnuradio import jscc


class Scheme(jscc.sim.Uncoded):
    def __init__(self, encode=lambda bits: bits, decode=lambda llr: llr > 0):
        super().__init__(8)
        self._encode, self._decode = encode, decode

    def encode(self, bits, source):
        return self._encode(bits)

    def decode(self, llr, side):
        return [jscc.sim.plain_result(self._decode(llr[0]))]


def simulate(scheme):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        return jscc.simulate(scheme, [20, 30], frames=40, workers=2), heard


def test_a_bug_counts_as_lost_and_warns_once_with_its_traceback():
    points, [warning] = simulate(Scheme(lambda bits: bits.reshape(3, 5, 7)))
    assert [(point.fer, point.lost_frames) for point in points] == [(1, 40)] * 2
    assert "bits.reshape(3, 5, 7)" in str(warning.message)
    assert "cannot reshape" in str(warning.message)


def test_a_frame_that_cannot_be_represented_is_lost_in_silence():
    def encode(bits):
        if bits[:, 0].any():
            raise jscc.UnrepresentableError
        return bits

    points, heard = simulate(Scheme(encode))
    assert not heard
    assert all(10 < point.lost_frames == point.frame_errors < 30 for point in points)
    with pytest.raises(jscc.UnrepresentableError, match="cannot represent"):
        jscc.preset("ranked-128").encode([1] * 128)


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        (Scheme(lambda bits: bits.repeat(2, axis=1)), r"output of encode has shape \(\d+, 16\)"),
        (Scheme(lambda bits: 2.0 * bits - 1), "is -1.0, but must be 0 or 1"),
        (Scheme(decode=lambda llr: llr[:, :1] > 0), "the decoded bits has shape"),
    ],
)
def test_output_of_the_wrong_shape_or_values_is_refused(scheme, message):
    with pytest.raises(ValueError, match=message):
        simulate(scheme)
