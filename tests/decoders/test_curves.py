"""Frame error rates against those of a separate, plain implementation.

Only the cheap points run by default. `JSCC_ALL_POINTS=1 ./run test THIS_FILE -s` measures and
prints all of them.
"""

import os
from functools import partial

import pytest
from gnuradio import jscc

dpolar = partial(
    jscc.dpolar_code, source_length=512, channel_length=1024, compressed_length=307, p=0.07
)
pac = partial(
    jscc.pac_code, source_length=128, channel_length=128, compressed_length=100, crc=8, p=0.11
)
ranked_512 = partial(jscc.ranked_code, source_length=512, channel_length=1024, p=0.07, crc=8)
ranked_128 = partial(jscc.ranked_code, source_length=128, channel_length=128, p=0.11, crc=8)
source = partial(jscc.source_code, source_length=128, p=0.11, crc=8)
JOINT = {"construction": "joint", "compressed_length": None}
PAC = "110101101011"

# The code, its keywords, the decoder, the list size, and Es/N0: FER. A code without design_esn0
# is designed at each SNR. A rate in a tuple rests on few errors.
ROWS = {
    "J-SCL 32": (dpolar, {}, "scl", 32, {-5.5: 0.19, -5: 3.7e-2, -4.5: 3.2e-3}),
    "J-SCL 8": (dpolar, {}, "scl", 8, {-5: 0.10, -4.5: 1.6e-2, -4: (1.3e-3,)}),
    "J-SCL 4": (dpolar, {}, "scl", 4, {-5: 0.18, -4.5: 3.8e-2, -4: 4.8e-3}),
    "separate": (dpolar, {}, "separate-scl", 32, {-4.5: 0.11, -4: 1.6e-2, -3.5: (3.6e-3,)}),
    "p 0.04": (dpolar, {"compressed_length": 256, "p": 0.04}, "scl", 32, {-6.5: 0.21, -6: 5.6e-2}),
    "rate 1": (
        dpolar,
        {"source_length": 1024, "compressed_length": 512},
        "scl",
        32,
        {-2: 4.1e-2, -1.5: (4.9e-3,)},
    ),
    "D-Polar joint": (dpolar, JOINT | {"design_esn0": -4}, "scl", 32, {-5.5: 0.11, -5: 1.2e-2}),
    "PAC nested": (pac, {}, "nested-scl", 128, {0.5: 8.1e-2, 1: 2.0e-2}),
    "PAC flat 128": (pac, {}, "scl", 128, {0.5: 8.0e-2, 1: 1.9e-2, 1.5: (4.2e-3,)}),
    "PAC flat 1024": (pac, {}, "scl", 1024, {0.5: 2.6e-2, 1: (4.2e-3,)}),
    "PAC separate": (
        pac,
        {"construction": "reed-muller"},
        "separate-scl",
        128,
        {1.5: 0.11, 2.5: (7.6e-3,)},
    ),
    "PAC joint": (pac, JOINT | {"design_esn0": 2}, "scl", 128, {0.5: 3.2e-2, 1: 7.6e-3}),
    "ranked 512": (
        ranked_512,
        {"design_esn0": -4.5, "polynomial": "1"},
        "scl",
        32,
        {-6.5: 2.4e-2, -6: 5.1e-3, -5.75: (1.6e-3,)},
    ),
    "ranked 512 PAC": (
        ranked_512,
        {"design_esn0": -4.5, "polynomial": "1011011"},
        "scl",
        32,
        {-6: (3.5e-3,)},
    ),
    "ranked 128": (
        ranked_128,
        {"design_esn0": 2.5, "polynomial": "1"},
        "scl",
        32,
        {0: 2.0e-2, 0.5: 6.5e-3, 1: 1.9e-3, 1.5: (3.8e-4,)},
    ),
    # Compression alone has the compressed length in place of the SNR.
    "source PAC": (source, {"polynomial": PAC}, None, 32, {92: 3.0e-3, 100: (1.8e-4,)}),
    "source polar": (source, {}, None, 32, {92: 6.2e-3, 100: (3.4e-4,)}),
}
CHEAP = {
    "J-SCL 32": -5,
    "J-SCL 8": -4.5,
    "J-SCL 4": -4.5,
    "separate": -4.5,
    "p 0.04": -6,
    "rate 1": -2,
    "D-Polar joint": -5.5,
    "PAC nested": 0.5,
    "PAC flat 128": 1,
    "PAC separate": 1.5,
    "PAC joint": 0.5,
    "ranked 512": -6.5,
    "ranked 128": 0.5,
    "source PAC": 92,
    "source polar": 92,
}
POINTS = [
    (row, x)
    for row, (*_, rates) in ROWS.items()
    for x in rates
    if os.environ.get("JSCC_ALL_POINTS") or CHEAP.get(row) == x
]


@pytest.mark.parametrize(("row", "x"), POINTS)
def test_reaches_the_reference(row, x):
    make, keywords, decoder, list_size, rates = ROWS[row]
    stop = {"errors": 200, "frames": 10**7, "seed": 1, "workers": 1, "list_size": list_size}
    if decoder is None:
        (point,) = jscc.simulate(make(compressed_length=x, **keywords), **stop)
    else:
        code = make(**{"design_esn0": x} | keywords)
        (point,) = jscc.simulate(code, esn0=[x], decoder=decoder, **stop)
    expected, allowed = (rates[x][0], 1.8) if isinstance(rates[x], tuple) else (rates[x], 1.3)
    print(f"\n{row} at {x}: {point.fer:.2e} ({point.frame_errors} errors), reference {expected}")
    assert point.frame_errors >= 200
    # A rate far below the reference would be a bug too.
    assert expected / 2.5 < point.fer <= allowed * expected
