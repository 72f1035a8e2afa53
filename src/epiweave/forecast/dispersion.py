"""How far the counts deviate from the ensemble's mean, measured on its record."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import gammaln

from epiweave.core.arrays import Floats
from epiweave.forecast.history import HORIZONS
from epiweave.forecast.national_growth import small_count_weight

AHEAD = np.arange(1, HORIZONS + 1)
# Before there is a record: the standard deviation of the nation's log error, by period ahead.
FIRST_NATIONAL = 0.2 * AHEAD**0.8
FIRST_NATIONAL_WORTH = 3.0  # origins
# The log overdispersion of large counts and of a count of 1, and their powers of the horizon.
FIRST_LOCAL = np.array([-2.5, -0.5, 1.0, 0.5])
CLUSTER_VARIANCE = 0.5
LOCAL_ROWS = 6000
# The nation's errors come in spells, so they are forgotten this many times as fast.
NATIONAL_FORGETTING = 2


@dataclass(frozen=True)
class Dispersion:
    national: Floats
    """The standard deviation of the log error that all localities share, by period ahead."""
    local: Floats
    """As `FIRST_LOCAL`."""

    def of_nation(self, cases: float) -> Floats:
        """`national` for a period with so many cases. A few come in clusters, and vary more."""
        return np.sqrt(self.national**2 + CLUSTER_VARIANCE * small_count_weight(cases))

    def overdispersion(self, means: Floats, ahead: Floats) -> Floats:
        """Of a locality's total in a period, given the nation's."""
        return overdispersion(self.local, means, ahead)


FIRST_DISPERSION = Dispersion(FIRST_NATIONAL, FIRST_LOCAL)


def fit_dispersion(
    means: Floats, outcomes: Floats, stands_for: Floats, weights: Floats
) -> Dispersion:
    """From forecasts by origin, locality and period ahead. `weights` are by origin."""
    counted = stands_for[..., None] * ~np.isnan(outcomes)
    seen, expected = (np.nansum(counted * each, axis=1) for each in (outcomes, means))
    errors = np.log((seen + 1) / (expected + 1))
    local = fit_local(means * np.exp(errors)[:, None], outcomes, weights)
    # The error of a small total is mostly chance, which the localities' own spread brings.
    evidence = weights[:, None] ** NATIONAL_FORGETTING * expected / (expected + 30)
    # From the mean absolute error, which one missed wave does not rule.
    total = np.sum(evidence * np.abs(errors), axis=0) * np.sqrt(np.pi / 2)
    national = (total + FIRST_NATIONAL_WORTH * FIRST_NATIONAL) / (
        evidence.sum(axis=0) + FIRST_NATIONAL_WORTH
    )
    return Dispersion(np.maximum.accumulate(national), local)


def overdispersion(parameters: Floats, means: Floats, ahead: Floats | float = 1.0) -> Floats:
    """Of counts with these means. The parameters are as `FIRST_LOCAL`."""
    large, small, large_power, small_power = parameters
    return np.exp(large) * ahead**large_power + np.exp(small) * ahead**small_power / np.sqrt(
        means + 0.1
    )


def fit_local(
    means: Floats, outcomes: Floats, weights: Floats, first: Floats = FIRST_LOCAL
) -> Floats:
    """The negative binomial's maximum likelihood, held near `first`. As in `fit_dispersion`."""
    cells = np.flatnonzero(~np.isnan(outcomes) & (means > 0.01))
    if len(cells) > LOCAL_ROWS:
        cells = np.random.default_rng(0).choice(cells, LOCAL_ROWS, replace=False)
    origin, _, horizon = np.unravel_index(cells, means.shape)
    mean, count, weight = means.flat[cells], outcomes.flat[cells], weights[origin]

    ahead = horizon.astype(float) + 1

    def deviance(parameters: Floats) -> float:
        size = 1 / overdispersion(parameters, mean, ahead)
        fit = gammaln(count + size) - gammaln(size) - size * np.log1p(mean / size)
        fit -= count * np.log1p(size / mean)
        return float(np.dot([1, 1, 4, 4], (parameters - first) ** 2) - np.sum(weight * fit))

    bounds = [(-8, 2), (-8, 3), (0, 2), (0, 2)]
    return minimize(deviance, first, bounds=bounds, options={"ftol": 1e-8, "eps": 1e-5}).x
