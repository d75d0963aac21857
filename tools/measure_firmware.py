"""Measures an exported sender on an emulated Cortex-M0, for docs/results/messages.md."""

import sys
import tempfile
from pathlib import Path

import click
import numpy as np
from gnuradio import jscc
from gnuradio.jscc._io.message_file import read_messages
from gnuradio.jscc._messages.firmware import export

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from exported_sender import Call, expected, memory, on_cortex_m0


@click.command()
@click.argument("file")
@click.option("--esn0", default=-6.0)
@click.option("--max-size", default=32768)
@click.option("--max-length", default=64)
def main(file: str, esn0: float, max_size: int, max_length: int) -> None:
    """Learns from the first half of FILE, and sends messages from its second half."""
    messages = read_messages(file).messages
    half, rng = len(messages) // 2, np.random.default_rng(0)
    code = jscc.message_code(jscc.learn_model(messages[:half], max_size=max_size), esn0=esn0)
    places = np.linspace(half + 8, len(messages) - 1, 200, dtype=int)
    # Usual bytes keep the most contexts in play, and random ones give the longest packets.
    long = [b"".join(messages[i:] + messages)[:max_length] for i in places[:20]]
    long += [rng.bytes(max_length) for _ in range(20)]
    groups = {
        "alone": [Call("packet", messages[i]) for i in places],
        "with a key": [Call("packet", messages[i], messages[i - 8]) for i in places],
        "longest, alone": [Call("packet", message) for message in long],
        "longest, with a key": [Call("packet", a, b) for a in long for b in (a, long[0], long[-1])],
    }
    with tempfile.TemporaryDirectory() as name:
        folder, everything = Path(name), []
        for title, text in export(code, max_length=max_length).files.items():
            (folder / title).write_text(text)
        for title, calls in groups.items():
            replies = on_cortex_m0(folder, calls)
            if [reply.output for reply in replies] != [expected(code, call) for call in calls]:
                raise click.ClickException(f"{title}: the output differs from the library's")
            counts = [reply.instructions for reply in replies]
            print(f"{title}: {np.mean(counts):.0f} instructions, and at most {max(counts)}")
            everything += replies
        flash, ram = memory(folder, everything)
        stack = max(reply.stack for reply in everything)
        print(f"flash {flash}, with a model of {code.model.size}; RAM {ram}, with {stack} of stack")


if __name__ == "__main__":
    main()
