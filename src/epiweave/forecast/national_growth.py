"""The nation's growth in the periods ahead: a damped trend, and a regression around it."""

import numpy as np

from epiweave.core.arrays import Floats, Ints
from epiweave.forecast.history import HORIZONS, History

PSEUDO_COUNT = 5  # added to a national count, so that a ratio of small ones stays near 1
# The fastest waves break soonest, so a period's log growth is damped to stay within this.
GROWTH_LIMIT = 0.7
GROWTH_KEPT = 0.7  # from one period to the next
LATEST_DAYS = 3
# Of the last period's growth, that of the one before, and the latest days' change of pace.
TREND_DAILY, TREND_OTHER = (1.2, -0.2, 0.9), (0.85, 0.1, 0.0)
# How many periods of evidence the trend's coefficients are worth, in a typical epidemic.
TREND_EVIDENCE = 6.0
SEASON_EVIDENCE = 2.0
LEVEL_EVIDENCE = 10.0
SEASON_YEARS = 6
SEASON_BLUR_YEARS = 0.04
TELLING_CASES, FEW_CASES = 50, 20
# A few cases may take off, so their log mean gains this much on the median with each period.
TAKE_OFF = 0.15
# A wave that nears the height of earlier years' is running out of susceptibles: its rise loses this
# share for each unit of `nearness`. This and the next hold until the study's past corrects them.
DEPLETION = 0.45
# In logs, the level over that height, and the `nearness` there. Far above it, it was no bound.
OVER_PEAK, NEARNESS = (-1, 0, 0.5, 1), (-0.5, 0.5, 0.5, 0)
# The share of earlier years' `holidays` that comes again, and the periods around them that count.
HOLIDAYS_KEPT, HOLIDAY_PERIODS, HOLIDAY_CASES = 0.6, 3, 200


def damped(growth: Floats) -> Floats:
    """The log change up to each period ahead, on a new last axis, from a period's log growth."""
    return np.multiply.outer(growth, np.cumsum(GROWTH_KEPT ** np.arange(1, HORIZONS + 1)))


def small_count_weight(cases: float) -> float:
    """From 1 for a nation with no case in a period, to 0 for one with many."""
    return 1 / (1 + (cases / FEW_CASES) ** 2)


def limit_growth(growth: Floats) -> Floats:
    return GROWTH_LIMIT * np.tanh(growth / GROWTH_LIMIT)


class NationalGrowth:
    """Each array has a row for each origin, made from the counts before that origin."""

    def __init__(self, history: History) -> None:
        period, origins = history.period, np.arange(len(history.counts) + 1)
        self._period = period
        self._cases = history.national(origins, period)
        self._level = np.log(self._cases + PSEUDO_COUNT)
        last = self._change(history, origins, period)
        latest = self._change(history, origins, min(LATEST_DAYS, period))
        self.recent_growth = np.column_stack(
            [
                limit_growth(last),
                limit_growth(self._change(history, origins - period, period)),
                limit_growth(latest - last),
            ]
        )
        self.trend = np.array(TREND_DAILY if period > 1 else TREND_OTHER)
        self.season, self.excess = self._seasons(history)
        self.nearness = self._nearness_to_peak(history)
        self.holidays = self._holidays(history)

    def fitted(self, origin: int) -> Floats:
        """The log change up to each period ahead, by ridge regression on the earlier origins."""
        medians = np.array([self._regress(origin, ahead) for ahead in range(HORIZONS)])
        return medians + TAKE_OFF * np.arange(HORIZONS) * small_count_weight(self._cases[origin])

    def _regress(self, origin: int, ahead: int) -> float:
        steps = (ahead + 1) * self._period
        rows = np.append(np.arange(3 * self._period, origin - steps + 1), origin)
        recent_growth = damped(self.recent_growth[rows])[..., ahead]
        trend, earlier = np.einsum("ij,j->i", recent_growth, self.trend), rows[:-1]
        spent, holidays = np.maximum(trend, 0) * self.nearness[rows], self.holidays[rows, ahead]
        seasons = self.season[rows, ahead], holidays
        terms = np.column_stack([recent_growth, spent, *seasons, self.excess[rows]])
        trend += HOLIDAYS_KEPT * holidays - DEPLETION * spent
        errors = self._level[earlier + steps] - self._level[earlier] - trend[:-1]
        # Origins weigh as the root of their cases, and add up to the periods that had many.
        cases = self._cases[earlier]
        periods = np.sum(cases / (cases + TELLING_CASES)) / self._period
        weights = periods * np.sqrt(cases) / max(np.sqrt(cases).sum(), 1e-9)
        scale = damped(np.ones(1))[0, ahead] ** 2
        ridge = np.diag(
            [TREND_EVIDENCE * scale] * 4 + [SEASON_EVIDENCE * scale] * 2 + [LEVEL_EVIDENCE]
        )
        gram = np.einsum("i,ij,ik->jk", weights, terms[:-1], terms[:-1]) + ridge
        departure = np.linalg.solve(gram, np.einsum("i,ij,i->j", weights, terms[:-1], errors))
        return float(trend[-1] + terms[-1] @ departure)

    def _change(self, history: History, ends: Ints, steps: int) -> Floats:
        """The log growth of the last `steps` over the same steps of the period before."""
        now, before = (history.national(ends - back, steps) for back in (0, self._period))
        change = np.log((now + PSEUDO_COUNT) / (before + PSEUDO_COUNT))
        return np.where(ends >= 2 * self._period, change, 0)

    def _nearness_to_peak(self, history: History) -> Floats:
        """The level against the highest until half a year ago. It is 0 in the first year."""
        origins = np.arange(len(self._level))
        highest = np.maximum.accumulate(self._level)[np.maximum(origins - int(history.year / 2), 0)]
        nearness = np.interp(self._level - highest, OVER_PEAK, NEARNESS)
        return np.where(origins >= history.year, nearness, 0)

    def _holidays(self, history: History) -> Floats:
        """By period ahead: how the trend erred at this date in earlier years, and not around it.

        Holidays move reports and contacts alike each year, whenever the wave comes.
        """
        origins = np.arange(len(self._level))
        found, evidence = np.zeros((len(origins), HORIZONS)), np.full((len(origins), 1), 0.5)
        later = np.minimum(origins[:, None] + self._period * (1 + np.arange(HORIZONS)), origins[-1])
        errors = self._level[later] - self._level[:, None] - damped(self.recent_growth @ self.trend)
        around = self._period * np.arange(-HOLIDAY_PERIODS, HOLIDAY_PERIODS + 1)
        for year in range(1, SEASON_YEARS + 1):
            then = origins - self._period * round(year * history.year / self._period)
            seen = then + around[0] >= 3 * self._period
            then = then[seen]
            weights = (self._cases[then] / (self._cases[then] + HOLIDAY_CASES))[:, None]
            found[seen] += weights * (errors[then] - errors[then[:, None] + around].mean(axis=1))
            evidence[seen] += weights
        return found / evidence

    def _seasons(self, history: History) -> tuple[Floats, Floats]:
        """The change that followed this date in earlier years, and today's level over theirs."""
        origins = np.arange(len(self._level))
        blur = int(SEASON_BLUR_YEARS * history.year / self._period)
        shifts = np.arange(-blur, blur + 1)
        usual, years = np.zeros((len(origins), HORIZONS + 1)), np.zeros(len(origins))
        for year in range(1, SEASON_YEARS + 1):
            then = origins - round(year * history.year)
            seen = then - blur * self._period >= self._period
            years += seen
            for shift in shifts:
                steps = then[seen, None] + self._period * (shift + np.arange(HORIZONS + 1))
                usual[seen] += self._level[steps] * (blur + 1 - abs(shift)) / (blur + 1) ** 2
        usual /= np.maximum(years, 1)[:, None]
        return usual[:, 1:] - usual[:, :1], np.where(years > 0, self._level - usual[:, 0], 0)
