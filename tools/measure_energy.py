"""The energy of whole packets, and the real loss: ./run python tools/measure_energy.py FILE...

It splits each file of messages as `gr_jscc learn --esn0 -6` does.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from gnuradio import jscc
from gnuradio.jscc._io.message_file import read_messages
from gnuradio.jscc._messages.appraisal import plain_code, split_sample
from gnuradio.jscc._messages.traffic import energy

ESN0 = -6
SAMPLES_PER_SYMBOL = 4
TAILS = 12  # symbols of a packet's length that only hold the ends of pulses


def packet_energy(code: jscc.MessageCode, messages: Sequence[bytes]) -> float:
    samples = [len(jscc.transmit_packet(code, m, SAMPLES_PER_SYMBOL)) for m in messages]
    return energy(float(np.mean(samples)) / SAMPLES_PER_SYMBOL - TAILS, ESN0)


for path in sys.argv[1:]:
    sample, future = split_sample(read_messages(path).messages)
    code = jscc.message_code(jscc.learn_model(sample), esn0=ESN0)
    raw = packet_energy(plain_code(code, max(map(len, future))), future)
    print(f"{Path(path).name}: packets {raw:.1f} dB raw, {packet_energy(code, future):.1f} learned")
    for interval in (0, 16):
        [point] = jscc.simulate(code, messages=future, key_interval=interval, frames=10_000)
        lost = f"{point.fer:.2%} of {point.frames} lost, and {point.undetected_errors} wrong"
        print(f"  key interval {interval}: {lost}", flush=True)
