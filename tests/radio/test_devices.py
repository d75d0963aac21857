"""The real gr-soapy source and sink, through loopback.cc. No other driver is ever loaded."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import gnuradio
import numpy as np
import pytest
from air import Channel, source_bits, through
from gnuradio import gr, jscc
from gnuradio.blocks import null_sink, throttle, vector_source_b
from gnuradio.jscc._radio import blocks
from gnuradio.jscc.sim import read_results
from message_links import noise

LOOPBACK = "driver=jscc_loopback,path=air,model="
PATTERN = "--test-pattern --code ranked-512"
LINK = f"--code ranked-512 --freq 433.92M --rate 200k --device {LOOPBACK}pluto"

pytestmark = pytest.mark.usefixtures("loopback")


def events(name):
    lines = map(str.split, Path("air.log").read_text().splitlines())
    return [float(value) for key, value in lines if key == name]


def add_channel(esn0):
    through(np.fromfile("air", "c8"), Channel(esn0, frequency=0.05, ppm=30)).tofile("air")


def wait_for(condition, process):
    deadline = time.monotonic() + 60
    while not condition():
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.02)


def on_the_air(size=1):
    return lambda: Path("air").exists() and Path("air").stat().st_size >= size


@contextmanager
def started(*command):
    def as_from_a_terminal():
        for number in (signal.SIGHUP, signal.SIGQUIT):
            signal.signal(number, signal.SIG_DFL)

    options = {"stderr": subprocess.PIPE, "text": True, "preexec_fn": as_from_a_terminal}
    with subprocess.Popen([sys.executable, *command], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_file_crosses_two_radios(cli):
    data = np.packbits(source_bits(jscc.preset("ranked-512"), 30)).tobytes()
    Path("sent").write_bytes(data)
    cli(f"tx sent {LINK} --gain 12")
    add_channel(-3)
    assert "+2500 Hz" in cli(f"rx got {LINK} --gain 30 --seconds 60")
    assert Path("got").read_bytes() == data
    assert [events(name) for name in ("rate", "frequency", "gain", "agc", "antenna")] == [
        [2e5, 2e5],
        [433.92e6, 433.92e6],
        [12, 30],
        [0],
        [],
    ]


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("hackrf", "--rate 1M --frames 8"),  # it all fits in the queue, and has the longest way out
        ("hackrf", "--rate 1M --symbol-rate 19.2k --frames 48"),  # its queue fills, and times out
        ("lime", "--rate 120k --frames 48"),  # two seconds of samples, queued at once
        ("lime", "--rate 130k --symbol-rate 4800 --offset -20k --frames 4"),
    ],
)
def test_the_last_sample_leaves_before_the_stream_closes(cli, model, options):
    line = f"{PATTERN} --freq 433.92M --device {LOOPBACK}{model} {options}"
    cli(f"tx {line}")
    sent = np.fromfile("air", "c8")
    assert not sent[-1000:].any()
    assert f"frames {options.split()[-1]}, wrong 0 " in cli(f"rx {line} --seconds 60")


def test_radios_with_other_rates_and_crystals_meet(cli):
    """The air between them is made by SciPy, from what each was set to."""
    from scipy.signal import resample

    link = f"{PATTERN} --frames 4 --freq 868.3M --symbol-rate 9600"
    said = cli(f"tx {link} --device {LOOPBACK}lime --rate 110k --offset 25k --ppm -40")
    assert "868.3 MHz, at 9600 symbols and 109906.2 samples a second" in said
    (sent_rate,), (sent_centre,) = (
        np.array(events(n)) * (1 - 40e-6) for n in ("rate", "frequency")
    )
    assert sent_centre == pytest.approx(868.3e6 - 25e3, abs=0.01)

    rate, centre = 250e3 * (1 + 90e-6), 868.3e6 + 50e3
    sent = np.fromfile("air", "c8")
    heard = resample(sent, round(len(sent) * rate / sent_rate))
    heard *= np.exp(2j * np.pi * (sent_centre - centre) / rate * np.arange(len(heard)))
    heard += 30 + noise(len(heard), 0, np.random.default_rng(1))  # with a spike at the centre
    heard.astype("c8").tofile("air")
    said = cli(
        f"rx {link} --device {LOOPBACK}rtlsdr --rate 250k --offset -50k --ppm 90 --seconds 60"
    )
    assert events("frequency")[1] * (1 + 90e-6) == pytest.approx(centre, abs=0.01)
    assert "frames 4, wrong 0 " in said
    assert re.search("dB, [+-]0 Hz", said)


@pytest.mark.parametrize(
    ("model", "rate", "gain"), [("rtlsdr", 1.6e6, 30), ("hackrf", 2e6, 40), ("lime", 1.6e6, 32)]
)
def test_a_receiver_gets_a_rate_that_it_has_and_a_useful_gain(cli, model, rate, gain):
    radio = f"--device {LOOPBACK}{model} --freq 433.92M --symbol-rate 800k --seconds 0"
    assert f"with a gain of {gain} dB" in cli(f"rx {PATTERN} {radio}", 1)
    assert events("gain") == [gain]
    assert events("rate") == [pytest.approx(rate, rel=0.02)]


def test_an_overflow_costs_only_its_burst(cli):
    cli(f"tx {PATTERN} --frames 24 --output air --format cf32")
    add_channel(0)
    overflow = 2 * 20480 - 2000  # it takes the third burst's preamble
    cli(f"rx --test-pattern --frames 24 {LINK},overflow={overflow} --seconds 60 --result air.csv")
    (point,) = read_results("air.csv")
    assert len(events("overflow")) == 1
    assert (point.frames, point.lost_frames, point.channel) == (24, 4, "radio")
    assert point.frame_errors <= 5


def test_ctrl_c_ends_a_measurement_and_keeps_its_result(cli):
    cli(f"tx {PATTERN} --frames 8 --output air --format cf32")
    line = f"-m gnuradio.jscc rx --test-pattern --frames 100 {LINK} --seconds 60 --result air.csv"
    with started(*line.split()) as process:
        assert any("frames 8" in progress for progress in process.stderr)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    (point,) = read_results("air.csv")
    assert (point.frames, point.frame_errors) == (8, 0)


def test_an_unplugged_radio_ends_a_measurement_and_keeps_its_result(cli, monkeypatch):
    monkeypatch.setattr(blocks, "_STALL_SECONDS", 2)
    cli(f"tx {PATTERN} --frames 8 --output air --format cf32")
    said = cli(f"rx --test-pattern --frames 100 {LINK},fail=unplug --result air.csv", 1)
    assert "has stopped: it gave no sample in 2 s" in said
    assert read_results("air.csv")[0].frames == 8


@pytest.mark.parametrize("names", [["SIGHUP"], ["SIGQUIT"], ["SIGINT"] * 8])
def test_the_transmitter_is_stopped_whatever_ends_it(cli, names):
    with started(*f"-m gnuradio.jscc tx --test-pattern {LINK}".split()) as process:
        wait_for(on_the_air(), process)
        for name in names:
            process.send_signal(getattr(signal, name))
            time.sleep(0.03)
        process.wait(60)
    assert events("on") == [1, 0, 1, 0]


@pytest.mark.parametrize("command", ["tx", "rx"])
@pytest.mark.parametrize(
    ("failure", "message"),
    [("setup", "cannot start its stream: Unable to create buffer!"), ("activate", "did not start")],
)
def test_a_stream_that_does_not_start(cli, monkeypatch, command, failure, message):
    monkeypatch.setattr(blocks, "_START_SECONDS", 0.3)
    assert message in cli(f"{command} --test-pattern {LINK},fail={failure}", 1)


def test_a_hackrf_only_logs_why_it_does_not_start(cli):
    said = cli(f"tx {PATTERN} --freq 1G --device {LOOPBACK}hackrf,fail=activate", 1)
    assert "cannot start its stream: hackrf_start_tx() failed -- Resource busy" in said


def test_a_stream_that_fails_inside_the_flowgraph(cli):
    """GNU Radio's threads then wait for ever, but the process must end."""
    script = """
from gnuradio.jscc import cli
from gnuradio.jscc._radio import flowgraphs
flowgraphs._START_SECONDS = 1
cli.main()
"""
    line = f"tx --test-pattern {LINK},fail=again".split()
    done = subprocess.run([sys.executable, "-c", script, *line], capture_output=True, timeout=60)
    assert done.returncode == 1
    assert b"Unable to create buffer!" in done.stdout + done.stderr
    assert b"the device did not start its stream" in done.stderr


@pytest.mark.parametrize("rate", [400e3, 50e3])
def test_a_burst_that_comes_too_slowly_gets_a_warning(cli, capfd, rate):
    code, graph = jscc.preset("ranked-512"), gr.top_block()
    radio = jscc.radio_sink(f"{LOOPBACK}pluto", 1e9, 200e3)
    slow = [jscc.burst_transmitter(code, frames_per_burst=14), throttle(8, rate)]
    graph.connect(vector_source_b([0] * 14 * 512), *slow, radio)
    graph.run()
    assert ("came too slowly" in "".join(capfd.readouterr())) == (rate < 200e3)


def test_a_flowgraph_with_a_radio_sink_runs_to_its_end_twice(cli):
    code, graph = jscc.preset("ranked-512"), gr.top_block()
    bits, radio = vector_source_b([0] * 4 * 512), jscc.radio_sink(f"{LOOPBACK}lime", 1e9, 120e3)
    graph.connect(bits, jscc.burst_transmitter(code), radio)
    for _ in range(2):
        graph.run()
        assert np.sum(abs(np.fromfile("air", "c8")) ** 2) == pytest.approx(5092 * 4 * 0.25, 0.01)
        bits.rewind()


def test_the_soapy_sink_ends_each_burst_at_its_length_tag(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = """
from gnuradio import blocks, gr, jscc, soapy
sink = soapy.sink("driver=jscc_loopback,path=air,model=lime", "fc32", 1, "", "", [""], [""])
sink.set_length_tag_name("packet_len")
transmitter = jscc.burst_transmitter(jscc.preset("dpolar-512"), timeout=1e9)
graph = gr.top_block()
graph.connect(blocks.vector_source_b([0] * 401 * 512), transmitter, sink)
graph.run()
"""
    # gr-soapy 3.10 never initialises its count of a burst's samples, so give it zeroed memory.
    zeroed = {"GLIBC_TUNABLES": "glibc.malloc.tcache_count=0:glibc.malloc.perturb=255"}
    subprocess.run([sys.executable, "-c", script], env=os.environ | zeroed, check=True, timeout=60)
    assert events("end_burst") == [*range(20480, 2048001, 20480), 2048000 + 7752]
    assert events("timeout")


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("", 2, "give either --device and --freq, or --output"),
        ("--freq 1G", 2, "give either --device and --freq, or --output"),
        (f"--device {LOOPBACK}pluto", 2, "--device needs --freq"),
        (f"--device {LOOPBACK}pluto --freq nan", 2, "from 1 to 1e12 Hz"),
        ("--device jscc_loopback --freq 1G", 1, "cannot open the device 'jscc_loopback': no path"),
        (f"{LINK} --freq 433.92", 1, "tune to 433.92, but that must be from 70000000 to 6e+09 Hz"),
        (f"{LINK} --gain 90", 1, "--gain is 90.0, but must be a number from 0 to 89"),
        (f"{LINK} --rate 1G", 1, "--rate is 1e+09, but must be from 65104.1667 to 61440000"),
        (f"{LINK} --device {LOOPBACK}hackrf --rate 2048k", 1, "must be 1000000 or 2000000 or"),
        (f"{LINK} --antenna TX", 1, "--antenna is 'TX', but must be A on this device"),
        (f"{LINK} --offset 90k", 1, "--offset is 90000, but must be from -66250 to 66250 Hz"),
        (f"{LINK} --symbol-rate 150k", 1, "--symbol-rate is 150000, but must be from 1 to 100000"),
        (f"{LINK} --ppm nan", 1, "--ppm is nan, but must be a number from -1000 to 1000"),
        (f"{LINK} --device {LOOPBACK}rtlsdr", 1, "Only  0 channels available"),
        ("--device audio:null --freq 7M", 1, "--freq is 7000000.0, but a sound card has none"),
    ],
)
def test_nothing_is_transmitted_with_wrong_settings(cli, options, status, message):
    assert message in cli(f"tx --test-pattern --code ranked-512 {options}", status)
    assert not Path("air").exists()


@pytest.mark.parametrize("device", ["", "serial=1234", "driver=", "my radio"])
def test_a_device_must_name_its_driver(device):
    with pytest.raises(ValueError, match="must name a SoapySDR driver"):
        jscc.radio_sink(device, 1e9)


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    files = Path(__file__).parents[2].glob("examples/sdr_*.grc")
    subprocess.run([sys.executable, shutil.which("grcc"), "-o", folder, *files], check=True)
    return folder


@pytest.mark.usefixtures("cli")
def test_the_sdr_examples_talk_to_each_other(examples):
    transmitter = [
        examples / "sdr_transmitter.py",
        "--driver",
        "jscc_loopback,path=air,model=hackrf",
    ]
    untuned = subprocess.run([sys.executable, *transmitter], timeout=60)
    assert (untuned.returncode, Path("air").exists()) == (1, False)

    link = ["--freq", "433.92M", "--samp-rate", "1M", "--symbol-rate", "96k", "--offset", "200k"]
    with started(*transmitter, *link) as process:
        wait_for(on_the_air(8 * 2.5e6), process)
        process.send_signal(signal.SIGHUP)
        assert process.wait(60) == 0
    assert events("on")[-1] == 0
    script = """
import time
from PyQt5 import Qt
from sdr_receiver import sdr_receiver
application = Qt.QApplication([])
graph = sdr_receiver(driver="jscc_loopback,path=air,model=pluto", freq=433.92e6, samp_rate=1e6,
                     symbol_rate=96e3, offset=200e3)
graph.start()
while graph.errors.frames() < 40:
    time.sleep(0.01)
errors = graph.errors.frame_errors()
graph.stop()
graph.wait()
print("errors:", errors)
"""
    offscreen = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    offscreen["PYTHONPATH"] += f":{examples}"
    said = subprocess.check_output([sys.executable, "-c", script], env=offscreen, timeout=60)
    assert int(said.split(b"errors:")[1].split()[0]) <= 4  # the last burst is cut short


def test_settings_reach_a_stand_in_for_gr_uhd(monkeypatch):
    """The real one would search the network."""
    uhd = mock.Mock()
    monkeypatch.setitem(sys.modules, "gnuradio.uhd", uhd)
    monkeypatch.setattr(gnuradio, "uhd", uhd, raising=False)
    usrp = uhd.usrp_sink.return_value
    usrp.to_basic_block.return_value = null_sink(8).to_basic_block()
    usrp.get_samp_rate.return_value = 200e6 / 98  # an X310's nearest to 2.048 MS/s
    usrp.get_gain.return_value = 20
    usrp.get_freq_range.return_value = mock.Mock(start=lambda: 7e7, stop=lambda: 6e9)
    usrp.get_gain_range.return_value = mock.Mock(start=lambda: 0, stop=lambda: 89)
    radio = jscc.radio_sink("uhd:type=x300", 1e9, 2.048e6, offset=1e5, gain=20)
    assert radio.describe() == (
        "1000 MHz, at 512000 symbols and 2040816 samples a second, with a gain of 20 dB"
    )
    uhd.usrp_sink.assert_called_once_with("type=x300", uhd.stream_args.return_value)
    usrp.set_center_freq.assert_called_once_with(1e9 - 1e5, 0)
    usrp.set_gain.assert_called_once_with(20, 0)
    with pytest.raises(ValueError, match="tune to 10000000, but that must be from 70000000"):
        jscc.radio_sink("uhd", 1e7)


def test_sound_goes_through_alsa(tmp_path):
    """ALSA's file plugin, over its null plugin, is the loudspeaker and the microphone."""
    (tmp_path / "alsa.conf").write_text(
        "pcm.speaker { type file; slave.pcm { type null }; file played; format raw }\n"
        "pcm.default { type file; slave.pcm { type null }; file /dev/null; infile heard }\n"
    )

    def gr_jscc(line):
        command = [sys.executable, "-m", "gnuradio.jscc", *line.split()]
        env = os.environ | {"ALSA_CONFIG_PATH": str(tmp_path / "alsa.conf")}
        env |= {"GR_CONF_AUDIO_AUDIO_MODULE": "alsa"}
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, timeout=100)
        return (done.stdout + done.stderr).decode()

    link = "--test-pattern --frames 2 --code ranked-128"
    assert "Sent 2 frames" in gr_jscc(f"tx {link} --device audio:speaker")
    played = np.fromfile(tmp_path / "played", "<i4")
    power = abs(np.fft.rfft(played)) ** 2
    assert np.fft.rfftfreq(len(played), 1 / 48000) @ power / power.sum() == pytest.approx(
        1500, 0.02
    )
    (tmp_path / "played").rename(tmp_path / "heard")
    assert "frames 2, wrong 0 " in gr_jscc(f"rx {link} --device audio --seconds 60")
    assert "`aplay -L`" in gr_jscc(f"rx {link} --device audio:absent")
