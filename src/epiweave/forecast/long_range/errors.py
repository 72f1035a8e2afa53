"""How far the counts have been from the long-range member's forecasts."""

from dataclasses import dataclass

import numpy as np

from epiweave.core.arrays import Floats, Ints
from epiweave.forecast.dispersion import fit_local
from epiweave.forecast.long_range.usual import BAND_MIDDLES

# Before there is a record: the standard deviation of the nation's log error, by band. It is wide.
FIRST_NATIONAL = np.minimum(0.2 * (52 * BAND_MIDDLES) ** 0.8, 1.2)
FIRST_NATIONAL_WORTH = 1.0  # years
# As `FIRST_LOCAL`: for a locality's year given the nation's, and for its period given that year.
FIRST_LASTING, FIRST_PASSING = np.array([-0.7, 0.5, 0, 0]), np.array([-1.2, -0.5, 0, 0])
SEASON, YEAR_ON = 2, 6  # The bands of a year that starts a season ahead.


@dataclass(frozen=True)
class FarDispersion:
    national: Floats
    """The standard deviation of the log error that all localities share, by band."""
    lasting: Floats
    passing: Floats

    def of_nation(self, years: Floats) -> Floats:
        """`national`, so many years ahead."""
        return np.interp(years, BAND_MIDDLES, self.national)

    def mean_over_median(self, years: Floats) -> Floats:
        """Of the nation's total: half of a log-normal's gap, as populations bound the high tail."""
        return np.exp(self.of_nation(years) ** 2 / 4)


FIRST_FAR_DISPERSION = FarDispersion(FIRST_NATIONAL, FIRST_LASTING, FIRST_PASSING)


def fit_far_dispersion(
    means: Floats, outcomes: Floats, stands_for: Floats, edges: Ints, worth: float
) -> FarDispersion:
    """From past forecasts.

    Args:
        means, outcomes: By origin, locality and period ahead. An unknown outcome is NaN.
        stands_for: By origin and locality: how many localities each sampled one stands for.
        edges: The bands' bounds, in periods.
        worth: How many years of evidence each origin is.
    """
    is_known = ~np.isnan(outcomes)
    means, seen = means * is_known, np.nan_to_num(outcomes)
    came, expected = (
        np.add.reduceat(np.einsum("oi,oip->op", stands_for, each), edges[:-1], axis=1)
        for each in (seen, means)
    )
    # The error of a small total is mostly chance, which the localities' own spread brings.
    evidence = worth * expected / (expected + 30)
    errors = np.abs(np.log((came + 1) / (expected + 1))) * np.sqrt(np.pi / 2)
    national = np.sum(evidence * errors, axis=0) + FIRST_NATIONAL_WORTH * FIRST_NATIONAL
    national /= evidence.sum(axis=0) + FIRST_NATIONAL_WORTH

    year = slice(edges[SEASON], edges[YEAR_ON])
    judged = is_known[..., year].any(axis=1).mean(axis=1) >= 0.5
    means, seen, outcomes = (each[judged, :, year] for each in (means, seen, outcomes))
    weights = stands_for[judged, :, None]
    means = means * _ratio(weights * seen, weights * means, axis=1)
    totals, each_origin = means.sum(axis=2, keepdims=True), np.full(len(means), worth)
    lasting = fit_local(totals, seen.sum(axis=2, keepdims=True), each_origin, FIRST_LASTING)
    means = means * _ratio(seen, means, axis=2)
    cells = len(means), means.shape[1] * means.shape[2], 1
    passing = fit_local(means.reshape(cells), outcomes.reshape(cells), each_origin, FIRST_PASSING)
    return FarDispersion(np.maximum.accumulate(national), lasting, passing)


def _ratio(seen: Floats, expected: Floats, axis: int) -> Floats:
    return (seen.sum(axis, keepdims=True) + 0.5) / (expected.sum(axis, keepdims=True) + 0.5)
