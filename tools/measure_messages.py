"""Measures the figures of message codes: ./run python tools/measure_messages.py --help"""

import itertools
import math
import resource
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np
from gnuradio import jscc
from gnuradio.jscc._io.message_file import read_messages

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from message_links import count_errors, noisy_llr, normal_length, payload_code, payloads
from simulated_messages import sensor_json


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
@click.option("--symbols", default=1e7, help="The most for one point.")
@click.option("--fer", "rates", multiple=True, default=[1e-1, 1e-2, 1e-3])
@click.option("--size", "sizes", multiple=True, default=[1, 4, 32, 256, 2048], help="In bytes.")
@click.option("--esn0", "snrs", multiple=True, default=[-12, -6, 0, 3])
def loss(symbols: float, rates: list[float], sizes: list[int], snrs: list[int]) -> None:
    """The loss over `fer`, and the energy over the normal approximation, for random payloads."""
    for fer, size in itertools.product(rates, sizes):
        cells = []
        for esn0 in snrs:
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
@click.option("--count", default=30_000, help="Messages for each point.")
@click.option("--size", default=4, help="In bytes.")
@click.option("--design", default=-6.0, help="The code's Es/N0.")
@click.option("--below", default="1,2,3,4,6,10", help="Decibels under the code's Es/N0.")
def wrong(undetected: float, count: int, size: int, design: float, below: str) -> None:
    """Messages that arrive wrong below the design SNR.

    Random payloads are the worst case: every number is a message, so the model catches nothing.
    """
    code = payload_code(size, design, undetected=undetected)
    print(f"{count} messages of {size} bytes, of which {count * undetected:g} may be wrong")
    for seed, step in enumerate(map(float, below.split(","))):
        _, lost, errors, _ = count_errors(code, payloads(size, count), design - step, seed)
        print(f"{step:g} dB below: {errors} wrong, {lost / count:.1%} lost", flush=True)


@main.command()
@click.argument("file")
@click.option("--count", default=100_000)
@click.option("--esn0", default=-6.0, help="The channel's. The code is for -6 dB.")
def strangers(file: str, count: int, esn0: float) -> None:
    """Deliveries from noise, from another code, and from messages whose key the receiver lacks.

    The receiver has the four keys before the missing one.
    """
    model, future = halves(file)
    code, other = (jscc.message_code(model, esn0=-6, max_length=n) for n in (256, 255))
    keys, keyless = future[::16], []
    for index, message in enumerate(future[64:], 64):
        held, key = keys[index // 16 - 4 : index // 16], keys[index // 16]
        bits = code.encode(message, reference=key)
        if key not in held and len(bits) < len(code.encode(message)):
            keyless.append((bits, np.resize(other.encode(message), len(bits)), held))
    rng, decoder = np.random.default_rng(0), code.decoder()
    channels = {
        "noise": lambda own, _: noisy_llr(np.ones(len(own)), esn0, rng) - 4 * 10 ** (esn0 / 10),
        "another code": lambda _, foreign: noisy_llr(foreign, esn0, rng),
        "a lost key": lambda own, _: noisy_llr(own, esn0, rng),
    }
    for name, channel in channels.items():
        cases = itertools.islice(itertools.cycle(keyless), count)
        false = sum(decoder.decode(channel(*bits), held).ok for *bits, held in cases)
        print(f"{name}: {false} of {count} delivered", flush=True)


@main.command()
@click.argument("kind", type=click.Choice(["prose", "json", "random"]))
@click.option("--megabytes", default=1.0)
def learning(kind: str, megabytes: float) -> None:
    """The time and the memory for learning from real prose, or from simulated messages."""
    size = int(1e6 * megabytes)
    if kind == "prose":
        texts = (p.read_bytes() for p in sorted(Path("/usr/share/games/fortunes").glob("*.u8")))
        found = [saying for text in texts for saying in text.split(b"\n%\n") if len(saying) <= 2048]
    else:
        found = sensor_json(size // 100) if kind == "json" else payloads(2, size // 2)
    sample = found[: np.searchsorted(np.cumsum(list(map(len, found))), size) + 1]
    start = time.process_time()
    jscc.learn_model(sample)
    seconds, usage = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF)
    print(f"{sum(map(len, sample))} bytes: {seconds:.1f} s, {usage.ru_maxrss >> 10} MiB")


@main.command()
@click.argument("files", nargs=-1)
def real(files: list[str]) -> None:
    """The energy over the normal approximation at −6 dB, for each file's second half."""
    for path in files:
        model, future = halves(path)
        code = jscc.message_code(model, esn0=-6)
        length = np.mean([len(code.encode(message)) for message in future])
        least = np.mean(normal_length([model.cost(m) + 9 for m in future], -6, 1e-2))
        print(f"{Path(path).name}: {length:.0f} symbols, {decibels(length / least):+.2f} dB")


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
