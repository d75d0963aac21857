"""Measures the figures of packets: ./run python tools/measure_packets.py --help"""

import itertools
import math
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np
from gnuradio import gr, jscc
from gnuradio.jscc._io.message_file import read_messages
from scipy import stats

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from air import no_signal
from message_links import energy, on_air, overlapping, payload_code, payloads, score

BATCH = 100
count_option = click.option("--count", default=3000, help="Packets for each row.")
seed_option = click.option("--seed", default=0, help="Of the payloads and the channel.")


def decibels(ratio: float) -> float:
    return 10 * math.log10(ratio)


def row(
    name: str,
    code: jscc.MessageCode,
    messages: Sequence[bytes],
    esn0: float,
    seed: int,
    channel: dict[str, Any] | None = None,
    **search: Any,
) -> None:
    """Sends the messages through `on_air`, and prints their energy and what became of them."""
    rng, decoder = np.random.default_rng([seed, 16]), code.decoder()
    sps = search.get("samples_per_symbol", 4)
    lost = wrong = samples = 0
    total = seconds = 0.0
    for first in range(0, len(messages), BATCH):
        batch = messages[first : first + BATCH]
        air, mean = on_air(code, batch, esn0, rng, sps=sps, **(channel or {}))
        start = time.process_time()
        missing, false = score(batch, jscc.receive_packets(decoder, air, **search))
        seconds += time.process_time() - start
        lost, wrong = lost + missing, wrong + false
        total, samples = total + mean * len(batch), samples + len(air)
    low, high = stats.binomtest(lost, len(messages)).proportion_ci()
    print(
        f"{name:30} Es/N0 {esn0:5.2f}  E/N0 {decibels(total / len(messages)):5.2f}  "
        f"Eb/N0 {decibels(total / 8 / sum(map(len, messages))):5.2f} dB  "
        f"lost {lost / len(messages):.2%} ({low:.2%} to {high:.2%})  wrong {wrong}  "
        f"{samples / sps / seconds / 1e3:.0f} thousand symbols/s",
        flush=True,
    )


@click.group()
def main() -> None:
    pass


@main.command()
@click.option("--size", "sizes", multiple=True, default=[4, 10, 16, 32, 64], help="In bytes.")
@click.option("--design", "designs", multiple=True, default=[-6.0], help="The code's esn0.")
@click.option("--over", "margins", multiple=True, default=[0.0], help="The dB above that.")
@click.option("--fer", default=1e-2)
@count_option
@seed_option
def loss(
    sizes: list[int], designs: list[float], margins: list[float], fer: float, count: int, seed: int
) -> None:
    """The energy and the loss of random payloads."""
    for design, size, margin in itertools.product(designs, sizes, margins):
        code, messages = payload_code(size, design, fer=fer), payloads(size, count, seed)
        row(f"{size} bytes, a code for {design:g} dB", code, messages, design + margin, seed)


@main.command()
@click.argument("files", nargs=-1)
@count_option
@seed_option
def real(files: list[str], count: int, seed: int) -> None:
    """Learns from each file's first half, and sends the second at −6 dB, without keys."""
    for path in files:
        messages = read_messages(path).messages
        sample, future = messages[: len(messages) // 2], messages[len(messages) // 2 :]
        code = jscc.message_code(jscc.learn_model(sample), esn0=-6)
        mean = np.mean([energy(jscc.transmit_packet(code, message), -6) for message in future])
        print(f"{Path(path).name}: E/N0 {decibels(mean):.2f} dB over all {len(future)}")
        spread = [future[i] for i in np.linspace(0, len(future) - 1, count, dtype=int)]
        row(f"  {count} of them", code, spread, -6, seed)


# What each case changes in the channel, and in the receiver.
CASES: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "plain": ({}, {}),
    "drift": ({"drift": 1e-5}, {}),
    "orbit": ({"drift": 1e-4}, {"max_drift": 1e-4}),
    "wide": ({"frequency": 1.3}, {"max_frequency_offset": 1.325}),
    "slow-link": ({"frequency": -14}, {"max_frequency_offset": 15, "samples_per_symbol": 32}),
    "unshaped": ({"shaped": False}, {"pulse": "rectangular"}),
    "unshaped-as-rrc": ({"shaped": False}, {}),
}


@main.command()
@click.argument("names", nargs=-1, required=True, type=click.Choice(list(CASES)))
@click.option("--size", default=10, help="In bytes.")
@click.option("--over", "margins", multiple=True, default=[0.0], help="The dB above −6.")
@count_option
@seed_option
def case(names: list[str], size: int, margins: list[float], count: int, seed: int) -> None:
    """The loss with a drift, a wide search or rectangular pulses, with a code for −6 dB."""
    for name, margin in itertools.product(names, margins):
        channel, search = CASES[name]
        messages = payloads(size, count, seed)
        row(name, payload_code(size), messages, margin - 6, seed, channel, **search)


@main.command()
@click.option("--size", "sizes", multiple=True, default=[4, 16, 64], help="In bytes.")
@click.option("--count", default=500, help="Pairs for each row.")
@seed_option
def overlap(sizes: list[int], count: int, seed: int) -> None:
    """How often both of two overlapping packets arrive, at −3 dB each, with a code for −6 dB."""
    for size in sizes:
        code, messages = payload_code(size), payloads(size, 2 * count, seed)
        air = overlapping(code, messages, -3, np.random.default_rng([seed, 16]))
        got = {packet.message for packet in jscc.receive_packets(code.decoder(), air)}
        both = sum({*messages[i : i + 2]} <= got for i in range(0, len(messages), 2))
        print(
            f"{size} bytes: both in {both / count:.1%}, wrong {len(got - {*messages})}", flush=True
        )


@main.command()
@click.option("--samples", default=1e8)
@click.option("--size", default=4, help="In bytes. Short messages are the worst case.")
def false(samples: float, size: int) -> None:
    """The packets that are found in noise alone."""
    graph, receiver = gr.top_block(), jscc.packet_receiver(payload_code(size).decoder())
    graph.connect(*no_signal("noise", int(samples)), receiver)
    graph.run()
    status = receiver.status()
    print(
        f"{status.band.samples} samples: {status.packets} packets, {status.lost} counted as lost, "
        f"{status.candidates} candidates, {status.dropped} dropped"
    )


if __name__ == "__main__":
    main()
