"""The two training loops: the paper's, and ours for a weight at each stage and iteration."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import softplus

from .._codes.code import Code, Decoder
from ._frames import Frames, draw, held_out
from ._model import unfold
from ._recipe import Recipe, Weights, document

_LEAST, _MOST = 0.01, 2.0  # what the decoder takes
_POOL = 20  # a per-stage batch is the slowest frames of this many times more
_CLIP = 0.95  # no frame's gradient is longer than this quantile of its batch's
_KNEE = 3  # nats past which a frame's loss levels off, as a count of frame errors does
_CHECKS = 4  # how often the per-stage recipe measures the real decoder

Step = Callable[[float], None]
"""Told each step's loss."""


def _stages(code: Code) -> list[int]:
    return [n.bit_length() - 1 for n in (code.channel_length, code.source_length)]


def _as_set(weights: Sequence[Tensor]) -> Weights:
    alpha, beta = (np.round(w.detach().double().numpy(), 4).tolist() for w in weights)
    return {"alpha": alpha, "beta": beta}


def _cross_entropy(code: Code, frames: Frames, tables: Sequence[Tensor]) -> Tensor:
    """Of each bit, after the last iteration."""
    llr = unfold(code, torch.from_numpy(frames.llr), tables[0], tables[1])
    return softplus(llr * (1 - 2 * torch.from_numpy(frames.bits).float()))


def _descend(optimiser: torch.optim.Optimizer, weights: Sequence[Tensor]) -> None:
    for weight in weights:
        weight.grad.nan_to_num_(0, 0, 0)
    optimiser.step()
    optimiser.zero_grad()
    for weight in weights:
        weight.detach().clamp_(_LEAST, _MOST)


def _batches(code: Code, snrs: Sequence[float], recipe: Recipe, size: int) -> Iterator[Frames]:
    for step in range(recipe.frames // recipe.batch):
        yield draw(code, snrs[step % len(snrs)], size, recipe.seed, "train", step)


def _fit_pair(code: Code, snrs: Sequence[float], recipe: Recipe, step: Step) -> Weights:
    weights = [torch.ones((), requires_grad=True) for _ in range(2)]
    optimiser = torch.optim.Adam(weights, recipe.learning_rate)
    for frames in _batches(code, snrs, recipe, recipe.batch):
        tables = [w.expand(recipe.unfold, n) for w, n in zip(weights, _stages(code), strict=True)]
        loss = _cross_entropy(code, frames, tables).mean()
        loss.backward()
        _descend(optimiser, weights)
        step(loss.item())
    return _as_set(weights)


def _ramps(code: Code, rows: int) -> list[Weights]:
    """A low beta finds most of a block, and a high one lets its last bits outweigh the prior.

    These are only starting points: the one with the fewest errors is trained further.
    """
    channel, source = _stages(code)
    rising = np.outer(np.arange(rows) + 0.5, np.ones(source)) / rows
    return [
        {"alpha": np.full((rows, channel), alpha), "beta": low + (high - low) * rising}
        for alpha, low, high in ((0.89, 0.8, 0.98), (0.89, 0.85, 1.0), (0.93, 0.85, 1.0))
    ]


def _fit_tables(
    code: Code, snrs: Sequence[float], recipe: Recipe, step: Step, starts: Sequence[Weights]
) -> Weights:
    """Min-sum's gradients have long tails, and most frames have none.

    So it trains on the frames that are slow to settle, limits each frame's say, and keeps the
    weights with which the whole decoder makes the fewest errors on other frames.
    """

    def decoder(weights: Weights, iterations: int = recipe.iterations) -> Decoder:
        return code.decoder("fbp", iterations=iterations, weights=document(code, [weights]))

    others = [held_out(decoder(starts[0]), esn0, recipe.seed) for esn0 in snrs]

    def scored(weights: Weights) -> tuple[float, Weights]:
        """The frame and bit errors at each SNR count alike, by their ratios."""
        wrong = [decoder(weights).decode(frames.llr).bits != frames.bits for frames in others]
        return float(np.log1p([[bits.any(1).sum(), bits.sum()] for bits in wrong]).sum()), weights

    best = min(map(scored, starts), key=itemgetter(0))
    weights = [
        torch.tensor(best[1][name], dtype=torch.float32, requires_grad=True)
        for name in ("alpha", "beta")
    ]
    best = best[0], _as_set(weights)
    optimiser = torch.optim.Adam(weights, recipe.learning_rate)
    steps = recipe.frames // recipe.batch
    checks = {steps * (i + 1) // _CHECKS for i in range(_CHECKS)}
    for done, pool in enumerate(_batches(code, snrs, recipe, _POOL * recipe.batch)):
        used = decoder(_as_set(weights), recipe.unfold).decode(pool.llr).iterations
        slowest = np.argsort(-used, kind="stable")[: recipe.batch]
        frames = Frames(pool.bits[slowest], pool.llr[slowest])
        # Each frame has a copy of the weights, and so a gradient of its own.
        tables = [w[..., None].expand(-1, -1, recipe.batch) for w in weights]
        nats = _cross_entropy(code, frames, tables).sum(1)
        loss = (nats / (nats + _KNEE)).mean()
        slopes = torch.autograd.grad(loss, tables)
        lengths = torch.cat(slopes, 1).norm(dim=(0, 1))
        shares = (lengths.quantile(_CLIP) / lengths).nan_to_num(0).clamp(max=1)
        for weight, slope in zip(weights, slopes, strict=True):
            weight.grad = slope @ shares
        optimiser.param_groups[0]["lr"] = recipe.learning_rate * (1 - done / steps)
        _descend(optimiser, weights)
        if done + 1 in checks:
            best = min(scored(_as_set(weights)), best, key=itemgetter(0))
        step(loss.item())
    return best[1]


def fit_sets(
    code: Code, snrs: Sequence[float], recipe: Recipe, progress: Callable[[float, str], None]
) -> list[Weights]:
    """A set across all the SNRs if there are several, and then one for each."""
    plan: list[tuple[float | None, Recipe]] = [(esn0, recipe) for esn0 in snrs]
    if len(snrs) > 1:
        if recipe.per_stage:  # each SNR only refines what is there
            frames = max(recipe.frames // 4, recipe.batch)
            refined = replace(recipe, frames=frames, learning_rate=recipe.learning_rate / 2)
            plan = [(esn0, refined) for esn0 in snrs]
        plan.insert(0, (None, recipe))
    done, steps = 0, sum(part.frames // part.batch for _, part in plan)

    def step(name: str, loss: float) -> None:
        nonlocal done
        done += 1
        progress(done / steps, f"{name}, loss {loss:.2e}")

    threads = torch.get_num_threads()
    torch.set_num_threads(1)  # the tensors are small, and sums keep their order
    sets: list[Weights] = []
    try:
        for esn0, part in plan:
            at = snrs if esn0 is None else [esn0]
            report = partial(step, "across the range" if esn0 is None else f"{esn0:g} dB")
            if recipe.per_stage:
                starts = sets[:1] + _ramps(code, recipe.unfold)
                sets.append({"esn0": esn0, **_fit_tables(code, at, part, report, starts)})
            else:
                sets.append({"esn0": esn0, **_fit_pair(code, at, part, report)})
    finally:
        torch.set_num_threads(threads)
    return sets
