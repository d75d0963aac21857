"""What the fuzzers have found. Undefined behaviour shows only under `./run sanitize`."""

from pathlib import Path

import numpy as np
from gnuradio import jscc

FOUND = Path(__file__).with_name("found")


def test_the_reference_engine_reads_no_word_from_an_absent_trellis():
    # Separate decoding runs one schedule with no source trellis, and one with no channel trellis.
    code = jscc.load_code(FOUND / "absent-trellis.json")
    bits = np.zeros(code.source_length, np.uint8)
    bits[0] = 1  # so unlikely in this code that the SIMD engine hands the frame over
    for engine in ("simd", "reference"):
        result = code.decoder("separate-scl", engine=engine).decode(10.0 * code.encode(bits) - 5)
        np.testing.assert_array_equal(result.bits, bits)
