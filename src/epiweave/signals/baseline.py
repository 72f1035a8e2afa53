"""The count that each locality should have, from a regression that all of them share.

It is learnt one period at a time. Its terms are the locality's own level over three spans, its
season and its neighbours' in earlier years, and how far all other localities now are from their own
levels. A count far above its expectation is cut back before anything learns from it, so that past
outbreaks stay out of the baseline.
"""

from dataclasses import dataclass

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.signals.series import Periods

HALF_LIVES = np.array([6, 26, 156]) / 52  # of the levels, in years
GUARD = 2  # The last periods enter no level yet, or a slow rise would raise its own baseline.
PSEUDO_COUNT = 0.3
SEASON_YEARS, SEASON_BLUR = 6, 4 / 52
# A count is cut back to so many standard deviations above its expectation.
CUT_AT = 2.2
# Before any is learnt: the three levels; the others against theirs; the season, own and nearby,
# now and lately; a constant.
FIRST = np.array([0.4, 0.4, 0.2, 0.4, 0.3, 0.0, 0.3, 0.3, -0.2, -0.2, 0.0])
FIRST_WORTH, MEMORY_YEARS = 30.0, 3.0
# The periods over which counts are added up, to catch a jump and a slow rise.
SPANS = np.array([1, 2, 4])
# The variance is a locality's own factor times `mean + EXTRA * mean ** POWER`.
EXTRA, POWER = 0.05, 1.5
SPREAD_YEARS, SPREAD_WORTH, SPREAD_CUT = 3.0, 10.0, 3.0


@dataclass(frozen=True)
class Baseline:
    """By span, period and locality. An unknown count adds nothing to a span."""

    cases: Floats
    means: Floats
    variances: Floats
    is_ready: np.ndarray
    """By period and locality: whether there was a past to go by."""


def fit_baseline(series: Periods) -> Baseline:
    """Each period's from the periods before it, and from the other localities' counts in it."""
    periods, size = series.counts.shape
    past, regression, spread = _Past(series), _Regression(series.year), _Spread(series.year, size)
    is_known, counts = ~np.isnan(series.counts), np.nan_to_num(series.counts)
    cases, means, variances = np.zeros((3, len(SPANS), periods, size))
    is_ready = np.zeros((periods, size), bool)
    for now in range(periods):
        terms, is_ready[now] = past.terms(now)
        mean = regression.predict(terms) * series.complete[now]
        means[0, now], cases[0, now] = mean, counts[now]
        for place, span in enumerate(SPANS[1:], start=1):
            before = slice(max(now - span + 1, 0), now)
            counted = is_known[before] & is_ready[before]
            means[place, now] = mean + np.sum(counted * means[0, before], axis=0)
            cases[place, now] = counts[now] + np.sum(counted * counts[before], axis=0)
        variances[:, now] = spread.variance(means[:, now])

        teaches = ~np.isnan(series.baseline[now])
        highest = np.where(is_ready[now], count_at(CUT_AT, mean, variances[0, now]), np.inf)
        kept = np.minimum(counts[now], np.maximum(highest, 1))
        regression.learn(terms, kept, mean, variances[0, now], teaches & is_ready[now])
        spread.learn(cases[:, now], means[:, now], teaches & is_ready[now])
        past.learn(now, kept / series.complete[now], teaches)
    return Baseline(cases, means, variances, is_ready)


def surprise(cases: Floats, means: Floats, variances: Floats) -> Floats:
    """In standard deviations, on the scale of the power 2/3, where counts are nearly symmetric."""
    return 1.5 * (np.cbrt((cases / means) ** 2) - 1) * means / np.sqrt(variances)


def count_at(score: Floats | float, means: Floats, variances: Floats) -> Floats:
    """Undoes `surprise`."""
    return means * np.maximum(1 + score * np.sqrt(variances) / means / 1.5, 0) ** 1.5


class _Past:
    """The counts so far, cut back, as the regression's terms."""

    def __init__(self, series: Periods) -> None:
        self.series, (periods, size) = series, series.counts.shape
        self.kept, self.weights = np.zeros((2, periods, size))
        self.fading = 0.5 ** (1 / np.maximum(HALF_LIVES * series.year, [2, 4, 8]))[:, None]
        self.sums, self.seen = np.zeros((2, len(HALF_LIVES), size))
        self.season, self.lately = np.zeros((2, 2, size))

    def terms(self, now: int) -> tuple[Floats, np.ndarray]:
        """By term and locality; and who has a past."""
        levels = self.sums / np.maximum(self.seen, 1e-300)
        self.season = self._season(now)
        terms = [
            *np.log(levels + PSEUDO_COUNT / np.clip(self.seen, 1, 4)),
            *self._others(now, levels),
        ]
        constant = np.ones(len(levels[0]))
        return np.array([*terms, *self.season, *self.lately, constant]), self.seen[-1] > 0

    def _others(self, now: int, levels: Floats) -> Floats:
        """By their roots, so that one large outbreak is not taken for a wave."""
        counts = self.series.counts[now] / self.series.complete[now]
        counted = ~np.isnan(counts) & (self.seen[-1] > 0)
        seen, usual = (counted * np.sqrt(each + 0.4) for each in (np.nan_to_num(counts), levels))
        return 2 * np.log((seen.sum() - seen + 1) / (usual.sum(axis=1, keepdims=True) - usual + 1))

    def _season(self, now: int) -> Floats:
        """This time of year over the year around it, in earlier years: its own, and nearby."""
        year = self.series.year
        centres = now - year * np.arange(1, min(now // year, SEASON_YEARS) + 1)
        half = max(round(SEASON_BLUR * year), 1)
        offsets = np.arange(-(year // 2), year // 2)
        rows = (centres[:, None] + offsets).ravel()
        near = np.tile(np.maximum(1 - np.abs(offsets) / half, 0), len(centres))[rows >= 0]
        kept, weights = self.kept[rows[rows >= 0]], self.weights[rows[rows >= 0]]
        cases = near @ kept
        usual = near @ weights * kept.sum(axis=0) / np.maximum(weights.sum(axis=0), 1)
        around = self.series.nearest[:, 1:]
        pooled = (cases[around].sum(axis=1) + 5) / (usual[around].sum(axis=1) + 5)
        return np.log([(cases + 5) / (usual + 5), pooled])

    def learn(self, now: int, kept: Floats, teaches: np.ndarray) -> None:
        self.kept[now], self.weights[now] = kept * teaches, teaches
        self.lately += (1 - self.fading[1]) * (self.season - self.lately) * teaches
        if now >= GUARD - 1:
            entering = now - GUARD + 1
            fading = np.where(self.weights[entering] > 0, self.fading, 1)
            self.sums = fading * self.sums + self.kept[entering]
            self.seen = fading * self.seen + self.weights[entering]


class _Regression:
    """Quasi-Poisson, by one Newton step in each period. Old periods are slowly forgotten."""

    def __init__(self, year: int) -> None:
        self.coefficients, self.fading = FIRST.copy(), 0.5 ** (1 / (MEMORY_YEARS * year))
        self.information = np.zeros((len(FIRST), len(FIRST)))

    def predict(self, terms: Floats) -> Floats:
        return np.exp(np.clip(self.coefficients @ terms, -6, 25))

    def learn(
        self, terms: Floats, counts: Floats, means: Floats, variances: Floats, used: np.ndarray
    ) -> None:
        weights = used * means / variances
        self.information = self.fading * self.information + terms * (weights * means) @ terms.T
        held = self.information + FIRST_WORTH * np.eye(len(FIRST))
        self.coefficients += np.linalg.solve(held, terms @ (weights * (counts - means)))


class _Spread:
    """For each span, each locality's factor of the variance, drawn towards that of all."""

    def __init__(self, year: int, size: int) -> None:
        self.fading = 0.5 ** (1 / (SPREAD_YEARS * year))
        self.squares, self.seen = np.zeros((2, len(SPANS), size))

    def variance(self, means: Floats) -> Floats:
        pooled = (self.squares.sum(axis=1) + 2 * SPREAD_WORTH) / (
            self.seen.sum(axis=1) + SPREAD_WORTH
        )
        factor = (self.squares + SPREAD_WORTH * pooled[:, None]) / (self.seen + SPREAD_WORTH)
        return np.maximum(factor * _shape(means), means)

    def learn(self, cases: Floats, means: Floats, used: np.ndarray) -> None:
        highest = np.maximum(count_at(SPREAD_CUT, means, self.variance(means)), 2)
        # A period in which hardly a case is expected says little of the spread.
        weights = used * means / (means + 0.5)
        errors = surprise(np.minimum(cases, highest), means, _shape(means))
        self.squares = self.fading * self.squares + weights * errors**2
        self.seen = self.fading * self.seen + weights


def _shape(means: Floats) -> Floats:
    return means + EXTRA * means**POWER
