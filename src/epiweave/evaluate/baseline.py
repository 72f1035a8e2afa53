"""The forecast to beat: last week's mean, with a negative-binomial spread fitted to its past."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.stats import nbinom

from epiweave.core.arrays import Floats
from epiweave.model.scores import log_probability

# Each horizon's spread is fitted to the baseline's errors on this many latest time steps.
RECORD = 42


def baseline_quantiles(counts: Floats, week: int, steps: int, levels: Floats) -> Floats:
    """Quantiles by level, step ahead and series, from `counts` by step and series."""
    means = _trailing_means(counts[-RECORD - steps - week :], week)
    distinct, position = np.unique(means[-1], return_inverse=True)
    quantiles = np.empty((len(levels), steps, counts.shape[1]))
    for ahead in range(1, steps + 1):
        psi = _fit_spread(counts[ahead:][-RECORD:], means[:-ahead][-RECORD:])
        found = nbinom.ppf(levels[:, None], 1 / psi, 1 / (1 + psi * distinct))
        quantiles[:, ahead - 1] = found[:, position]
    return quantiles


def _trailing_means(counts: Floats, week: int) -> Floats:
    """Of the known counts in the week up to each step; 0 where none is known."""
    sums = np.cumsum([np.nan_to_num(counts), ~np.isnan(counts)], axis=1)
    sums[:, week:] -= sums[:, :-week].copy()
    return sums[0] / np.maximum(sums[1], 1)


def _fit_spread(counts: Floats, means: Floats) -> float:
    usable = (means > 0) & ~np.isnan(counts)
    pairs, frequency = np.unique(counts[usable] + 1j * means[usable], return_counts=True)

    def deviance(log_psi: float) -> float:
        return -float(frequency @ log_probability(pairs.real, pairs.imag, np.exp(log_psi)))

    return float(np.exp(minimize_scalar(deviance, bounds=(-12, 5), options={"xatol": 0.01}).x))
