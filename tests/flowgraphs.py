"""Runs short flowgraphs for the tests of the blocks."""

import threading
import time

import numpy as np
import pmt
from gnuradio import blocks, gr

FRAME = "jscc_frame"


def tag(offset, key, value):
    value = pmt.from_uint64(value) if key == FRAME else pmt.to_pmt(value)
    return gr.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


def source(items, tags=()):
    items = np.ravel(items)
    make = blocks.vector_source_f if items.dtype.kind == "f" else blocks.vector_source_b
    return make(items.tolist(), False, 1, list(tags))


def numbered(frames, numbers):
    """A source of those rows of `frames`, each tagged with its number."""
    tags = [tag(i * frames.shape[1], FRAME, number) for i, number in enumerate(numbers)]
    return source(frames[list(numbers)], tags)


class Pausing(gr.sync_block):
    """A source that gives its complex `samples`, and then waits for more."""

    def __init__(self, samples):
        super().__init__("pausing", None, [np.complex64])
        self.samples = samples

    def work(self, _, outputs):
        if not (count := min(len(self.samples), len(outputs[0]))):
            time.sleep(0.001)
            return 0
        outputs[0][:count], self.samples = self.samples[:count], self.samples[count:]
        return count


def finish(top, chunk=10_000_000):
    """Runs a flowgraph to its end. One that hangs fails."""
    top.start(chunk)
    waiter = threading.Thread(target=top.wait, daemon=True)
    waiter.start()
    waiter.join(120)
    hung = waiter.is_alive()
    top.stop()
    assert not hung


def attach(top, block, inputs):
    for port, items in enumerate(inputs):
        top.connect(items if hasattr(items, "to_basic_block") else source(items), (block, port))


def run(block, *inputs, outputs=1, chunk=10_000_000, head=None):
    """Feeds arrays or source blocks to a block, and returns a vector sink for each output."""
    top = gr.top_block()
    attach(top, block, inputs)
    sinks = []
    for port in range(outputs):
        size = block.output_signature().sizeof_stream_item(port)
        sinks.append(blocks.vector_sink_b() if size == 1 else blocks.vector_sink_f())
        top.connect((block, port), *([blocks.head(size, head)] if head else []), sinks[-1])
    finish(top, chunk)
    return sinks[0] if outputs == 1 else sinks


def tags_of(sink, key):
    """(offset, value) of each tag with that key."""
    return [(t.offset, pmt.to_python(t.value)) for t in sink.tags() if str(t.key) == key]


def logged(capfd):
    return "".join(capfd.readouterr())


def noisy_frames(code, frames, esn0, seed=1):
    """Source bits that suit the code, and their LLRs after BPSK and AWGN."""
    rng = np.random.default_rng(seed)
    p = code.parameters.get("p", 0.5)
    bits = (rng.random((frames, code.source_length)) < p).astype(np.uint8)
    variance = 0.5 / 10 ** (esn0 / 10)
    symbols = rng.normal(2.0 * code.encode(bits) - 1, np.sqrt(variance))
    return bits, (2 * symbols / variance).astype(np.float32)
