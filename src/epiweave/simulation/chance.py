"""Random numbers that two scenarios can share.

Each draw is the quantile of one number that belongs to a seed, a purpose, a day and a locality.
So a run can stop and go on, and a change in one locality leaves the luck of all others as it was.
"""

from dataclasses import dataclass
from zlib import crc32

import numpy as np
from scipy.special import bdtr, ndtri

from epiweave.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Chance:
    seed: int
    day: int = 0

    def stream(self, purpose: str) -> np.random.Generator:
        bits = np.random.PCG64([self.seed, self.day, crc32(purpose.encode())])
        return np.random.Generator(bits)

    def uniform(self, purpose: str, size: int) -> Floats:
        """Numbers strictly between 0 and 1. All draws start here, as NumPy may alter the rest."""
        return np.maximum(self.stream(purpose).random(size), 2.0**-54)

    def normal(self, purpose: str, size: int) -> Floats:
        return ndtri(self.uniform(purpose, size))

    def noise(self, purpose: str, spread: Floats) -> Floats:
        """Log-normal factors of mean 1, whose logarithms have the standard deviation `spread`."""
        return np.exp(spread * self.normal(purpose, len(spread)) - spread**2 / 2)

    def binomial(self, purpose: str, trials: Ints, chance: Floats | float) -> Ints:
        levels = self.uniform(purpose, len(trials))
        return binomial_quantile(levels, trials, np.broadcast_to(chance, trials.shape))


def binomial_quantile(levels: Floats, trials: Ints, chance: Floats) -> Ints:
    """The least k with P(X <= k) >= level: `scipy.stats.binom.ppf`, several times faster."""
    quantiles = np.zeros_like(trials)
    positive = np.flatnonzero(levels > (1 - chance) ** trials)
    level, n, p = levels[positive], trials[positive], chance[positive]

    # The Cornish-Fisher guess is seldom off by more than one; the walks below make it exact.
    z = ndtri(level)
    guess = n * p + z * np.sqrt(n * p * (1 - p)) + (1 - 2 * p) * (z**2 - 1) / 6
    k = np.clip(np.rint(guess), 1, n).astype(np.int64)

    at = np.flatnonzero(k < n)
    while (at := at[bdtr(k[at], n[at], p[at]) < level[at]]).size:
        k[at] += 1
    at = np.flatnonzero(k > 1)
    while (at := at[bdtr(k[at] - 1, n[at], p[at]) >= level[at]]).size:
        k[at] -= 1
        at = at[k[at] > 1]

    quantiles[positive] = k
    return quantiles
