"""Measures the figures of message codes: ./run python tools/measure_messages.py --help"""

import itertools
import math
import sys
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np
from gnuradio import jscc
from gnuradio.jscc._io.message_file import read_messages

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from message_links import count_errors, noisy_llr, normal_length, payload_code, payloads


def endless(size: int) -> Iterator[bytes]:
    return itertools.chain.from_iterable(payloads(size, 500, seed) for seed in itertools.count())


def halves(path: str) -> tuple[jscc.MessageModel, list[bytes]]:
    """A model of a file's first half, and its second half."""
    messages = read_messages(path).messages
    return jscc.learn_model(messages[: len(messages) // 2]), messages[len(messages) // 2 :]


def decibels(ratio: float) -> float:
    return 10 * math.log10(ratio)


@click.group()
def main() -> None:
    pass


@main.command()
@click.option("--symbols", default=3e7, help="The most for one point.")
def loss(symbols: float) -> None:
    """The loss over `fer`, and the energy over the normal approximation, for random payloads."""
    for fer, size in itertools.product([1e-1, 1e-2, 1e-3], [1, 4, 32, 256, 2048]):
        cells = []
        for esn0 in [-12, -6, 0, 3]:
            code = payload_code(size, esn0, fer=fer)
            least = normal_length(code.model.cost(payloads(size, 1)[0]) + 9, esn0, fer)
            most = int(min(symbols / least, 1e5))
            messages = itertools.islice(endless(size), most if most * fer >= 5 else 5)
            sent, lost, _, length = count_errors(code, messages, esn0, enough=100)
            measured = f"{lost / sent / fer:.2f} ({lost})" if sent > 5 else "-"
            cells.append(f"{esn0:3} dB: {measured:10} {decibels(length / least):+.2f} dB")
        print(f"fer {fer:<5} {size:4} bytes |", " | ".join(cells), flush=True)


@main.command()
@click.option("--undetected", default=1e-3)
@click.option("--count", default=30_000)
@click.option("--size", "sizes", multiple=True, default=[4, 32])
def wrong(undetected: float, count: int, sizes: list[int]) -> None:
    """The share of wrong messages below the design SNR, and from noise, over `undetected`.

    Random payloads are the worst case: every number is a message, so the model catches nothing.
    """
    for size in sizes:
        code, cells = payload_code(size, undetected=undetected), []
        for esn0 in -6 - np.array([1, 2, 3, 4]) * (4 / size) ** 0.4 * 1.3:
            _, lost, errors, _ = count_errors(code, payloads(size, count), esn0)
            cells.append(
                f"{esn0:.1f} dB: {errors / count / undetected:.2f} ({lost / count:.0%} lost)"
            )
        rng, decoder = np.random.default_rng(0), code.decoder()
        length = len(code.encode(payloads(size, 1)[0]))
        noises = (noisy_llr(rng.integers(0, 2, length), -7, rng) for _ in range(count))
        false = sum(decoder.decode(llr).ok for llr in noises)
        print(
            f"{size} bytes |",
            " | ".join(cells),
            f"| noise: {false / count / undetected:.2f}",
            flush=True,
        )


@main.command()
@click.argument("files", nargs=-1)
def real(files: list[str]) -> None:
    """Learns from each file's first half, and sends the second at −6 dB, without and with keys."""
    for path in files:
        model, future = halves(path)
        code = jscc.message_code(model, esn0=-6)
        sent, lost, errors, length = count_errors(code, future * 3, -6)
        least = np.mean(normal_length([model.cost(m) + 9 for m in future], -6, 1e-2))
        print(
            f"{Path(path).name}: {length:.0f} symbols, {decibels(length / least):+.2f} dB,", end=" "
        )
        print(f"{lost / sent:.2%} lost, {errors} wrong of {sent}", flush=True)


@main.command()
@click.argument("file")
@click.argument("channel_length", type=int)
def slot(file: str, channel_length: int) -> None:
    """The Es/N0 for a loss of 1e-2 in one slot, beside a plain code of the best fixed size."""
    model, future = halves(file)
    future *= math.ceil(6000 / len(future))
    costs = np.array([math.ceil(model.cost(message)) for message in future])
    rng = np.random.default_rng(0)

    def crossing(loss_at, start: float) -> float:
        esn0, before = start, None
        while (now := loss_at(esn0)) > 1e-2 and esn0 < 6:
            esn0, before = esn0 + 0.25, now
        if before is None:
            return crossing(loss_at, start - 1)
        return esn0 - 0.25 * math.log(1e-2 / max(now, 1e-4)) / math.log(before / max(now, 1e-4))

    code = jscc.message_code(model, channel_length=channel_length)

    def joint(esn0: float) -> float:
        fitting = [m for m, cost in zip(future, costs, strict=True) if cost < channel_length - 40]
        sent, lost, errors, _ = count_errors(code, fitting, esn0)
        return (len(future) - sent + lost + errors) / len(future)

    def plain(size: int):
        # Its CRC-11 passes wrong frames far more often than 1e-4, which favours it.
        def loss_at(esn0: float) -> float:
            fixed = jscc.polar_code(
                source_length=size, channel_length=channel_length, crc=11, design_esn0=esn0 + 1
            )
            bits = rng.integers(0, 2, (len(future), size))
            llr = noisy_llr(fixed.encode(bits).ravel(), esn0, rng).reshape(len(future), -1)
            result = fixed.decoder("adaptive-scl", list_size=128).decode(llr)
            return float(np.mean((result.bits != bits).any(axis=1) | (costs > size)))

        return loss_at

    ours = crossing(joint, code.esn0 - 1.5)
    sizes = {int(np.quantile(costs, share)) for share in (0.993, 0.996, 0.999)}
    best, size = min((crossing(plain(size), ours - 0.25), size) for size in sizes)
    print(f"designed for {code.esn0} dB, needs {ours:.2f}; padded to {size} bits, {best:.2f}")


if __name__ == "__main__":
    main()
