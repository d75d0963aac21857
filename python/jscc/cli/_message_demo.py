"""The demo's second half: messages are learned, and later ones cross a noisy channel as packets."""

import math
from collections.abc import Sequence

import click
import numpy as np
from numpy.typing import NDArray
from rich.console import Console
from rich.table import Column, Table

from .. import MessageCode, learn_model, message_code, receive_packets, transmit_packet
from .._io.message_lines import printable
from .._messages.appraisal import plain_code, roomy_max_length, split_sample

Samples = NDArray[np.complex64]

_ESN0, _SAMPLES_PER_SYMBOL = -6.0, 4
_SYMBOL_ENERGY = 0.5**2 * _SAMPLES_PER_SYMBOL  # a packet's RMS is 0.5
_NOISE_DENSITY = _SYMBOL_ENERGY / 10 ** (_ESN0 / 10)
_MOST_OFFSET = 0.1  # of the symbol rate, as far as the receiver searches
_LONGEST_PAUSE = 200 * _SAMPLES_PER_SYMBOL
# These keep the demo to a few seconds.
_MOST_MESSAGES, _MOST_SAMPLES = 100, 400_000
_SHOWN, _LINE = 5, 76


def _through_the_air(packet: Samples, rng: np.random.Generator) -> Samples:
    """The receiver is told neither the time, nor the phase, nor the frequency."""
    frequency = rng.uniform(-_MOST_OFFSET, _MOST_OFFSET) / _SAMPLES_PER_SYMBOL
    carrier = np.exp(2j * np.pi * (frequency * np.arange(len(packet)) + rng.random()))
    signal = np.pad(packet * carrier, rng.integers(1, _LONGEST_PAUSE, 2))
    noise = rng.normal(0, math.sqrt(_NOISE_DENSITY / 2), 2 * len(signal)).view(complex)
    return np.asarray(signal + noise, np.complex64)


def _show(message: bytes, as_text: bool) -> str:
    text = printable(message) if as_text else message.hex()
    return text if len(text) <= _LINE else f"{text[: _LINE - 3]}..."


def _send(code: MessageCode, messages: Sequence[bytes], seed: int) -> Sequence[bytes]:
    """Prints what arrives, and returns the messages that there was time for."""
    rng, decoder = np.random.default_rng(seed), code.decoder()
    as_text = all(printable(message).encode() == message for message in messages)
    sent = right = wrong = samples = 0
    while sent < len(messages) and samples < _MOST_SAMPLES:
        air = _through_the_air(transmit_packet(code, messages[sent], _SAMPLES_PER_SYMBOL), rng)
        for packet in receive_packets(decoder, air, _SAMPLES_PER_SYMBOL):
            if right + wrong < _SHOWN:
                click.echo(f"  {_show(packet.message, as_text)}")
            right += packet.message == messages[sent]
            wrong += packet.message != messages[sent]
        sent, samples = sent + 1, samples + len(air)
    click.echo(f"Of {sent} packets, {right} arrived, {sent - right} were lost, {wrong} were wrong.")
    return messages[:sent]


def _energy(code: MessageCode, messages: Sequence[bytes]) -> float:
    """The mean E/N0 of a packet, over every sample that is transmitted."""
    packets = (transmit_packet(code, message, _SAMPLES_PER_SYMBOL) for message in messages)
    return float(np.mean([np.vdot(x, x).real for x in packets])) / _NOISE_DENSITY


def run(messages: Sequence[bytes], seed: int) -> None:
    sample, future = split_sample(messages)
    model = learn_model(sample, progress=True)
    code = message_code(model, esn0=_ESN0, max_length=roomy_max_length(messages))
    click.echo(
        f"Learned from the first {len(sample)}. Later ones go as packets at Es/N0 {_ESN0:g} dB, "
        "under the noise:"
    )
    sent = _send(code, future[:_MOST_MESSAGES], seed)

    plain = _energy(plain_code(code, max(map(len, sent))), sent)
    learned = _energy(code, sent)
    figures = (Column(name, justify="right") for name in ("bits", "E/N0 (dB)"))
    table = Table("a packet", *figures, box=None, pad_edge=False)
    for name, bits, energy in (
        ("sent plainly", [8.0 * len(message) for message in sent], plain),
        ("learned", [model.cost(message) for message in sent], learned),
    ):
        table.add_row(name, f"{np.mean(bits):.0f}", f"{10 * math.log10(energy):.1f}")
    Console().print(table)
    click.echo(f"A learned packet takes {learned / plain:.0%} of the energy of a plain one.")
