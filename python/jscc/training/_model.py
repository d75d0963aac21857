"""Flooding min-sum, unfolded into a differentiable network."""

import json
import math

import torch
from torch import Tensor

from .._codes.code import Code

_CERTAIN = 1e15  # as in the compiled decoder


def _min_sum_twice(a: Tensor, b: Tensor) -> Tensor:
    """2·sign(a)·sign(b)·min(|a|, |b|), as a product with its own slopes, for a quick gradient."""
    with torch.no_grad():
        plus, minus = (a + b).sign_(), (a - b).sign_()
        slope_a, slope_b = plus - minus, plus.add_(minus)
    return torch.addcmul(a * slope_a, b, slope_b)


def _butterflies(messages: Tensor, stage: int, frames: int) -> tuple[Tensor, Tensor]:
    first, second = messages.view(-1, 2, 1 << stage, frames).unbind(1)
    return first, second


class _Graph:
    """One transform's messages, of shape (bits, frames). Stage k joins bits 2^k apart."""

    def __init__(self, far: Tensor, near: Tensor, *, meets_at_x: bool) -> None:
        stages = range(len(far).bit_length() - 1)
        self._stages = list(stages if meets_at_x else reversed(stages))
        self._far = far
        # What each stage last received from either side, split into its butterflies' two bits.
        zero = far.new_zeros(())
        self._from_far = [(zero, zero)] * len(stages)
        self._from_junction = [(zero, zero)] * len(stages)
        for last in self._stages[-1:]:
            self._from_junction[last] = _butterflies(near, last, far.shape[1])

    def inwards(self, weights: Tensor) -> Tensor:
        return self._sweep(self._far, self._stages, weights, self._from_far, self._from_junction)

    def outwards(self, messages: Tensor, weights: Tensor) -> Tensor:
        stages = self._stages[::-1]
        return self._sweep(messages, stages, weights, self._from_junction, self._from_far)

    @staticmethod
    def _sweep(
        messages: Tensor,
        stages: list[int],
        weights: Tensor,
        received: list[tuple[Tensor, Tensor]],
        opposed: list[tuple[Tensor, Tensor]],
    ) -> Tensor:
        length, frames = messages.shape
        scales = (-0.5 * weights).unbind()  # negative, because a positive LLR means 1
        for k in stages:
            a, b = received[k] = _butterflies(messages, k, frames)
            back_a, back_b = opposed[k]
            first = scales[k] * _min_sum_twice(a, b + back_b)
            second = scales[k] * _min_sum_twice(a, back_a) + b
            messages = torch.stack((first, second), 1)
        return messages.view(length, frames)


def _evidence(llr: Tensor) -> Tensor:
    return llr.nan_to_num(0).clamp(-_CERTAIN, _CERTAIN).T.contiguous()


def unfold(
    code: Code, llr: Tensor, alpha: Tensor, beta: Tensor, side: Tensor | None = None
) -> Tensor:
    """Runs `fbp` without early stopping.

    Args:
        llr: channel LLRs, shape (frames, channel_length). Positive means 1.
        alpha: the channel graph's weights, shape (iterations, log2(channel_length)). A third
            axis gives each frame its own.
        beta: the source graph's weights, shape (iterations, log2(source_length)).
        side: side LLRs without the prior, shape (frames, source_length).

    Returns:
        The source bits' LLRs, shape (frames, source_length).
    """
    stored = json.loads(code.to_json())
    kept = torch.tensor(stored["high_entropy_set"])
    carried = torch.tensor(stored["information_set"])
    shared = carried[: len(kept)]  # the CRCs come last, and have no place in the graph
    prior = llr.new_full(
        (len(llr), code.source_length), math.log(stored["p"]) - math.log1p(-stored["p"])
    )
    if side is not None:
        prior = prior + side.nan_to_num(0, math.inf, -math.inf)
    received = _evidence(llr)
    frozen = torch.full_like(received, -_CERTAIN).index_fill_(0, carried, 0)
    far, near = (frozen, received) if stored["systematic"] else (received, frozen)
    nothing = llr.new_zeros(code.source_length, len(llr))
    channel = _Graph(far, near, meets_at_x=stored["systematic"])
    source = _Graph(_evidence(prior), nothing, meets_at_x=False)

    arrived = nothing
    for channel_weights, source_weights in zip(alpha, beta, strict=True):
        to_source = (channel.inwards(channel_weights) + near).index_select(0, shared)
        to_channel = source.inwards(source_weights).index_select(0, kept)
        channel.outwards(near.index_add(0, shared, to_channel), channel_weights)
        arrived = source.outwards(nothing.index_copy(0, kept, to_source), source_weights)
    return prior + arrived.T
