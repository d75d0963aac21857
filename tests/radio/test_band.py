"""Resampling, against a signal that is computed afresh at each rate."""

import numpy as np
import pytest
from air import source_bits, transmit
from gnuradio import blocks, gr, jscc
from gnuradio.jscc._radio.band import Band

# Each is a rate, a symbol rate, samples a symbol, an offset, and whether it is sound.
BANDS = [
    (2.048e6, 250e3, 4, 0, False),
    (2.4e6, 250e3, 4, -600e3, False),
    (250e3, 1200, 4, 50e3, False),
    (2.4e6 * (1 + 57e-6), 9600, 4, 300e3, False),
    (900_001, 400e3, 4, 0, False),
    (1e6, 250e3, 2, 100e3, False),
    (1e6, 250e3, 4, 200e3, False),
    (44_100, 1200, 4, 1500, True),
    (8000, 300, 4, 700, True),
]
SYMBOLS = 400


def pulse(t):
    """The root raised cosine of roll-off 0.35, at times in symbols."""
    t, b = t + 1e-7, 0.35
    top = np.sin(np.pi * t * (1 - b)) + 4 * b * t * np.cos(np.pi * t * (1 + b))
    return top / (np.pi * t * (1 - (4 * b * t) ** 2))


def shaped(symbols, t):
    nearest = np.rint(t).astype(int)
    padded = np.pad(symbols, 200)
    return sum(padded[nearest + k + 200] * pulse(t - nearest - k) for k in range(-12, 13))


def through(chain, samples):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(samples.astype("c8")), *chain, sink)
    graph.run()
    return np.array(sink.data())


def matched(samples, step, delay):
    """The matched filter's output for each symbol."""
    centres = (np.arange(SYMBOLS)[:, None] + delay) * step
    index = np.rint(centres).astype(int) + np.arange(-int(8 * step), int(8 * step))
    return (np.take(samples, index, mode="clip") * pulse((index - centres) / step)).sum(1) / step


def fit(samples, step, symbols):
    """The signal's gain, and its distortion as a share of its power, at the best delay."""
    delays = np.arange(10, 40, 0.5)
    for spacing in (0.1, 0.02, 0.004, 0):
        best = max(delays, key=lambda delay: abs(matched(samples, step, delay) @ symbols))
        delays = best + spacing * np.arange(-3, 4)
    got = matched(samples, step, best)
    gain = got @ symbols / SYMBOLS
    return abs(gain), np.mean(abs(got / gain - symbols) ** 2)


@pytest.mark.parametrize("settings", BANDS)
def test_going_down_keeps_the_signal_to_noise_ratio(settings):
    band, random = Band(*settings), np.random.default_rng(1)
    symbols = random.choice([-1.0, 1.0], SYMBOLS)
    n = np.arange(int((SYMBOLS + 80) * band.rate / band.symbol_rate))
    carrier = np.exp(2j * np.pi * band.offset / band.rate * n)
    signal = shaped(symbols, n * band.symbol_rate / band.rate - 12) * carrier
    signal = 2 * signal.real if band.real else signal
    gain, distortion = fit(through(band.down(), signal), band.samples_per_symbol, symbols)
    assert abs(20 * np.log10(gain)) < 0.01
    assert distortion < 3e-4  # at an Es/N0 of 10 dB, that costs 0.013 dB

    # All the noise outside the signal's band, made 40 dB stronger, must not get in.
    spectrum = np.fft.fft(random.normal(size=len(n)) + 1j * random.normal(size=len(n)))
    spectrum[abs(np.fft.fftfreq(len(n), band.symbol_rate / band.rate)) < 0.6 * settings[2]] = 0
    noise = 100 * np.fft.ifft(spectrum) * np.sqrt(band.rate / band.symbol_rate / 2) * carrier
    leaked = matched(through(band.down(), noise), band.samples_per_symbol, 30)
    assert np.mean(abs(leaked) ** 2) < 1e-3  # noise of the ordinary strength would give 1


@pytest.mark.parametrize("settings", [band for band in BANDS if band[0] / band[1] < 100])
def test_going_up_keeps_the_signal_and_adds_no_images(settings):
    band = Band(*settings)
    symbols = np.random.default_rng(1).choice([-1.0, 1.0], SYMBOLS)
    step = band.samples_per_symbol
    signal = shaped(symbols, np.arange((SYMBOLS + 24) * step) / step - 12)
    sent = through(band.up(), np.pad(signal, (0, round(band.delay * band.link_rate))))
    sent = sent * np.exp(-2j * np.pi * band.offset / band.rate * np.arange(len(sent)))
    gain, distortion = fit(sent, band.rate / band.symbol_rate, symbols)
    assert abs(20 * np.log10(gain)) < 0.01
    assert distortion < 3e-4
    power = abs(np.fft.fft(sent)) ** 2
    beyond = abs(np.fft.fftfreq(len(sent), band.symbol_rate / band.rate)) > 0.6 * step
    assert power[beyond].sum() < 1e-6 * power.sum()


@pytest.mark.parametrize("settings", BANDS[:2])
def test_the_receiver_loses_nothing_to_resampling(settings):
    """It gets the same signal and noise at its own rate, and at a radio's by way of an FFT."""
    band, code, random = Band(*settings), jscc.preset("ranked-512"), np.random.default_rng(1)
    sent = np.pad(transmit(code, source_bits(code, 40)), (1000, 44_200))
    signs = np.where(code.encode(source_bits(code, 40)), 1, -1).ravel()
    wide = round(len(sent) * band.rate / band.link_rate)
    spectrum = random.normal(size=(wide, 2)) @ [1, 1j] * np.sqrt(len(sent) * 10**0.6 / 2)
    own = np.fft.fftfreq(len(sent), 1 / len(sent)).round().astype(int)
    spectrum[own] += np.fft.fft(sent)
    turn = np.exp(2j * np.pi * band.offset / band.rate * np.arange(wide))

    def esn0(chain, samples):
        graph, sink = gr.top_block(), blocks.vector_sink_f()
        source = blocks.vector_source_c(samples.astype("c8"))
        graph.connect(source, *chain, jscc.burst_llr_cf(code), sink)
        graph.run()
        llr = np.array(sink.data()) * signs
        return 10 * np.log10(llr.mean() ** 2 / llr.var() / 2)

    direct = esn0([], np.fft.ifft(spectrum[own]))
    resampled = esn0(band.down(), np.fft.ifft(spectrum) * turn)
    print(f"Es/N0 of the LLRs: {direct:.4f} dB, and {resampled:.4f} dB after resampling")
    assert direct == pytest.approx(-6, abs=0.3)
    assert direct - resampled < 0.02


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ((1e6, 600e3, 4), "symbol_rate is 600000, but must be from 1 to 500000 at 1000000"),
        ((1e6, 250e3, 4, 400e3), "offset is 400000, but must be from -331250 to 331250 Hz"),
        ((48e3, 2400, 4, 1500, True), "offset is 1500, but must be from 1620 to 22380 Hz"),
    ],
)
def test_a_signal_must_fit(settings, message):
    with pytest.raises(ValueError, match=message):
        Band(*settings)
