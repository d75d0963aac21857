"""Monte Carlo simulation of codes and baselines, and its result files."""

from ._curves import Estimate
from ._failures import FailedFrame, load_frame
from ._link import Link, link
from ._point import Point
from ._result_file import read_results, write_results
from ._schemes import Scheme, Uncoded, describe, plain_result
from ._simulate import simulate
from ._sweep import Stop

__all__ = [
    "Estimate",
    "FailedFrame",
    "Link",
    "Point",
    "Scheme",
    "Stop",
    "Uncoded",
    "describe",
    "link",
    "load_frame",
    "plain_result",
    "read_results",
    "simulate",
    "write_results",
]
