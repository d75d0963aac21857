"""The ranked code on blocks that its model finds unlikely."""

import io
import subprocess

import numpy as np
import pytest
from gnuradio import jscc
from PIL import Image
from textbook import failed, transmit


def fax_page(number):
    path = f"/usr/share/jbigkit-testdata/ccitt{number}.jbg"
    page = subprocess.run(["jbgtopbm", path], capture_output=True, check=True).stdout
    return ~np.asarray(Image.open(io.BytesIO(page))).reshape(-1, 512)


@pytest.mark.parametrize("p", [0, 0.5, 1])
def test_any_block_gets_through_at_3_db(p):
    code = jscc.preset("ranked-512")
    bits, llr = transmit(code, 3, 1000, seed=1, p=p)
    result = code.decoder().decode(llr)
    assert not failed(result, bits).any()
    assert result.ok.all()


def test_a_learned_code_carries_another_page_in_raster_order():
    sample = np.vstack([fax_page(number) for number in (1, 4, 7)])
    code = jscc.ranked_code(source_length=512, channel_length=1024, sample=sample)
    page = fax_page(5)
    noise = np.random.default_rng(1).standard_normal((len(page), 1024), np.float32)
    esn0 = 10**0.3

    def lost(code):
        llr = 4 * esn0 * (2.0 * code.encode(page) - 1) + np.sqrt(8 * esn0) * noise
        return failed(code.decoder("scl").decode(llr), page).mean()

    assert lost(code) == 0
    assert lost(jscc.preset("dpolar-512")) > 0.05


@pytest.mark.parametrize(
    ("source_length", "channel_length", "p"),
    [(100, 177, 0.07), (777, 600, 0.02), (1500, 2100, 0.1), (8192, 6000, 0.03)],
)
def test_any_length_works_near_the_limit(source_length, channel_length, p):
    sizes = {"source_length": source_length, "channel_length": channel_length, "p": p}
    esn0 = jscc.limits.required_esn0(**sizes, fer=1e-2) + 1
    code = jscc.ranked_code(**sizes)
    bits, llr = transmit(code, esn0, 300, seed=1)
    assert failed(code.decoder().decode(llr), bits).mean() <= 0.01
