"""Writes a small code file of each kind into a folder, for the fuzzer to start from."""

import sys
from pathlib import Path

from gnuradio import jscc

JOINT = {"source_length": 16, "channel_length": 32, "compressed_length": 14, "p": 0.1}
PAIR = {"source_length": 6, "channel_lengths": [10, 8], "distribution": [[0.4, 0.1], [0.1, 0.4]]}
CODES = [
    jscc.polar_code(source_length=6, channel_length=16, crc=4, systematic=True),
    jscc.polar_code(source_length=6, channel_length=20, polynomial="111"),
    jscc.polar_code(source_length=1, channel_length=2),
    jscc.source_code(source_length=16, compressed_length=12, p=0.1, crc=2, polynomial="11"),
    jscc.dpolar_code(**JOINT, systematic=True, channel_crc=3),
    jscc.dpolar_code(**JOINT, crc=3),
    jscc.pac_code(**JOINT, crc=4, channel_crc=2),
    jscc.ranked_code(source_length=12, channel_length=14, p=0.1, crc=4),
    jscc.ranked_code(source_length=4, channel_length=16, sample=[[1, 0, 0, 0], [1, 0, 1, 0]] * 20),
    jscc.qspc_code(source_length=6, channel_length=9, q=0.1, crc=2),
    jscc.qspc_code(source_length=4, channel_length=5, kernel=[[1, 0, 0], [1, 1, 0], [1, 0, 1]]),
    jscc.djscc_code(**PAIR, crc=2),
    jscc.djscc_code(**PAIR, order=[[0, 1], [1, 0]]),
]

if __name__ == "__main__":
    for number, code in enumerate(CODES):
        code.save(Path(sys.argv[1]) / f"seed-{number}.json", overwrite=True)
