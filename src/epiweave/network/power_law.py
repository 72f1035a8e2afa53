"""The continuous power-law fit of Clauset, Shalizi and Newman (2009), with its bootstrap error.

For each candidate xmin, alpha = 1 + n / sum(log(x / xmin)) over the n values from xmin up. The
fit is the candidate whose law lies nearest to its tail, by the Kolmogorov-Smirnov distance.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import nan

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from epiweave.core.arrays import Floats, Ints

RESAMPLES = 1000
LEAST_TAIL = 10
# A tail whose values differ by less than this share, on average, differs by rounding alone.
LEAST_SPREAD = 1e-9
HOP = 13  # A prime.

Copies = np.uint16


@dataclass(frozen=True)
class PowerLaw:
    """p(x) ~ x^-alpha from xmin up. What is undefined is NaN, or None if it is a count."""

    alpha: float = nan
    alpha_se: float = nan
    xmin: float = nan
    tail_size: int | None = None


def fit_power_law(values: ArrayLike, seed: int, resamples: int = RESAMPLES) -> PowerLaw:
    """Fit the positive, finite values. Every bootstrap resample chooses its own xmin."""
    sample = usable(values)
    logs = np.log(sample)
    alpha, start, _ = best_tail(logs)
    if np.isnan(alpha):
        return PowerLaw()
    draws = _resampled_copies(len(logs), resamples, seed)
    alphas = np.array([_best_tail(logs, copies)[0] for copies in draws])
    alphas = alphas[~np.isnan(alphas)]
    error = float(alphas.std(ddof=1)) if len(alphas) > 1 else nan
    return PowerLaw(alpha, error, float(sample[start]), len(sample) - start)


def usable(values: ArrayLike) -> Floats:
    """The positive, finite values, ascending."""
    sample = np.asarray(values, dtype=float)
    return np.sort(sample[np.isfinite(sample) & (sample > 0)])


def best_tail(logs: Floats, copies: Ints | None = None) -> tuple[float, int, float]:
    """Alpha, how many values lie below xmin, and the law's distance, given ascending logs.

    `copies` says how many times each occurs, if not once.
    """
    return _best_tail(logs, np.ones(len(logs), Copies) if copies is None else copies.astype(Copies))


@lru_cache(maxsize=1)
def _resampled_copies(size: int, resamples: int, seed: int) -> list[NDArray[Copies]]:
    """How many times each resample draws each value. A series of networks shares them."""
    random = np.random.default_rng(seed)
    draws = (random.integers(size, size=size) for _ in range(resamples))
    return [np.bincount(draw, minlength=size).astype(Copies) for draw in draws]


@njit(cache=True, error_model="numpy")
def _best_tail(logs: Floats, copies: NDArray[Copies]) -> tuple[float, int, float]:
    # Distinct values from the top down; for each, how many are as great, and their log excess.
    level, tail, excess = np.empty(len(logs)), np.empty(len(logs)), np.empty(len(logs))
    levels, count, total, last = 0, 0, 0.0, np.inf
    drawn, size = np.empty(len(logs), np.uint32), 0
    for index in range(len(logs) - 1, -1, -1):  # Without a branch, which would often be misjudged.
        drawn[size] = index
        size += copies[index] > 0
    for index in drawn[:size]:
        if count:
            total += count * (last - logs[index])
        levels += last != logs[index]
        count, last = count + copies[index], logs[index]
        level[levels - 1], tail[levels - 1], excess[levels - 1] = last, count, total

    alpha, start, least = np.nan, 0, np.inf
    worst = 0
    # Coarse candidates first: once a good one is known, most others fail at their first look,
    # which goes to the value at which their neighbour failed.
    for stride in (64, 8, 1):
        for low in range(0, levels, stride):
            # On two distinct values the distance says nothing of the law's shape.
            if low < 2 or tail[low] < LEAST_TAIL or excess[low] < LEAST_SPREAD * tail[low]:
                continue
            rate, distance = tail[low] / excess[low], 0.0
            # Neighbouring values have like gaps, so it goes round them all in hops.
            at, hop = min(worst, low), HOP if low > HOP and (low + 1) % HOP else 1
            for _ in range(low + 1):
                gap = abs(tail[at] / tail[low] - np.exp(rate * (level[low] - level[at])))
                if gap > distance:
                    distance, worst = gap, at
                    if distance >= least:
                        break
                at += hop if at + hop <= low else hop - low - 1
            if distance < least:
                alpha, start, least = 1 + rate, count - int(tail[low]), distance
    return alpha, start, least
