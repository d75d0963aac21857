"""Monte Carlo simulation of codes and baselines, and its result files."""

from .._install import pickles
from .._support.errors import UnrepresentableError
from ._failures import FailedFrame, load_frame
from ._point import Point
from ._result_file import read_results, write_results
from ._schemes import Scheme, Uncoded, plain_result
from ._simulate import simulate

__all__ = [
    "FailedFrame",
    "Point",
    "Scheme",
    "Uncoded",
    "UnrepresentableError",
    "load_frame",
    "plain_result",
    "read_results",
    "simulate",
    "write_results",
]
pickles.publish(__name__)
