"""Writes small files of each kind into the fuzzers' folders, for them to start from."""

import base64
import json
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
STORED = Path(__file__).parents[1] / "promises" / "files"


def seeds():
    models = [jscc.load_model(path) for path in sorted(STORED.glob("model-*.json"))]
    models.append(jscc.learn_model([b"\7", b"1,2"] * 3))
    message_codes = [
        jscc.message_code(esn0=3, max_length=1),
        jscc.message_code(channel_length=290, esn0=-6, max_length=2),
        jscc.message_code(models[-1], channel_length=100, max_length=4),
    ]
    tables = [base64.b64decode(json.loads(model.to_json())["tables"]) for model in models]
    return {
        "code_file": [code.to_json().encode() for code in CODES],
        "message_code_file": [code.to_json().encode() for code in message_codes],
        "model_file": [models[-1].to_json().encode(), *tables],
    }


if __name__ == "__main__":
    for fuzzer, files in seeds().items():
        folder = Path(sys.argv[1], f"{fuzzer}.corpus")
        folder.mkdir(exist_ok=True)
        for number, contents in enumerate(files):
            (folder / f"seed-{number}").write_bytes(contents)
