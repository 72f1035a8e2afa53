"""The nation's cases ahead: its usual level and season, and a ridge regression around them."""

from collections.abc import Sequence

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.forecast.features import TINY
from epiweave.forecast.long_range.usual import BAND_EDGES, BAND_MIDDLES, MONTH, QUARTER, Usual

PSEUDO_COUNT = 0.5  # in a period
# How many years of evidence the first coefficients are worth.
FIRST_WORTH = 0.5
COVARIATE_SCALE = 0.2
# Of the last month's excess, the last quarter's and the last year's: how much lasts, and how long.
FIRST_KEPT, YEARS_KEPT = np.array([0.9, 0.1, 0.2]), np.array([0.75, 0.75, 2.0])


class NationalPast:
    """The usual `level`, in cases a period, and the `terms`: the logs of recent excesses."""

    def __init__(self, usual: Usual) -> None:
        rates, weights = usual.yearly_rates
        typical = np.exp(np.average(np.log(rates + PSEUDO_COUNT), weights=weights))
        self.level = max(float(typical) - PSEUDO_COUNT, TINY)
        self.season = usual.mean_season(BAND_EDGES[:-1], BAND_EDGES[1:])
        starts = -np.array([max(MONTH, usual.history.period / usual.history.year), QUARTER, 1, 2])
        ends = np.array([0, 0, 0, -1])
        expected = self.level * usual.mean_season(starts, ends)
        excess = np.log(usual.national_rate(starts, ends) + PSEUDO_COUNT) - np.log(
            expected + PSEUDO_COUNT
        )
        excess[usual.steps(ends) == 0] = 0
        # A quiet season's counts say little of the next busy one.
        excess[:2] *= np.sqrt(np.minimum(usual.mean_season(starts, ends)[:2], 1))
        self.terms = np.r_[excess, COVARIATE_SCALE * usual.shares @ usual.anomalies]

    def departure(self, rates: Floats) -> Floats:
        """Of the cases that followed, by band, from the usual."""
        return np.log((rates + PSEUDO_COUNT) / (self.level * self.season + PSEUDO_COUNT))


def fit_nation(pasts: Sequence[NationalPast], rates: Floats, worth: Floats, terms: int) -> Floats:
    """The coefficients, by band and term.

    Args:
        pasts: At the earlier origins.
        rates: The cases in a period that followed each, by band; NaN where not yet known.
        worth: How many years of evidence each origin is.
        terms: How many there are.
    """
    first = np.zeros((len(BAND_MIDDLES), terms))
    first[:, : len(FIRST_KEPT)] = FIRST_KEPT * np.exp(-BAND_MIDDLES[:, None] / YEARS_KEPT)
    if not pasts:
        return first
    rows = np.array([past.terms for past in pasts])
    departures = np.array([past.departure(each) for past, each in zip(pasts, rates, strict=True)])
    errors = departures - rows @ first.T
    for band, error in enumerate(errors.T):
        weighted = rows.T * worth * ~np.isnan(error)
        gram = weighted @ rows + FIRST_WORTH * np.eye(terms)
        first[band] += np.linalg.solve(gram, weighted @ np.nan_to_num(error))
    return first
