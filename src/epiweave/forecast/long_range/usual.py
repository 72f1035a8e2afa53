"""What is usual at an origin: the level, the season and each locality's share, in earlier years."""

from functools import cached_property
from math import ceil

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.forecast.history import History

MONTH, QUARTER = 1 / 12, 1 / 4  # All spans here are in years.
# The horizons that are learnt apart. Later ones are taken as the last.
BAND_EDGES = np.array([0, MONTH, *QUARTER * np.arange(1, 7)])
BAND_MIDDLES = (BAND_EDGES[:-1] + BAND_EDGES[1:]) / 2
YEAR_KEPT, MOST_YEARS = 0.7, 12  # Each year weighs so much of the next.
SEASON_KEPT = 0.9  # Seasons change more slowly than levels.
TELLING_CASES = 50  # A year with so many counts half.
SEASON_BLUR, FLAT_SEASON_WORTH = 3 / 52, 0.03
PHASES = np.arange(104) / 104
CASES_BY_POPULATION = 0.5  # for each locality, added to the past so that no share is zero


class Usual:
    """Times are in years from the origin, so the past is negative. No later count is read."""

    def __init__(self, history: History, origin: int) -> None:
        self.history, self.origin = history, origin
        self.years = origin / history.year
        self._ago = np.arange(np.clip(ceil(self.years), 1, MOST_YEARS))

    def steps(self, times: Floats | float) -> np.ndarray:
        """The steps of the panel up to each time, in whole periods so that weekdays cancel."""
        period = self.history.period
        periods = np.rint(np.multiply(times, self.history.year / period)).astype(int)
        return np.clip(self.origin + period * periods, 0, self.origin)

    def cases(self, start: Floats | float, end: Floats | float) -> Floats:
        """Each locality's, along a new last axis."""
        return self.history.between(self.steps(start), self.steps(end))

    def national_rate(self, start: Floats | float, end: Floats | float) -> Floats:
        """The nation's cases in a period."""
        first, last = self.steps(start), self.steps(end)
        cases = self.history.national(last, last - first)
        return cases * self.history.period / np.maximum(last - first, 1)

    @cached_property
    def by_year(self) -> Floats:
        """Cases by year, the latest first, and locality."""
        return self.cases(-self._ago - 1, -self._ago)

    @cached_property
    def people(self) -> Floats:
        """Each locality's share of them."""
        people = self.history.population_at(self.origin)
        return people / people.sum()

    @cached_property
    def shares(self) -> Floats:
        """Each locality's mean share of a year's cases, over the years since it first reported."""
        totals = self.by_year.sum(axis=1, keepdims=True)
        reported = (self.origin - self.history.first_report) / self.history.year
        weights = np.clip(reported - self._ago[:, None], 0, 1) * YEAR_KEPT ** self._ago[:, None]
        weights = weights * totals / (totals + TELLING_CASES)
        shares = np.sum(weights * self.by_year / (totals + 1e-9), 0) / (weights.sum(0) + 1e-9)
        evidence = np.sum(weights * totals, axis=0)
        prior = CASES_BY_POPULATION * len(shares)
        shares = (evidence * shares + prior * self.people) / (evidence + prior)
        return shares / shares.sum()

    @cached_property
    def yearly_rates(self) -> tuple[Floats, Floats]:
        """The nation's cases in a period of each year, and how much each year weighs."""
        seen = np.clip(self.years - self._ago, 1e-9, 1)
        return self.national_rate(-self._ago - 1, -self._ago), seen * YEAR_KEPT**self._ago

    def season(self, times: Floats) -> Floats:
        """The nation's cases at these times of year, over the year's mean."""
        return np.interp(times, PHASES, self._season, period=1)

    def mean_season(self, start: Floats, end: Floats) -> Floats:
        """The same for spans."""
        return self.season(np.linspace(start, end, 27)[1::2]).mean(axis=0)

    @cached_property
    def _season(self) -> Floats:
        """Each week against the year around it, so that a trend is not taken for a season."""
        if self.years < 1:
            return np.ones(len(PHASES))
        half = max(SEASON_BLUR, self.history.period / self.history.year) / 2
        times = PHASES - 1 - self._ago[:, None]
        ends = np.clip(times + 0.5, 1 - self.years, 0)
        around = self.national_rate(ends - 1, ends)
        in_year = around * self.history.year / self.history.period
        is_seen = self.steps(times + half) > self.steps(times - half)
        weights = is_seen * SEASON_KEPT ** self._ago[:, None] * in_year / (in_year + TELLING_CASES)
        ratios = self.national_rate(times - half, times + half) / (around + 1e-9)
        season = np.sum(weights * ratios, axis=0) + FLAT_SEASON_WORTH
        season /= weights.sum(axis=0) + FLAT_SEASON_WORTH
        return season / season.mean()

    @cached_property
    def anomalies(self) -> Floats:
        """By locality and covariate: the last quarter's, in deviations from earlier years'.

        No value from after the origin is read.
        """
        covariates = self.history.panel.covariates.values()
        anomalies = np.zeros((len(self.people), len(covariates)))
        ago = self._ago[self._ago + QUARTER <= self.years]
        spans = list(map(slice, self.steps(-ago - QUARTER), self.steps(-ago)))
        for column, values in enumerate(covariates):
            if len(values) > 1 and len(spans) > 2:
                means = np.array([values[span].mean(axis=0) for span in spans])
                anomalies[:, column] = (means[0] - means.mean(axis=0)) / (means.std(axis=0) + 1e-9)
        return anomalies
