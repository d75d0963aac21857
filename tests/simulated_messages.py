"""Messages to test with: real sayings from Debian's `fortunes`, and simulated telemetry."""

import json
import math
import random
import struct
from functools import reduce
from operator import xor
from pathlib import Path


def sayings():
    """Every second one first, so that each half has some of every file."""
    found = []
    for name in ("fortunes", "wisdom", "people", "platitudes", "work", "science"):
        text = Path("/usr/share/games/fortunes", name).read_bytes()
        found += [saying.strip() for saying in text.split(b"\n%\n")]
    short = [saying for saying in found if 0 < len(saying) <= 256]
    return short[0::2] + short[1::2]


def _weather(count, seed):
    rng = random.Random(seed)
    warmth, damp, pressure = 0.0, 0.0, 0.0
    for number in range(count):
        warmth += rng.gauss(0, 0.15) - 0.003 * warmth
        damp += rng.gauss(0, 0.6) - 0.01 * damp
        pressure += rng.gauss(0, 0.08) - 0.002 * pressure
        sun = math.sin(2 * math.pi * number / 144)
        yield {
            "seq": number,
            "time": 1_700_000_000 + 600 * number + rng.randrange(2),
            "temperature": round(11 + warmth + 4 * sun, 1),
            "humidity": min(100, round(70 + damp - 12 * sun)),
            "pressure": round(1013 + pressure, 1),
            "battery": round(3650 - number / 80 + 6 * sun + rng.gauss(0, 1)),
            "rain": rng.random() < 0.03,
        }


def sensor_packets(count, seed=0):
    """A weather station, with a counter and a clock that never repeat."""
    return [
        struct.pack(
            "<BHIhBHH?",
            0x42,
            r["seq"],
            r["time"],
            round(10 * r["temperature"]),
            r["humidity"],
            round(10 * r["pressure"]),
            r["battery"],
            r["rain"],
        )
        for r in _weather(count, seed)
    ]


def sensor_json(count, seed=0):
    return [json.dumps(reading).encode() for reading in _weather(count, seed)]


def sensor_csv(count, seed=0):
    return [",".join(map(str, reading.values())).encode() for reading in _weather(count, seed)]


def _traffic(count, seed, speed, stay):
    """Reports of craft that come and go: (identity, latitude, longitude, course, speed, time)."""
    rng = random.Random(seed)

    def arrive():
        place = [49 + rng.gauss(0, 0.3), 1 + rng.gauss(0, 0.4)]
        return [rng.getrandbits(20), *place, rng.choice((70, 250, 160)) + rng.gauss(0, 9), 0]

    craft = [arrive() for _ in range(12)]
    for time in range(count):
        if rng.random() < 1 / stay:
            craft[rng.randrange(len(craft))] = arrive()
        one = rng.choice(craft)
        knots = speed * (0.6 + one[0] % 64 / 100) + rng.gauss(0, 0.1)
        one[1] += knots * math.cos(math.radians(one[3])) / 20000
        one[2] += knots * math.sin(math.radians(one[3])) / 13000
        one[3] = (one[3] + rng.gauss(0, 0.4)) % 360
        yield *one[:4], knots, time


def _pack(*fields):
    return reduce(lambda bits, f: bits << f[1] | int(f[0]) % (1 << f[1]), fields, 0)


def ship_reports(count, seed=0):
    """In the style of AIS: fields that ignore byte boundaries, in a sentence with a checksum."""
    reports = []
    for name, lat, lon, course, knots, time in _traffic(count, seed, 12, 400):
        bits = _pack(
            *((1, 6), (0, 2), (227_000_000 + name, 30), (0, 12), (10 * knots, 10), (1, 1)),
            *((6e5 * lon, 28), (6e5 * lat, 27), (10 * course, 12), (course, 9), (time % 60, 6)),
            *((0, 6), (37 * time % 2250, 19)),
        )
        sixes = [bits >> shift & 63 for shift in range(162, -1, -6)]
        payload = bytes(six + (48 if six < 40 else 56) for six in sixes)
        body = b"AIVDM,1,1,,%c,%s,0" % (b"AB"[time % 2], payload)
        reports.append(b"!%s*%02X" % (body, reduce(xor, body)))
    return reports


def aircraft_reports(count, seed=0):
    """In the style of ADS-B: positions and velocities in 11 bytes, and 3 of parity."""
    reports = []
    for name, lat, lon, course, knots, time in _traffic(count, seed, 45, 150):
        if time % 3:
            odd = time // 3 % 2
            height = (0x58, 8), (name % 1500 + 600, 12), (odd, 2)
            fields = *height, (lat * (60 - odd) * 364, 17), (lon * (39 - odd) * 364, 17)
        else:
            east, north = (10 * knots * f(math.radians(course)) for f in (math.sin, math.cos))
            fields = (0x4C9, 13), (east < 0, 1), (abs(east), 10), (north < 0, 1), (abs(north), 10)
            fields = *fields, (0x400 + name % 8, 21)
        bits = rest = _pack((0x8D, 8), (0x400000 + name, 24), *fields) << 24
        while rest >> 24:
            rest ^= 0x1FFF409 << (rest.bit_length() - 25)
        reports.append((bits | rest).to_bytes(14, "big"))
    return reports


def space_packets(count, seed=0):
    """CCSDS packets of three sources in turn, with different lengths."""
    rng, packets = random.Random(seed), []
    for number in range(count):
        source, channels = number % 3, (6, 10, 17)[number % 3]
        phase = 2 * math.pi * number / 1100
        levels = [
            round(9000 + 999 * i + 40 * i * math.sin(phase + i + source) + rng.gauss(0, 1 + i % 3))
            for i in range(channels)
        ]
        data = struct.pack(f">I{channels}H", 5_000_000 + 4 * number, *levels)
        header = struct.pack(">3H", 0x0900 + source, 0xC000 + number // 3 % 2**14, len(data) - 1)
        packets.append(header + data)
    return packets


def noise(count, size, seed=0):
    rng = random.Random(seed)
    return [rng.randbytes(size) for _ in range(count)]
