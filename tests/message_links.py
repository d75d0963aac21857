"""Channels for messages and packets, for the tests and for the tools that measure."""

import functools
import math

import numpy as np
from gnuradio import filter, jscc
from scipy import signal, special


def payloads(size, count, seed=0):
    return [
        row.tobytes() for row in np.random.default_rng(seed).integers(0, 256, (count, size), "u1")
    ]


@functools.cache
def payload_model(size):
    """Learned from other random payloads than any that `payloads` gives with a small seed."""
    return jscc.learn_model(payloads(size, max(40, min(3000, 100_000 // size)), seed=10**6))


@functools.cache
def payload_code(size, esn0=-6, **keywords):
    return jscc.message_code(payload_model(size), esn0=esn0, max_length=max(size, 256), **keywords)


def noisy_llr(bits, esn0, rng):
    mean = 4 * 10 ** (esn0 / 10)
    noise = rng.standard_normal(len(bits), np.float32)
    return mean * (2 * bits.astype(np.float32) - 1) + math.sqrt(2 * mean) * noise


def count_errors(code, messages, esn0, seed=0, enough=math.inf):
    """How many messages were sent, lost and wrong, and their mean length in symbols."""
    rng, decoder = np.random.default_rng(seed), code.decoder()
    sent = lost = wrong = symbols = 0
    for message in messages:
        bits = code.encode(message)
        result = decoder.decode(noisy_llr(bits, esn0, rng))
        sent, symbols = sent + 1, symbols + len(bits)
        lost += not result.ok
        wrong += result.ok and result.message != message
        if lost >= enough:
            break
    return sent, lost, wrong, symbols / sent


def normal_length(bits, esn0, fer):
    """The symbols that so many bits need by the normal approximation, with no third term."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)
    mean = 4 * 10 ** (esn0 / 10)
    density = 1 - np.logaddexp(0, -mean - math.sqrt(2 * mean) * nodes) / math.log(2)
    capacity = np.average(density, weights=weights)
    spread = -special.ndtri(fer) * np.average((density - capacity) ** 2, weights=weights) ** 0.5
    return ((spread + np.sqrt(spread**2 + 4 * capacity * np.asarray(bits))) / (2 * capacity)) ** 2


def noise(count, esn0, rng, sps=4):
    """At this Es/N0 beside a packet, whose RMS is 0.5."""
    deviation = math.sqrt(0.25 * sps / 2 * 10 ** (-esn0 / 10))
    return deviation * rng.standard_normal(2 * count, np.float32).view(np.complex64)


def energy(samples, esn0, sps=4):
    """E/N0 as a ratio, with every sample counted."""
    return float(np.sum(np.abs(samples) ** 2)) / (0.25 * sps) * 10 ** (esn0 / 10)


def impair(samples, rng, *, frequency=None, drift=0.0, ppm=50, wander=0.2, sps=4):
    """A random delay, phase and frequency, a clock error of ±ppm, and phase noise.

    The phase noise has an RMS of `wander` radians, and forgets in 2000 symbols.
    """
    fine = signal.resample_poly(samples.real, 8, 1, window=("kaiser", 8))
    clock = 1 + rng.choice([-1e-6, 1e-6]) * ppm
    places = 8 * (np.arange(len(samples) + 1) * clock - rng.random())
    wave = np.interp(places, np.arange(len(fine)), fine, 0, 0)
    time = np.arange(len(wave)) / sps
    pole = 1 - 1 / (2000 * sps)
    steps = wander * math.sqrt(1 - pole**2) * rng.standard_normal(len(wave))
    steps[0] = wander * rng.standard_normal()
    frequency = rng.uniform(-0.1, 0.1) if frequency is None else frequency
    cycles = rng.random() + (frequency + drift * time / 2) * time
    phase = 2 * np.pi * cycles + signal.lfilter([1], [1, -pole], steps)
    return (wave * np.exp(1j * phase)).astype(np.complex64)


def rrc(sps=4):
    """GNU Radio's root-raised cosine, at a packet's level."""
    taps = np.array(filter.firdes.root_raised_cosine(1, sps, 1, 0.35, 12 * sps + 1))
    return taps * 0.5 * math.sqrt(sps) / np.linalg.norm(taps)


def unshaped(packet, sps=4):
    """The same symbols in rectangular pulses, after the filter of a receiving radio."""
    symbols = np.sign(np.convolve(packet.real, rrc(sps), "valid")[::sps])
    wave = np.pad(np.repeat(0.5 * symbols, 8 * sps), 44 * sps)
    return signal.resample_poly(wave, 1, 8).astype(np.complex64)


def on_air(code, messages, esn0, rng, *, gap=200, drift=0.0, sps=4, shaped=True, **impairments):
    """The packets in noise, up to `gap` symbols apart, and their mean E/N0 as a ratio."""
    parts, energies = [], []
    for message in messages:
        sent = jscc.transmit_packet(code, message, sps)
        energies.append(energy(sent, esn0, sps))
        sent = sent if shaped else unshaped(sent, sps)
        parts.append(np.zeros(rng.integers(gap * sps + 1), np.complex64))
        parts.append(impair(sent, rng, drift=drift * rng.choice([-1, 1]), sps=sps, **impairments))
    clean = np.concatenate(parts)
    gain = np.float32(10 ** rng.uniform(-2, 1))
    return gain * (clean + noise(len(clean), esn0, rng, sps)), np.mean(energies)


def overlapping(code, messages, esn0, rng):
    """Pairs of packets in noise. The second starts anywhere within the first."""
    parts = []
    for pair in zip(messages[::2], messages[1::2], strict=True):
        first, second = (impair(jscc.transmit_packet(code, message), rng) for message in pair)
        both = np.pad(first, (0, len(second) + 400))
        start = rng.integers(len(first))
        both[start : start + len(second)] += second
        parts.append(both)
    clean = np.concatenate(parts)
    return clean + noise(len(clean), esn0, rng)


def score(messages, packets):
    """How many of the messages were lost, and how many packets were not among them."""
    left = list(messages)
    false = 0
    for packet in packets:
        if packet.message in left:
            left.remove(packet.message)
        else:
            false += 1
    return len(left), false
