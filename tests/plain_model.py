"""A message model's encoder, written from docs/reference/model-format.md alone."""

import base64
import io
import json
import math
from functools import reduce
from itertools import count, pairwise

HALF = 32768


def number(data):
    return int.from_bytes(data, "little")


def bits_of(value, size):
    return [value >> i & 1 for i in reversed(range(size))]


def mix(h, v):
    x = (h + v + 1) * 0x9E3779B1 % 2**32
    return x ^ x >> 15


def hashed(row):
    return reduce(mix, row, 0)


def lg(n):
    return round(256 * math.log2(1 + n / 0.4)) if n < 64 else 256 + lg(n // 2)


def byte_class(b):
    if b > 127 or bytes([b]).islower():
        return 1
    return 2 if bytes([b]).isupper() else 3 if bytes([b]).isdigit() else 4 if b == 32 else 5


def field_value(field):
    value = 0
    for b in field:
        if byte_class(b) == 3:
            value = 10 * value + b - 48
        elif b >= 65 and b != ord("}"):
            value = 31 * value + b
    return value % 256


def narrow(decisions):
    low, size, shifts = 0, 2**31, 0
    for bit, p in decisions:
        ones = size * p // 65536
        low, size = (low + size - ones, ones) if bit else (low, size - ones)
        while size <= 2**30:
            low, size, shifts = 2 * low, 2 * size, shifts + 1
    return low, size, shifts


def plain_decisions(message):
    size = len(message).bit_length()
    bits = bits_of(size, 4) + bits_of(len(message), size)[1:]
    return [(bit, HALF) for bit in bits + [bit for b in message for bit in bits_of(b, 8)]]


class PlainModel:
    def __init__(self, text):
        self.tables = base64.b64decode(json.loads(text)["tables"])
        if not self.tables:
            return
        read = io.BytesIO(self.tables).read
        separated, separator, alone, contexts, self.slots, self.bucket_bits = read(6)
        self.separator = bytes([separator]) if separated else None
        self.rule = read(21)
        self.contexts = [read(4) for _ in range(contexts)]
        self.links = [read(6) for _ in range(self.slots)]
        self.masks = [[number(read(4)) for _ in range(self.slots)] for _ in range(2)]
        self.weights = [[read(n) for _ in range(106 + self.slots)] for n in (alone, contexts)]
        self.directory = [number(read(3)) for _ in range(2**self.bucket_bits + 1)]
        self.records = read()

    def trailer(self, body):
        kind, form, width, skip, suffix = self.rule[:5]
        g, r, final = (number(self.rule[at : at + 4]) for at in (9, 13, 17))
        for b in (body[:-1] if form == 2 else body)[skip:]:
            if kind == 1:
                r ^= b << 24
                for _ in range(8):
                    r = (r << 1) % 2**32 ^ g * (r >> 31)
            elif kind == 2:
                r ^= b
                for _ in range(8):
                    r = r >> 1 ^ g * (r & 1)
            else:
                r = (r + g * b) % 2**32 if kind == 3 else (r & 0xFF00) + 257 * ((r + b) % 256)
        value = ((r >> 32 - 8 * width if kind == 1 else r) ^ final) % 256**width
        checksum = value.to_bytes(width, "little" if form == 1 else "big")
        return (checksum.hex().upper().encode() if form == 2 else checksum) + self.rule[5:][:suffix]

    def body(self, message):
        if not self.rule[0]:
            return message
        cut = message[: -len(self.trailer(b""))]
        return cut if cut + self.trailer(cut) == message else message

    def fields(self, data):
        return data.split(self.separator) if self.separator else [data]

    def aligned(self, before, reference):
        """The reference's values at the aligned place, and at the next."""
        own, theirs = self.fields(before), self.fields(reference)
        f = len(own) - 1
        if f >= len(theirs):
            return 256, 256
        offset = len(own[f]) if f == len(theirs) - 1 else min(len(own[f]), len(theirs[f]))
        place = sum(len(field) + 1 for field in theirs[:f]) + offset
        return [*reference[place : place + 2], 256, 256][:2]

    def features(self, body, reference):
        """The slot and the features before each byte, and before the end."""
        word = last_word = match = length = 0
        differences = []
        for p in range(len(body) + 1):
            past = body[:p]
            fields = self.fields(past)
            f = len(fields) - 1
            slot = min(f if self.separator else p, self.slots - 1)
            changes = [difference % 256 for difference in differences]
            links = [self.linked(d, past, reference, changes) for d in self.links[slot]]
            here, ahead = self.aligned(past, reference)
            padded = bytes(6) + past
            yield slot, [
                *(0, 4096 * f + len(fields[f]), f, hashed(fields[f])),
                hashed(fields[f - 1]) if f else 0,
                *(int.from_bytes(padded[-n:], "big") for n in (1, 2, 3, 4)),
                *(int.from_bytes(padded[-6:-4], "big"), word, last_word),
                sum(byte_class(b) << 3 * i for i, b in enumerate(past[::-1][:5])),
                *(past[match] if length else 0, length),
                *(links[0][0], links[1][0], links[2][0], links[3][0] // 8),
                *(here, here // 32, ahead, ahead // 32, changes[-1] if p else 0),
                next((change for change in changes[p - len(fields[f]) :] if change), 0),
                sum((d != 0) << i for i, d in enumerate(differences[::-1][:6])),
                *(links[4][1], links[5][1]),
            ]  # fmt: skip
            if p == len(body):
                return
            b = body[p]
            differences.append(b - here)
            if byte_class(b) <= 2:
                word = mix(word, bytes([b]).lower()[0])
            elif word:
                word, last_word = 0, word
            if length and body[match] == b:
                match, length = match + 1, min(length + 1, 7)
            else:
                length, match = self.best_match(body[: p + 1])

    @staticmethod
    def best_match(past):
        def agreeing(end):
            return max(n for n in range(min(end, 7) + 1) if past.endswith(past[end - n : end]))

        ends = range(max(1, len(past) - 255), len(past))
        return max(((agreeing(end), end) for end in ends), default=(0, 0))

    def linked(self, d, past, reference, changes):
        """The value and the change at a link."""
        if not self.separator:
            return (past[-d], changes[-d]) if 0 < d <= len(past) else (0, 0)
        own, theirs = self.fields(past), self.fields(reference)
        index = len(own) - 2 - (d - 1) % 32
        if d == 0 or index < 0:
            return 0, 0
        value = field_value(own[index])
        return value, (value - field_value(b"".join(theirs[index : index + 1]))) % 256

    def record(self, key):
        """The symbols' counts and the count of ends, or None."""
        bucket = key >> 32 - self.bucket_bits
        read = io.BytesIO(self.records[self.directory[bucket] : self.directory[bucket + 1]]).read
        while head := read(3):
            head = number(head)
            symbols, size = read(head & 511), 1 + (head >> 10 & 1)
            sums = [0] + [number(read(size)) for _ in symbols]
            ends = number(read(size * (head >> 9 & 1)))
            if head >> 11 == key % 2**13:
                return {s: b - a for s, (a, b) in zip(symbols, pairwise(sums), strict=True)}, ends
        return None

    def probability(self, mode, slot, features, records, step, prefix):
        parts = []
        for c, (counts, ends) in records.items():
            n = [sum(counts.values()), ends]
            if step:
                base = features[self.contexts[c][3]]
                tops = [((s + base) % 256 >> 8 - step, k) for s, k in counts.items()]
                n = [sum(k for top, k in tops if top == 2 * prefix + bit) for bit in (0, 1)]
                if c == 0 or sum(n) == 0:
                    continue
            confidence = sum(sum(n) >= least for least in (2, 3, 5, 9, 21, 64, 400))
            confidence += (16 if all(n) else 8 * (len(counts) > 1)) + 24 * (step == 0)
            parts.append((c, lg(n[1]) - lg(n[0]), confidence))
        rows = [48 + step, 57 + min(len(parts), 15), 106 + slot if step else 105]
        rows.append(73 + features[14] + mode * 8 * (features[25] % 4))
        weights = self.weights[mode]
        t = sum(x * (weights[row][c] - 128) for c, x, own in parts for row in [own, *rows])
        i, r = divmod(min(abs(t) // 64, 4095), 64)
        near, far = (round(65536 / (1 + 2 ** (j / 4))) for j in (i, i + 1))
        u = (near * (64 - r) + far * r) // 64
        return u if t < 0 else 65536 - u

    def modelled_decisions(self, message, reference):
        mode, body = int(reference is not None), self.body(message)
        yield 1, 65520
        if self.rule[0]:
            yield body != message, number(self.rule[7:9])
        for p, (slot, features) in enumerate(self.features(body, self.body(reference or b""))):
            found = {
                c: self.record(hashed([c, *(features[name] for name in self.contexts[c][:3])]))
                for c in range(len(self.weights[mode][0]))
                if self.masks[mode][slot] >> c & 1
            }
            records = {c: record for c, record in found.items() if record}
            for step, bit in enumerate([0, *bits_of(body[p], 8)] if p < len(body) else [1]):
                prefix = body[p] >> 9 - step if step else 0
                yield bit, self.probability(mode, slot, features, records, step, prefix)

    def encode(self, message, reference=None):
        """The fraction's bits, and the cost."""
        decisions = plain_decisions(message)
        if self.tables:
            modelled = list(self.modelled_decisions(message, reference))
            escapes = narrow(modelled)[2] >= 12 + len(decisions)
            decisions = [(0, HALF)] * 12 + decisions if escapes else modelled
        low, size, shifts = narrow(decisions)
        for n in count():
            unit = 2 ** (31 + shifts - n)
            if (numerator := -(-low // unit)) * unit < low + size:
                return bits_of(numerator, n), 31 + shifts - math.log2(size)
