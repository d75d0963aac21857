"""The real gr-soapy source and sink, through loopback.cc. No other driver is ever loaded."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import gnuradio
import numpy as np
import pytest
from air import Channel, source_bits, through, transmit
from gnuradio import jscc
from gnuradio.jscc._radio.devices import Radio
from gnuradio.jscc.sim import read_results

LINK = "--code ranked-512 --freq 433.92M --rate 200k --device driver=jscc_loopback,path=air"


@pytest.fixture(scope="module", autouse=True)
def _only_the_loopback_driver(tmp_path_factory):
    folder = tmp_path_factory.mktemp("soapy")
    driver = Path(__file__).with_name("loopback.cc")
    flags = ["-std=c++17", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["c++", *flags, driver, "-lSoapySDR", "-o", folder / "loopback.so"], check=True)
    with mock.patch.dict(os.environ, SOAPY_SDR_ROOT=str(folder), SOAPY_SDR_PLUGIN_PATH=str(folder)):
        yield


def events(name):
    lines = map(str.split, Path("air.log").read_text().splitlines())
    return [float(value) for key, value in lines if key == name]


def add_channel(esn0):
    through(np.fromfile("air", "c8"), Channel(esn0, frequency=0.05, ppm=30)).tofile("air")


def test_a_file_crosses_two_radios(cli):
    data = np.packbits(source_bits(jscc.preset("ranked-512"), 30)).tobytes()
    Path("sent").write_bytes(data)
    cli(f"tx sent {LINK} --gain 12")
    sending_timeouts = len(events("timeout"))
    add_channel(-3)
    assert "+2500 Hz" in cli(f"rx got {LINK} --gain 30 --seconds 60")
    assert Path("got").read_bytes() == data
    assert 0 < sending_timeouts < len(events("timeout"))
    assert [events(name) for name in ("rate", "frequency", "gain", "agc")] == [
        [2e5, 2e5],
        [433.92e6, 433.92e6],
        [12, 30],
        [0],
    ]


def test_an_overflow_costs_only_its_burst(cli):
    cli(f"tx --test-pattern --frames 24 {LINK}")
    add_channel(0)
    overflow = 100_000 + 2 * 20480 - 2000  # it takes the third burst's preamble
    cli(f"rx --test-pattern --frames 24 {LINK},overflow={overflow} --seconds 60 --result air.csv")
    (point,) = read_results("air.csv")
    assert len(events("overflow")) == 1
    assert (point.frames, point.lost_frames, point.channel) == (24, 4, "radio")
    assert point.frame_errors <= 5


def test_ctrl_c_ends_a_measurement_and_keeps_its_result(cli):
    cli(f"tx --test-pattern --frames 8 {LINK}")
    line = f"-m gnuradio.jscc rx --test-pattern --frames 100 {LINK} --seconds 60 --result air.csv"
    with subprocess.Popen(
        [sys.executable, *line.split()],
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        assert any("frames 8" in progress for progress in process.stderr)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    (point,) = read_results("air.csv")
    assert (point.frames, point.frame_errors) == (8, 0)


def test_the_soapy_sink_ends_each_burst_at_its_length_tag(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = """
from gnuradio import blocks, gr, jscc, soapy
sink = soapy.sink("driver=jscc_loopback,path=air", "fc32", 1, "", "", [""], [""])
sink.set_length_tag_name("packet_len")
transmitter = jscc.burst_transmitter(jscc.preset("dpolar-512"), timeout=1e9)
graph = gr.top_block()
graph.connect(blocks.vector_source_b([0] * 41 * 512), transmitter, sink)
graph.run()
"""
    # gr-soapy 3.10 never initialises its count of a burst's samples, so give it zeroed memory.
    zeroed = {"GLIBC_TUNABLES": "glibc.malloc.tcache_count=0:glibc.malloc.perturb=255"}
    subprocess.run([sys.executable, "-c", script], env=os.environ | zeroed, check=True, timeout=60)
    assert events("end_burst") == [*range(20480, 204801, 20480), 204800 + 7752]
    sent = transmit(jscc.preset("dpolar-512"), np.zeros((41, 512), np.uint8))
    assert np.array_equal(np.fromfile("air", "c8"), sent)


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("", 2, "give either --device and --freq, or --output"),
        ("--freq 1G", 2, "give either --device and --freq, or --output"),
        ("--device driver=jscc_loopback,path=air", 2, "--device needs --freq"),
        ("--device driver=jscc_loopback,path=air --freq nan", 2, "from 1 to 1e12 Hz"),
        ("--device jscc_loopback --freq 1G", 1, "cannot open the device 'jscc_loopback': no path"),
        (f"{LINK} --freq 433.92", 1, "--freq is 433.92, but must be from 1e+06 to 6e+09 Hz"),
        (f"{LINK} --gain 41", 1, "--gain is 41.0, but must be a number from 0 to 40"),
        (f"{LINK} --rate 200.4k", 1, "--rate is 200400, but must be one that the device has"),
        (f"{LINK} --rate 1G", 1, "Unsupported sample rate"),
        (f"{LINK} --antenna dish", 1, "dish"),
    ],
)
def test_nothing_is_transmitted_with_wrong_settings(cli, options, status, message):
    assert message in cli(f"tx --test-pattern --code ranked-512 {options}", status)
    assert not Path("air").exists()


@pytest.mark.parametrize("device", ["", "serial=1234", "driver=", "my radio"])
def test_a_device_must_name_its_driver(device):
    with pytest.raises(ValueError, match="must name a SoapySDR driver"):
        Radio(device, 1e9, 1e6)


def test_the_sdr_examples_talk_to_each_other(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tests = Path(__file__).parents[1]
    examples = [tests.parent / f"examples/sdr_{end}.grc" for end in ("transmitter", "receiver")]
    subprocess.run([sys.executable, shutil.which("grcc"), "-o", ".", *examples], check=True)
    radio = ["--driver", "jscc_loopback,path=air"]
    untuned = subprocess.run([sys.executable, "sdr_transmitter.py", *radio], timeout=60)
    assert (untuned.returncode, Path("air").exists()) == (1, False)

    radio += ["--freq", "433.92M"]
    with subprocess.Popen([sys.executable, "sdr_transmitter.py", *radio]) as transmitter:
        while (
            transmitter.poll() is None and sum(f.stat().st_size for f in Path().glob("air")) < 3e6
        ):
            time.sleep(0.005)
        transmitter.terminate()
    script = """
import time
from PyQt5 import Qt
from sdr_receiver import sdr_receiver
application = Qt.QApplication([])
graph = sdr_receiver(driver="jscc_loopback,path=air", freq=433.92e6)
graph.start()
while graph.errors.frames() < 40:
    time.sleep(0.01)
errors = graph.errors.frame_errors()
graph.stop()
graph.wait()
print(errors)
"""
    offscreen = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    said = subprocess.check_output([sys.executable, "-c", script], env=offscreen, timeout=60)
    assert int(said.split()[-1]) <= 4  # the last burst is cut short


def test_settings_reach_a_stand_in_for_gr_uhd(monkeypatch):
    """The real one would search the network."""
    uhd = mock.Mock()
    monkeypatch.setitem(sys.modules, "gnuradio.uhd", uhd)
    monkeypatch.setattr(gnuradio, "uhd", uhd, raising=False)
    usrp = uhd.usrp_sink.return_value
    usrp.get_samp_rate.return_value = 1e6
    usrp.get_freq_range.return_value = mock.Mock(start=lambda: 7e7, stop=lambda: 6e9)
    usrp.get_gain_range.return_value = mock.Mock(start=lambda: 0, stop=lambda: 89)
    assert Radio("uhd:type=b200", 1e9, 1e6, 20).open(transmit=True) is usrp
    uhd.usrp_sink.assert_called_once_with("type=b200", uhd.stream_args.return_value)
    usrp.set_center_freq.assert_called_once_with(1e9, 0)
    usrp.set_gain.assert_called_once_with(20, 0)
    with pytest.raises(ValueError, match="--freq is 1e\\+07, but must be from 7e\\+07"):
        Radio("uhd", 1e7, 1e6).open(transmit=True)
