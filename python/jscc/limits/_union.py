"""The random-coding union (RCU) bound, in its joint source-channel form.

Let D be the information density of the sent codeword, less its source block's information. A rival
beats it if its own D' is larger, and the expected number of those is E[e^−D'; D' > D], where D' is
drawn from the posterior as D is. The bound is the mean of that number, capped at 1.

To the receiver, each source bit and each channel bit is a guess that is wrong with a known
probability. Given how many guesses have each reliability, one FFT gives the distribution of D, and
with it the bound, exactly. Those counts are then averaged over, by importance sampling.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import fft, optimize, special

from ._information import Floats, Variable

_STEP = 0.1  # nats, between the magnitudes of LLRs that are told apart
_SUREST = 34  # a bit with a larger LLR is certain, as far as doubles can tell
# Counts are cheap to draw. So many are sorted into strata, and one from each is evaluated.
_DRAWS, _STRATA = 2048, 64
_NEGLIGIBLE = 40  # in nats: e^−40 vanishes in the FFT's rounding


def _entropy(p: Floats) -> Floats:
    return np.asarray(special.entr(p) + special.entr(1 - p))


def _lattice_step(letter: Variable) -> float:
    """Divides the LLR of the source's commonest guess, so that its blocks' ties stay ties."""
    right = math.exp(-letter.values[letter.weights.argmax()])
    llr = abs(float(special.logit(right)))
    return llr / round(llr / _STEP) if _STEP < llr < _SUREST else _STEP


def _classes(right: Floats, weights: Floats, wrong: Floats) -> Floats:
    """Shares each guess between the two nearest of the classes `wrong`, and keeps its entropy."""
    falling, count = _entropy(wrong), len(wrong)
    index, part = np.divmod(np.interp(-_entropy(right.clip(0, 1)), -falling, range(count)), 1)
    cells = index.astype(int)
    shares = np.bincount(cells, weights * (1 - part), count)
    shares += np.bincount(cells + 1, weights * part, count + 1)[:count]
    return np.asarray(shares.clip(min=0) / shares.sum())


def _gallager(wrong: Floats, rho: float) -> Floats:
    """Each class's term of Gallager's bound, as a logarithm."""
    s = 1 / (1 + rho)
    return np.asarray((1 + rho) * np.log(wrong**s + (1 - wrong) ** s))


def _given_counts(counts: NDArray[np.int64], wrong: Floats, step: float, nats: float) -> Floats:
    """The bound for each row of counts. A wrong guess in class j lowers D by j steps."""
    drops = np.arange(len(wrong))
    tops = nats + counts @ np.log1p(-wrong)  # D if every guess is right
    means = counts @ (wrong * drops)
    deviation = math.sqrt(np.max(counts @ (wrong * (1 - wrong) * drops**2)))
    size = fft.next_fast_len(math.ceil(2 * (9 * deviation + 2 * _NEGLIGIBLE / step)), real=True)
    # Each class only lowers the spectrum, so frequencies are dropped as soon as they vanish.
    phasors = np.exp(-2j * np.pi * np.arange(size) / size)
    alive, bound = np.arange(size // 2 + 1), np.zeros(size // 2 + 1)

    def log_factor(j: int) -> NDArray[np.complex128]:
        p, phasor = wrong[j], phasors[alive * j % size]  # a complex logarithm is slow near 1
        magnitude = np.log1p(2 * p * (1 - p) * (phasor.real - 1)) / 2
        return np.asarray(magnitude + 1j * np.angle(1 - p + p * phasor))

    fewest = counts.min(axis=0)
    for j in np.flatnonzero(fewest):
        bound += fewest[j] * log_factor(j).real
        alive, bound = alive[bound > -_NEGLIGIBLE], bound[bound > -_NEGLIGIBLE]
    used = np.flatnonzero(counts.any(axis=0))
    factors = np.array([log_factor(j) for j in used])

    errors, spectrum = [], np.zeros(size // 2 + 1, complex)
    for logs, top, mean in zip(counts[:, used] @ factors, tops, means, strict=True):
        spectrum[alive] = np.exp(logs)
        cells = np.arange(size) + round(mean) - size // 2
        weights, values = fft.irfft(spectrum, size)[cells % size], top - step * cells
        near = np.abs(values) <= _NEGLIGIBLE
        rivals = weights[near].clip(min=0) * np.exp(-values[near])
        beaten = np.minimum(np.cumsum(rivals) - rivals / 2, 1)  # a tie is lost half the time
        errors.append(weights[values < -_NEGLIGIBLE].sum() + weights[near] @ beaten)
    return np.array(errors)


def random_coding_union(k: int, letter: Variable, n: int, use: Variable, floor: float) -> float:
    """For k source letters and n channel uses with this information. It is at least `floor`."""
    step, nats = _lattice_step(letter), n * math.log(2)
    wrong = np.append(special.expit(-step * np.arange(math.ceil(_SUREST / step) + 1)), 0)
    parts = [
        (k, _classes(np.exp(-letter.values), letter.weights, wrong)),
        (n, _classes(np.exp(use.values) / 2, use.weights, wrong)),
    ]

    def log_mean(rho: float) -> float:
        terms = np.exp(_gallager(wrong, rho))
        return sum(count * math.log(shares @ terms) for count, shares in parts)

    # Errors come from frames that are tilted as in Gallager's bound, which also caps the result.
    best = optimize.minimize_scalar(
        lambda rho: log_mean(rho) - rho * nats, bounds=(1e-6, 1), method="bounded"
    )
    if best.fun < math.log(floor):
        return floor
    tilt, rng = _gallager(wrong, best.x), np.random.default_rng(0)
    counts = np.zeros((_DRAWS, len(wrong)), np.int64)
    for count, shares in parts:
        tilted = (shares * np.exp(tilt))[shares > 0]
        counts[:, shares > 0] += rng.multinomial(count, tilted / tilted.sum(), _DRAWS)
    stride = _DRAWS // _STRATA
    counts = counts[np.argsort(counts @ tilt)[stride // 2 :: stride]]
    weights = np.exp(log_mean(best.x) - counts @ tilt)
    return max(float(np.mean(weights * _given_counts(counts, wrong, step, nats))), floor)
