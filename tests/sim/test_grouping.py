"""Sweeps that were pasted into one result file come apart again, and no sweep comes apart."""

import pytest
from gnuradio import jscc
from gnuradio.jscc.sim.toolkit import split_curves

POLAR = jscc.polar_code(source_length=16, channel_length=60, design_esn0=0)
DOUBLE = jscc.dpolar_code(source_length=32, channel_length=64, p=0.05)
EACH = {"design_at_each_snr": True}
SWEEPS = [
    (POLAR, [-6, -4, 0], {}),
    (POLAR.redesign(crc=16), [-5, -3], {}),
    (POLAR.redesign(design_esn0=-9), [-6, -2], {}),
    (POLAR.redesign(polynomial="1101"), [-6, -4], {}),
    (POLAR, [-6, -4], {"list_size": 2}),
    (POLAR, [-7, -5, 1], EACH),
    (POLAR.redesign(crc=16), [-6, -2], EACH),
    (DOUBLE.redesign(construction="joint"), [-8, -2, 4], EACH),
    (DOUBLE, [-6, -4], {"decoder": "fbp", "alpha": 0.5}),
    (DOUBLE, [-6, -4], {"decoder": "fbp", "alpha": 0.9}),
    (DOUBLE, -4, {"vary": {"compressed_length": [16, 20]}}),
    (DOUBLE, -2, {"vary": {"compressed_length": [18, 22]}}),
    (DOUBLE, -2, {"vary": {"p": [0.02, 0.08]}}),
    (POLAR.redesign(design_esn0=None), -2, {"vary": {"channel_length": [40, 64, 100]}}),
]


@pytest.fixture(scope="module")
def sweeps():
    return [jscc.simulate(code, x, frames=2, workers=1, **more) for code, x, more in SWEEPS]


def test_every_sweep_is_one_curve(sweeps):
    curves = split_curves(point for sweep in sweeps for point in sweep)
    assert set(map(tuple, curves)) == set(map(tuple, sweeps))


def test_the_plot_names_what_differs(cli, sweeps):
    jscc.sim.write_results("both.csv", sweeps[0] + sweeps[1])
    lines = cli("plot both.csv").splitlines()[1:]
    assert [line.partition(":")[0] for line in lines] == ["both, crc 0", "both, crc 16"]
