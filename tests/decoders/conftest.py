import pytest
from gnuradio import jscc


@pytest.fixture(params=jscc.simd_targets())
def target(request, monkeypatch):
    """Forces each SIMD target that this CPU has."""
    monkeypatch.setenv("GR_JSCC_SIMD", request.param)
    assert jscc.simd_target() == request.param
    return request.param


@pytest.fixture(params=["reference", *jscc.simd_targets()])
def engine(request, monkeypatch):
    """The decoder option for the plain engine, and for each SIMD target."""
    if request.param == "reference":
        return "reference"
    monkeypatch.setenv("GR_JSCC_SIMD", request.param)
    return "simd"
