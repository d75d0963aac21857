"""The benchmark of the decoder block runs."""

import math
import os

from gnuradio.jscc.bench import Settings, run_suite


def test_every_row_is_measured_and_the_cores_are_given_back():
    cores = os.sched_getaffinity(0)
    rows = list(run_suite("block", Settings(seconds=0.001)))
    assert len({row.name for row in rows}) == 8
    assert all(0 < row.value < math.inf for row in rows)
    assert os.sched_getaffinity(0) == cores
