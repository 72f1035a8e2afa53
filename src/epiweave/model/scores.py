"""Proper scores and the PIT for negative-binomial predictions (Czado, Gneiting and Held, 2009).

Lower scores are better. An overdispersion of 0 is the Poisson distribution.
"""

from functools import cache

import numpy as np
import pandas as pd
from scipy import special
from scipy.interpolate import CubicSpline

from epiweave.core.arrays import Floats

SCORES = ("logs", "rps", "dss", "ses")
# Below this, 1 / psi is so large that the Poisson formulas are the more exact.
POISSON_BELOW = 1e-10
LEAST_MEAN = 1e-300


def log_probability(counts: Floats, mean: Floats, psi: float) -> Floats:
    kernel = special.xlogy(counts, mean)
    if psi < POISSON_BELOW:
        return kernel - mean - special.gammaln(counts + 1)
    size = 1 / psi
    at, distinct = pd.factorize(np.ravel(counts), use_na_sentinel=False)  # Few, and betaln is slow.
    ways = -special.betaln(size, distinct + 1) - np.log(distinct + size) + distinct * np.log(psi)
    return ways[at].reshape(np.shape(counts)) + kernel - (counts + size) * np.log1p(psi * mean)


def distribution(counts: Floats, mean: Floats, psi: float) -> Floats:
    """P(X <= counts)."""
    if psi < POISSON_BELOW:
        return special.gammaincc(counts + 1, mean)
    arguments = counts + 1, 1 / psi, psi * mean / (1 + psi * mean)
    below = np.asarray(1 - special.betainc(*arguments))
    # betaincc keeps the digits of a small result, but is ten times slower.
    return special.betaincc(*arguments, out=below, where=below < 1e-3)


def mean_scores(counts: Floats, mean: Floats, psi: float) -> dict[str, float]:
    """The logarithmic, ranked probability, Dawid-Sebastiani and squared error scores."""
    mean = np.maximum(mean, LEAST_MEAN)
    variance = mean * (1 + psi * mean)
    log_mass, mass, below = _masses(counts, mean, psi)
    # rps = E|X - y| - E|X - X'| / 2, which needs no sum over all counts.
    to_count = (counts - mean) * (2 * (below + mass) - 1) + 2 * mean * (1 + psi * counts) * mass
    squared = (counts - mean) ** 2
    scores = (
        -log_mass,
        to_count - _mean_difference(variance, psi) / 2,
        squared / variance + np.log(variance),
        squared,
    )
    return {name: float(score.mean()) for name, score in zip(SCORES, scores, strict=True)}


def pit_histogram(counts: Floats, mean: Floats, psi: float, bins: int = 10) -> pd.DataFrame:
    """The non-randomised PIT. A calibrated model has a density of 1 in every bin."""
    _, mass, below = _masses(counts, np.maximum(mean, LEAST_MEAN), psi)
    edges = np.arange(bins + 1) / bins
    mass = np.maximum(mass, LEAST_MEAN)
    inner = [np.clip((edge - below) / mass, 0, 1).mean() for edge in edges[1:-1]]
    density = np.diff([0, *inner, 1]) * bins
    return pd.DataFrame({"lower": edges[:-1], "upper": edges[1:], "density": density})


def _masses(counts: Floats, mean: Floats, psi: float) -> tuple[Floats, Floats, Floats]:
    """log P(X = y), P(X = y) and P(X < y)."""
    log_mass, below, positive = log_probability(counts, mean, psi), np.zeros(len(mean)), counts > 0
    below[positive] = distribution(counts[positive] - 1, mean[positive], psi)
    return log_mass, np.exp(log_mass), below


def _mean_difference(variance: Floats, psi: float) -> Floats:
    """E|X - X'| = 1/pi times the integral of (1 - |cf(t)|^2) / (1 - cos t) from 0 to pi.

    Given psi it depends on the variance alone, so it is integrated on a grid of those.
    """
    least = 1e-12  # Below it, the difference is twice the variance.
    logs = np.log(np.maximum(variance, least))
    grid = np.arange(logs.min() - 0.2, logs.max() + 0.3, 0.1)
    nodes, weights = _legendre()
    span = 25 + max(grid[-1], 0) / 2
    angle = np.pi * np.exp(span * (nodes - 1) / 2)
    gap = 2 * np.sin(angle / 2) ** 2
    excess = 2 * np.outer(np.exp(grid), gap)
    log_power = -excess if psi < POISSON_BELOW else -np.log1p(psi * excess) / psi
    integral = -np.expm1(log_power) @ (weights * angle / gap) * span / 2 / np.pi
    return np.exp(CubicSpline(grid, np.log(integral))(logs)) * np.minimum(variance / least, 1)


@cache
def _legendre() -> tuple[Floats, Floats]:
    return special.roots_legendre(800)
