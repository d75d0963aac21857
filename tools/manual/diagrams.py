"""Block diagrams, drawn by Graphviz."""

import itertools
import subprocess
from collections.abc import Sequence
from pathlib import Path

SENDER, RECEIVER, CHANNEL = "#d6e8f7", "#dff0d8", "#fdebd0"
_STYLE = """
graph [fontname="Helvetica", nodesep=0.42, ranksep=0.5, pad=0.15, bgcolor=white, splines=true]
node [fontname="Helvetica", fontsize=13, shape=box, style="rounded,filled", color="#555555",
      margin="0.12,0.08"]
edge [fontname="Helvetica", fontsize=11, color="#555555", arrowsize=0.8]
"""


def _box(name: str, text: str, colour: str) -> str:
    """The first line is a title. Text in brackets is data, and has no box."""
    if text.startswith("["):
        return f'{name} [label="{text[1:-1]}", shape=plaintext, style="", margin=0.04]'
    title, *rest = text.split("\n")
    lines = "".join(f'<br/><font point-size="11">{line}</font>' for line in rest)
    return f'{name} [label=<<b>{title}</b>{lines}>, fillcolor="{colour}"]'


def _link(sender: Sequence[str], receiver: Sequence[str], *more: str) -> str:
    """The sender runs from the left, and the receiver comes back below it."""
    lines = []
    for row, texts, colour in (("s", sender, SENDER), ("r", receiver[::-1], RECEIVER)):
        names = [f"{row}{index}" for index in range(len(texts))]
        lines += [_box(name, text, colour) for name, text in zip(names, texts, strict=True)]
        lines.append(
            f"{{rank=same; {' -> '.join(names)} [dir={'back' if row == 'r' else 'forward'}]}}"
        )
    channel = 'label="  noisy\\l  channel\\l", color="#c0700a", fontcolor="#9a5a08", penwidth=2'
    lines += [
        "s0 -> r0 [style=invis]",
        f"s{len(sender) - 1} -> r{len(receiver) - 1} [{channel}, weight=9]",
    ]
    return "\n".join([*lines, *more])


def _receiver() -> str:
    shared = [
        "[samples]",
        "Front end\nremoves carriers, clicks and neighbours",
        "Detector\nsearches time and frequency for known symbols",
    ]
    bursts = [
        "Demodulator\nfits timing, carrier and levels,\nand so scales the LLRs",
        "Header\ngives the number of frames",
        "Decoder\nof the frames' code",
        "[frames]",
    ]
    packets = [
        "Demodulator\nthe same, at each length\nthat a packet could have",
        "Message decoder\ntries each kind and key",
        "Threshold\non the evidence against noise",
        "[messages]",
    ]
    lines = ["ranksep=0.28"]
    for row, texts in (("c", shared), ("b", bursts), ("p", packets)):
        lines += [_box(f"{row}{index}", text, RECEIVER) for index, text in enumerate(texts)]
        lines.append(" -> ".join(f"{row}{index}" for index in range(len(texts))))
    return "\n".join([*lines, 'c2 -> b0 [label=" a burst  "]', 'c2 -> p0 [label="  a packet"]'])


def _architecture() -> str:
    columns = {
        "C++, in lib/": (
            SENDER,
            ["blocks", "modem", "decoders", "codes", "polar, models", "common"],
        ),
        "Python, in python/jscc/": (
            RECEIVER,
            [
                "cli",
                "experiments, bench",
                "training",
                "_radio, sim",
                "_messages",
                "_codes",
                "_io, limits",
                "_support",
                "_install",
            ],
        ),
    }
    lines = ["ranksep=0.2; nodesep=1; compound=true; newrank=true; node [width=2, height=0.32]"]
    for side, (title, (colour, layers)) in enumerate(columns.items()):
        names = [f"n{side}{index}" for index in range(len(layers))]
        lines += [f'subgraph cluster{side} {{ label="{title}"; style=rounded; color="#aaaaaa"']
        lines += [_box(name, layer, colour) for name, layer in zip(names, layers, strict=True)]
        lines += [*(f"{upper} -> {lower}" for upper, lower in itertools.pairwise(names)), "}"]
    bridge = 'n13 -> n03 [ltail=cluster1, lhead=cluster0, xlabel="bindings/   ", constraint=false]'
    return "\n".join([*lines, bridge])


DIAGRAMS = {
    "message-link": _link(
        [
            "[message]",
            "Model\npredicts each bit\nfrom what it learned",
            "Arithmetic coder\na likely message\ngets few digits",
            "PAC code\nthe shortest length\nthat carries them",
        ],
        [
            "List decoder\nexpects few digits",
            "Model and checks\nturn digits into bytes,\nor reject them",
            "[message,\\nor nothing]",
        ],
    ),
    "ranked": _link(
        [
            "[source\\nbits]",
            "Rank\na likely frame gets\na small number",
            "CRC\nof the rank",
            "PAC code\nlow digits on the most\nreliable bit channels",
        ],
        [
            "List decoder\nexpects the high\ndigits to be 0",
            "CRC check\npicks a path",
            "Unrank",
            "[source\\nbits]",
        ],
    ),
    "dpolar": _link(
        [
            "[source\\nbits]",
            "Polar transform",
            "Compression\nkeeps the\nhigh-entropy bits",
            "Polar code\nputs them on its\nreliable bit channels",
        ],
        [
            "Joint list decoder\nadds the channel's costs\nand the source's, bit by bit",
            "Polar transform\nis its own inverse",
            "[source\\nbits]",
        ],
    ),
    "pac": _link(
        [
            "[source\\nbits]",
            "PAC compressor\npolar transform, convolution,\nhigh-entropy bits and CRC",
            "PAC code\nconvolution, then\npolar transform",
        ],
        [
            "Joint list decoder\none list, or a source list\ninside each channel path",
            "CRC check\npicks a path",
            "[source\\nbits]",
        ],
    ),
    "qspc": _link(
        [
            "[source\\nbits]",
            "Systematic polar code\nthe codeword holds the\nsource bits and the CRC",
            "Puncturing\nkeeps only\nparity bits",
        ],
        [
            "Fill in\nthe source's positions get\nits bias and side information",
            "List decoder\nand CRC check",
            "[source\\nbits]",
        ],
        _box("side", "[side information]", RECEIVER),
        "r2 -> side [dir=back]",
    ),
    "djscc": "\n".join(
        [
            "nodesep=0.3",
            *(
                line
                for n in (0, 1)
                for line in (
                    _box(f"s{n}", f"[source {n}]", SENDER),
                    _box(f"e{n}", "QSPC encoder", SENDER),
                    _box(f"c{n}", "Noisy channel", CHANNEL),
                    _box(f"d{n}", "List decoder", RECEIVER),
                    _box(f"o{n}", f"[source {n}]", RECEIVER),
                    f"{{rank=same; s{n} -> e{n} -> c{n} -> d{n} -> o{n}}}",
                )
            ),
            's0 -> s1 [dir=both, style=dashed, label="  correlated"]',
            'd0 -> d1 [label="  side information"]',
        ]
    ),
    "belief-propagation": "\n".join(
        [
            _box("llr", "[channel\\nLLRs]", RECEIVER),
            _box("channel", "Channel graph\nof the polar code", RECEIVER),
            _box("source", "Source graph\nof the compressor", RECEIVER),
            _box("prior", "[prior, and any\\nside information]", RECEIVER),
            _box("out", "[LLRs of the\\nsource bits]", RECEIVER),
            "{rank=same; llr -> channel; source -> out}",
            'channel -> source [dir=both, label="extrinsic LLRs of\\nthe compressed bits"]',
            "prior -> source",
        ]
    ),
    "receiver": _receiver(),
    "architecture": _architecture(),
}


def draw(name: str, folder: Path) -> None:
    graph = f"digraph {{{_STYLE}{DIAGRAMS[name]}\n}}"
    subprocess.run(["dot", "-Tsvg", "-o", folder / f"{name}.svg"], input=graph.encode(), check=True)
