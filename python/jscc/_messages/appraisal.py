"""What a message code spends on messages that it has not seen, beside the usual alternatives."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .code import MessageCode, message_code
from .measure import KEY_INTERVAL, measure
from .traffic import encode_run, energy, mean_symbols

LONGEST_MESSAGE = 2048
_USUAL_MAX_LENGTH = 256
_MOST_HELD_BACK = 5000
_LADDER_ESN0 = (-12, 3)  # the range in which a code can give each message its own length


@dataclass(frozen=True)
class Spending:
    """One way to send the messages."""

    bits: NDArray[np.float64]
    """For each message."""
    symbols: float
    """The mean over the messages that fit."""
    energy: float
    """E/N0 in dB for a message."""
    unfit: int


@dataclass(frozen=True)
class Appraisal:
    raw: Spending
    deflate: Spending
    alone: Spending
    keyed: Spending


def split_sample(messages: Sequence[bytes]) -> tuple[Sequence[bytes], Sequence[bytes]]:
    """The past to learn from, and the last fifth as the future to measure on."""
    if len(messages) < 2:
        raise ValueError("there is 1 message, but there must be at least 2: one is held back")
    held_back = min(math.ceil(len(messages) / 5), _MOST_HELD_BACK)
    return messages[:-held_back], messages[-held_back:]


def roomy_max_length(messages: Iterable[bytes]) -> int:
    """The default, or else room for messages a quarter longer than any of these."""
    wanted = max(map(len, messages)) * 5 // 4
    return min(max(wanted, _USUAL_MAX_LENGTH), LONGEST_MESSAGE)


def plain_code(like: MessageCode, max_length: int) -> MessageCode:
    """A code with the same goals and no model. A tight `max_length` gives it fine steps."""
    goals = {name: like.parameters[name] for name in ("fer", "undetected")}
    esn0 = float(np.clip(like.esn0, *_LADDER_ESN0))
    return message_code(esn0=esn0, max_length=max(max_length, 1), **goals)


def _spending(
    code: MessageCode, bits: NDArray[np.float64], messages: Iterable[bytes], key_interval: int = 0
) -> Spending:
    run = encode_run(code, messages, key_interval)
    symbols, unfit = mean_symbols(run), sum(not sent.symbols for sent in run)
    return Spending(bits, symbols, energy(symbols, code.esn0), unfit)


def appraise(code: MessageCode, sample: Sequence[bytes], future: Sequence[bytes]) -> Appraisal:
    """For a code whose model was learned from `sample`."""
    assert code.model is not None
    costs = measure(code.model, sample, future)

    def plainly(bits: NDArray[np.float64]) -> Spending:
        lengths = [min(int(count) // 8, LONGEST_MESSAGE) for count in bits]
        return _spending(plain_code(code, max(lengths)), bits, (b"\xff" * n for n in lengths))

    return Appraisal(
        raw=plainly(costs.raw),
        deflate=plainly(costs.deflate),
        alone=_spending(code, costs.alone, future),
        keyed=_spending(code, costs.keyed, future, KEY_INTERVAL),
    )
