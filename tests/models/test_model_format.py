"""The library's bits, against the plain coder and against what a prefix code must obey."""

import base64
import binascii
import itertools
import json
import lzma
import random
import struct
import zlib
from functools import cache

import numpy as np
import pytest
import simulated_messages as simulated
from gnuradio import jscc
from gnuradio.jscc import _models
from plain_model import PlainModel


def with_fletcher(message):
    sums = list(itertools.accumulate(message))
    return b"\xb5b" + message + bytes([sums[-1] % 256, sum(sums) % 256])


PACKETS = simulated.sensor_packets(300)
# Each has the bits that its checksum holds.
CHECKED = {
    "CRC-32": (32, [m + struct.pack("<I", zlib.crc32(m)) for m in PACKETS]),
    "CCITT": (
        16,
        [b"\x1a\xcf" + m + struct.pack(">HB", binascii.crc_hqx(m, 0xFFFF), 0x55) for m in PACKETS],
    ),
    "sum": (8, [m + bytes([-sum(m) % 256]) for m in PACKETS]),
    "Fletcher": (16, [with_fletcher(m) for m in PACKETS]),
}
SAMPLES = {
    "packets": simulated.space_packets(900),
    "json": simulated.sensor_json(150),
    "csv": simulated.sensor_csv(300),
    "ships": simulated.ship_reports(200),
    "aircraft": simulated.aircraft_reports(200),
    "sayings": simulated.sayings()[:300],
} | {name: messages for name, (_, messages) in CHECKED.items()}


@cache
def model_of(name):
    if name == "plain":
        return jscc.MessageModel(_models.plain_model())
    return jscc.learn_model(SAMPLES[name][:-20])


def assert_agrees(model, pairs):
    plain = PlainModel(model.to_json())
    for message, reference in pairs:
        bits, cost = plain.encode(message, reference)
        assert model.compress(message, reference) == np.packbits(np.array(bits, bool)).tobytes()
        assert model.cost(message, reference) == pytest.approx(cost, abs=1e-9)
        assert model.decompress(model.compress(message, reference), reference) == message


@pytest.mark.parametrize("name", [*SAMPLES, "plain"])
def test_the_plain_coder_agrees(name):
    a, b, c = SAMPLES.get(name, PACKETS)[-3:]
    odd = [b"", b"\0", a[:-1], a[:5] + a[7:], b",,," + b, random.Random(1).randbytes(40)]
    pairs = [(c, None), (c, a), (b, b""), (b, a[:9]), (a[:20] * 15, b), *((m, a) for m in odd)]
    assert_agrees(model_of(name), pairs)


def edited(model, change):
    document = json.loads(model.to_json())
    tables = bytearray(base64.b64decode(document.pop("tables")))
    change(tables)
    del document["fingerprint"]
    return jscc.parse_model(json.dumps(document | {"tables": base64.b64encode(tables).decode()}))


@pytest.mark.parametrize("name", ["packets", "csv"])
def test_it_agrees_on_links_masks_and_weights_that_learning_would_not_choose(name):
    def scramble(tables):
        rng = random.Random(2)
        alone, contexts, slots = tables[2:5]
        links = 27 + 4 * contexts
        weights = links + 14 * slots
        tables[links:weights] = bytes(
            rng.choice((0, 1, 2, 33, 255, 255)) for _ in range(14 * slots)
        )
        for at in range(weights, weights + (106 + slots) * (alone + contexts)):
            tables[at] += rng.randint(-3, 3)

    a, b, c = SAMPLES[name][-3:]
    assert_agrees(edited(model_of(name), scramble), [(a, None), (b, a), (c * 7, b * 6)])


@pytest.mark.parametrize("name", CHECKED)
def test_a_checksum_is_free(name):
    messages = SAMPLES[name]
    bare = jscc.learn_model(PACKETS[:-20])
    extra = [
        model_of(name).cost(m) - bare.cost(p)
        for m, p in zip(messages[-20:], PACKETS[-20:], strict=True)
    ]
    assert np.mean(extra) < 2


@pytest.mark.parametrize("name", ["plain", "aircraft", "sayings"])
def test_only_a_messages_own_fraction_decodes(name):
    """Of all short rows of bits. The widths of the intervals that they find sum to at most 1."""
    handle, costs = model_of(name)._handle, {}
    rows = [bytes(bits) for n in range(11) for bits in itertools.product((0, 1), repeat=n)]
    rng = random.Random(3)
    rows += [bytes(rng.choices((0, 1), k=rng.randrange(11, 90))) for _ in range(1000)]
    for bits in rows:
        if found := handle.from_fraction(bits, None, 100):
            message, costs[message] = found
            assert len(message) <= 100
            assert handle.to_fraction(message, None) == bits
            assert handle.cost(message, None) == costs[message]
    assert len(costs) > 100
    assert sum(2.0**-cost for cost in costs.values()) <= 1


def test_an_escape_that_the_encoder_would_not_use_is_refused():
    model, message = model_of("csv"), SAMPLES["csv"][-1]
    escaped = bytes(12) + model_of("plain")._handle.to_fraction(message, None)
    assert model._handle.from_fraction(escaped, None, 256) is None


def test_the_fingerprint_is_the_crc_that_xz_writes():
    model = model_of("csv")
    packed = lzma.compress(
        b"\1" + PlainModel(model.to_json()).tables, check=lzma.CHECK_CRC64, preset=0
    )
    assert bytes.fromhex(model.fingerprint)[::-1] in packed


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda t: t.__setitem__(3, 33), "the number of contexts is 33"),
        (lambda t: t.__setitem__(4, 0), "the number of slots is 0"),
        (lambda t: t.__setitem__(5, 19), "the number of bytes"),
        (lambda t: t.__setitem__(6, 1), "the trailer's width is 0"),
        (lambda t: t.__setitem__(27, 19), "a feature is 19"),
        (lambda t: t.__setitem__(-1, 0), "a record's running count"),
        (lambda t: t.pop(), "a bucket's offset"),
        (lambda t: t.append(0), "the size of the records"),
    ],
    ids=range(8),
)
def test_unsound_tables_are_refused(change, complaint):
    with pytest.raises(ValueError, match=complaint):
        edited(model_of("csv"), change)
