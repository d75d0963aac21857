"""Troubles of a real band, and links to try them on. Frequencies are in symbol rates."""

import math

import numpy as np
from air import demodulate, source_bits, transmit
from gnuradio import filter, jscc
from message_links import noise, payload_code, payloads, score
from scipy import signal


class Link:
    """Transmissions of equal length, at 4 samples a symbol. Each trouble returns the samples."""

    def __init__(self, sent, count, esn0, seed):
        self.sent, self.esn0, self.rng = sent, esn0, np.random.default_rng([seed, 7])
        self.time = np.arange(len(sent)) / 4
        self.length = len(sent) / 4 / count
        self.within = self.time % self.length

    def noise(self, over=0):
        return noise(len(self.sent), self.esn0 - over, self.rng)

    def tone(self, cycles, level):
        return 0.5 * 10 ** (level / 20) * np.exp(2j * np.pi * cycles)

    def keyed(self):
        """On for a seventh of each transmission, with edges of 50 symbols."""
        inside = np.minimum(self.within - 0.39 * self.length, 0.54 * self.length - self.within)
        return np.sin(np.pi / 2 * np.clip(inside / min(50, self.length / 30), 0, 1)) ** 2

    def quiet(self):
        return self.sent + self.noise()

    def carrier(self, level):
        """Its level is in dB over the signal, as are the next ones'."""
        return self.quiet() + self.tone(0.2003 * self.time, level)

    def carriers(self, level):
        frequencies = -0.43, -0.1207, 0, 0.051, 0.3301
        return self.quiet() + sum(self.tone(f * self.time, level) for f in frequencies)

    def wandering_carrier(self, level):
        """It swings by 1% of the symbol rate either way, once in 20,000 symbols."""
        swing = 0.01 * 20_000 / (2 * np.pi) * np.sin(2 * np.pi * self.time / 20_000)
        return self.quiet() + self.tone(-0.17 * self.time + swing, level)

    def neighbour(self, level):
        return self.quiet() + self.tone(1.5003 * self.time, level) * self.keyed()

    def modulated_neighbour(self, level):
        """Its band, 0.4 wide, is filled with noise."""
        wave = signal.fftconvolve(self.noise(-self.esn0), signal.firwin(401, 0.1), "same")
        wave /= np.sqrt(np.mean(np.abs(wave) ** 2))
        return self.quiet() + self.tone(-1.5 * self.time, level) * wave * self.keyed()

    def clicks(self, share, length=25, level=20):
        """Their level is in dB over the noise."""
        period = length / share
        return self.quiet() + ((self.time + 0.6 * period) % period < length) * self.noise(level)

    def short_clicks(self, share):
        return self.clicks(share, 0.5, 40)

    def long_clicks(self, share):
        return self.clicks(share, 200, 10)

    def drift(self, rate):
        """Its sign alternates."""
        sign = 1 - 2 * (self.time // self.length % 2)
        cycles = sign * rate / 2 * (self.within - self.length / 2) ** 2
        return self.sent * np.exp(2j * np.pi * cycles) + self.noise()

    def retune(self, step):
        cycles = step * np.maximum(self.within - 0.49 * self.length, 0)
        return self.sent * np.exp(2j * np.pi * cycles) + self.noise()

    def gain_step(self, decibels):
        return self.quiet() * np.where(self.within > 0.49 * self.length, 10 ** (decibels / 20), 1)

    def fading(self, scattered=1, doppler=0.004):
        """Clarke's model with 16 rays, which have this share of the power."""
        angles, phases = 2 * np.pi * self.rng.random((2, 16, 1))
        coarse = self.time[::16]
        rays = np.exp(1j * (2 * np.pi * doppler * np.cos(angles) * coarse + phases)).sum(0) / 4
        gain = math.sqrt(1 - scattered) + math.sqrt(scattered) * np.interp(self.time, coarse, rays)
        return self.sent * gain + self.noise()

    def clipping(self, level):
        """The converter's limit is so many dB below the RMS of I and of Q."""
        parts = self.quiet().astype(np.complex64).view(np.float32)
        limit = parts.std() * 10 ** (-level / 20)
        return np.clip(parts, -limit, limit).view(np.complex64)


class Bursts(Link):
    def __init__(self, esn0, count=200, seed=0):
        self.code = jscc.preset("ranked-512")
        self.bits = source_bits(self.code, count, seed)
        super().__init__(transmit(self.code, self.bits), count // 4, esn0, seed)

    def receive(self, samples, **options):
        return demodulate(self.code, samples.astype(np.complex64), **options)

    def ideal(self, samples):
        """The frames' symbols from a matched filter that knows the timing and the carrier."""
        taps = filter.firdes.root_raised_cosine(1, 4, 1, 0.35, 49)
        symbols = signal.fftconvolve(samples.real, taps)[48::4][: len(samples) // 4]
        body = 512 + np.arange(4 * self.code.channel_length)
        places = 320 + body + body // 28
        clean = signal.fftconvolve(self.sent.real, taps)[48::4][: len(samples) // 4]
        descrambled = (symbols * np.sign(clean)).reshape(-1, round(self.length))[:, places]
        return descrambled.reshape(len(self.bits), -1) * (2.0 * self.code.encode(self.bits) - 1)

    def loss(self, llr, ideal):
        """The dB by which the first's signal-to-noise ratio is the lower, burst by burst."""

        def snr(values):
            signed = values * (2.0 * self.code.encode(self.bits) - 1)
            bursts = signed.reshape(len(signed) // 4, -1)
            return np.mean(10 * np.log10(bursts.mean(axis=1) ** 2 / bursts.var(axis=1)))

        return snr(ideal) - snr(llr)

    def right(self, samples, **options):
        got = self.receive(samples, **options)
        decoded = self.code.decoder().decode(got.llr).bits
        return int(np.sum((decoded == self.bits[got.numbers]).all(axis=1)))


class Packets(Link):
    """Of 16 random bytes, with a code for −6 dB."""

    def __init__(self, esn0, count=200, seed=0):
        self.code, self.messages = payload_code(16), payloads(16, count, seed)
        packets = [jscc.transmit_packet(self.code, message) for message in self.messages]
        slot = max(map(len, packets)) + 400
        sent = np.concatenate([np.pad(p, (200, slot - 200 - len(p))) for p in packets])
        super().__init__(sent, count, esn0, seed)

    def right(self, samples, **options):
        lost, false = score(
            self.messages, jscc.receive_packets(self.code.decoder(), samples, **options)
        )
        assert false == 0
        return len(self.messages) - lost


# Each has its Es/N0 for bursts, what happens, and how many frames of 200 must be right.
CASES = {
    "nothing": (-4.5, Link.quiet, 200),
    "a carrier 10 dB over the signal": (-4.5, lambda link: link.carrier(10), 198),
    "a carrier 30 dB over the signal": (-4.5, lambda link: link.carrier(30), 198),
    "clicks 20 dB over the noise, 1% of the time": (-4.5, lambda link: link.clicks(0.01), 198),
    "a neighbour 45 dB up keys on": (-4.5, lambda link: link.neighbour(45), 198),
    "150 Hz/s at 9600 baud": (-4.5, lambda link: link.drift(150 / 9600**2), 198),
    "150 Hz/s at 4800 baud": (-4.5, lambda link: link.drift(150 / 4800**2), 196),
    "a retune by 50 Hz at 9600 baud": (-4.5, lambda link: link.retune(50 / 9600), 150),
    "the gain drops by 12 dB": (-4.5, lambda link: link.gain_step(-12), 196),
    "Rayleigh fading, mean 0 dB": (0, Link.fading, 160),
    "Rayleigh fading, mean 10 dB": (10, Link.fading, 196),
}
