"""A simulated weather station, for the demo. Its figures are made up, but behave like real ones."""

import json
import math
from datetime import datetime, timedelta

import numpy as np

_FIRST_READING, _PERIOD = datetime(2025, 4, 1), timedelta(minutes=10)


def weather_readings(count: int, seed: int) -> list[bytes]:
    """A line of JSON every ten minutes: a daily cycle, and weather that wanders about its mean."""
    rng = np.random.default_rng(seed)
    # Of temperature, humidity, pressure and wind: each step's noise, and its pull to the mean.
    noise, pull = np.array([0.12, 0.5, 0.08, 0.3]), np.array([0.003, 0.01, 0.002, 0.03])
    weather, readings = np.zeros(4), []
    for number in range(count):
        weather += noise * rng.standard_normal(4) - pull * weather
        warmth, damp, pressure, wind = weather.tolist()
        time = _FIRST_READING + number * _PERIOD
        sun = math.cos(2 * math.pi * (time.hour + time.minute / 60 - 15) / 24)  # warmest at 15:00
        reading = {
            "time": f"{time:%H:%M}",
            "temp_c": round(11 + warmth + 4 * sun, 1),
            "humidity": min(round(70 + damp - 12 * sun), 100),
            "hpa": round(1013 + pressure),
            "wind_ms": round(abs(3 + wind)),
        }
        readings.append(json.dumps(reading, separators=(",", ":")).encode())
    return readings
