"""A message model on the user's own file: it learns from the first half, and codes the second."""

import time
from collections.abc import Callable, Iterator
from functools import partial

from .._io.message_file import read_messages
from .._messages.measure import KEY_INTERVAL, measure
from .._messages.model import learn_model
from . import Row, Settings, best_seconds

_TIMED_BYTES = 50_000


def _each(work: Callable[..., bytes], inputs: list[bytes], key: bytes | None) -> list[bytes]:
    return [work(data, key) for data in inputs]


def run(settings: Settings) -> Iterator[Row]:
    for path in settings.files:
        found = read_messages(path, settings.format)
        half = len(found.messages) // 2
        sample, future = found.messages[:half], found.messages[half:]
        if not sample or not any(future):
            raise ValueError(
                f"{path} has {found.description}, but must have a message in each half"
            )
        yield Row(f"{path.name}: messages to learn from", half, "", f"of {found.description}")

        start = time.perf_counter()
        model = learn_model(sample, max_size=settings.max_size)
        took = time.perf_counter() - start
        costs = measure(model, sample, future)
        yield Row("raw", costs.raw.mean(), "bits")
        yield Row("deflate", costs.deflate.mean(), "bits", "with the sample as its dictionary")
        yield Row("model, alone", costs.alone.mean(), "bits")
        yield Row(f"model, with a key every {KEY_INTERVAL}", costs.keyed.mean(), "bits")
        yield Row("tables", model.size, "bytes")
        yield Row("learning", took, "s", f"for {sum(map(len, sample)) / 1e6:.2f} MB")

        timed = [m for m in future[:: 1 + sum(map(len, future)) // _TIMED_BYTES] if m] or future
        megabytes = sum(map(len, timed)) / 1e6
        works = {}
        for label, key in (("alone", None), ("with a reference", future[0])):
            packed = [model.compress(message, key) for message in timed]
            for work, inputs in ((model.compress, timed), (model.decompress, packed)):
                works[f"{work.__name__}, {label}"] = partial(_each, work, inputs, key)
        for name, seconds in best_seconds(works, settings.seconds / 4).items():
            yield Row(name, megabytes / seconds, "MB/s")
