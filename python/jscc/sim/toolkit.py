"""What the simulator offers to commands and experiments. Users are promised none of it."""

from ._baselines import Compression, best_separate
from ._compressors import Arithmetic
from ._curves import crossing, first_crossing, gap, limit_model, limit_position, rate
from ._grouping import distinctions, split_curves
from ._link import Link, link
from ._message_link import symbols_per_message
from ._pool import Pool, open_pool
from ._result_file import csv_text
from ._schemes import describe
from ._search import USUAL_SPLITS, measure_esn0, search_rate
from ._simulate import find_subject
from ._sweep import Stop, sweep

__all__ = [
    "USUAL_SPLITS",
    "Arithmetic",
    "Compression",
    "Link",
    "Pool",
    "Stop",
    "best_separate",
    "crossing",
    "csv_text",
    "describe",
    "distinctions",
    "find_subject",
    "first_crossing",
    "gap",
    "limit_model",
    "limit_position",
    "link",
    "measure_esn0",
    "open_pool",
    "rate",
    "search_rate",
    "split_curves",
    "sweep",
    "symbols_per_message",
]
