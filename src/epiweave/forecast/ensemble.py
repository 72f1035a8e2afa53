"""The run's one forecaster: four members, weighed and calibrated by their record on the study.

The members are retrained at checkpoints that depend on nothing but the number of steps before them.
So the forecast from a past origin is the one that would have been made then, and many origins share
the work.

Checkpoints come every 4 periods, and more rarely in a long study. Each trains on a seeded sample
of 200 localities at each past origin. The weights start at 0.2, 0.3 and 0.5, and move with each
member's errors over the last 56 periods. The intervals are fitted to the ensemble's errors over
the same periods: one that all localities share, and a negative-binomial one of each one's own.

The damped trend's growth fades by 30% a period. The endemic-epidemic member takes the nation's
total from a ridge regression on its growth and, after a year, on the same season of earlier years.
It shares that out by seven sources, with pooled weights: own cases at four ranges of time, cases
that arrive by the study's links or by gravity, the surroundings' incidence, and population.

After a year of counts, the long-range member joins those three from the sixth week on, with a
weight for each period that follows the same errors. After the fifth period they fade into it
(`Handover`). Days get their share of a week from each locality's habit over the last 10 weeks.
"""

from collections.abc import Collection, Iterator
from functools import cache, cached_property
from math import ceil

import numpy as np
from scipy.sparse import csr_array

from epiweave.core.adjustments import Adjusted
from epiweave.core.arrays import Floats
from epiweave.core.contacts import contacts_of
from epiweave.core.notices import Notice
from epiweave.core.panel import Panel
from epiweave.forecast.arrivals import chance_of_arrival, with_arrivals
from epiweave.forecast.dispersion import AHEAD, FIRST_DISPERSION, Dispersion, fit_dispersion
from epiweave.forecast.features import TINY, features_at
from epiweave.forecast.history import HORIZONS, History, sample_of
from epiweave.forecast.locality_order import in_order_of_ids
from epiweave.forecast.long_range.member import LongRange
from epiweave.forecast.members import MEMBERS, Members, TrainingSample, train_members
from epiweave.forecast.national_growth import NationalGrowth
from epiweave.forecast.samples import Handover, PeopleLeft, by_step, draw_samples, extended
from epiweave.forecast.weekdays import weekdays_of
from epiweave.study.forecast import ForecastSettings

# In periods: the first checkpoint, the past that is trained on, and the record that is judged.
FIRST_CHECKPOINT, TRAINING_PERIODS, RECORD_PERIODS = 8, 420, 56
RECORD_HALF_LIFE = 26
FIRST_WEIGHTS = np.array([0.2, 0.3, 0.5])
# A member whose loss is a tenth above another's loses this many tenths of its weight.
WEIGHT_POWER = 6.0
# In years ahead: from when the long-range member has a say, and when, with equal losses, it has as
# much as the others. In the first five weeks it made lists no better, and influenza's worse.
LONG_RANGE_FROM, EVEN_AT = 0.1, 0.25
# A warning is due if it takes so many times, either way, to hold nine in ten national totals.
FAR_OFF, NINE_IN_TEN = 2.5, 1.645


class Ensemble:
    """An `origin` is a number of steps of the panel, by default all. Only those are then used."""

    converged = True
    """No member has a search that can fail."""

    def __init__(self, panel: Panel, settings: ForecastSettings) -> None:
        self.panel, self.settings = panel, settings
        self.reported = panel
        """Differs from `panel` where a nowcast has completed the last counts."""
        ordered, self._rows = in_order_of_ids(panel)
        self._history = History(ordered)
        self._national = NationalGrowth(self._history)
        self._long_range = LongRange(self._history)
        self._period = self._history.period
        self._earlier, self._agreed = self, -1
        self._training_sample = cache(self._make_training_sample)
        self._members = cache(self._train)
        self._hindcast = cache(self._make_hindcast)
        self._long_hindcast = cache(self._make_long_hindcast)
        self._totals = cache(self._make_totals)
        self._arrivals = cache(self._make_arrivals)
        self._contacts = cache(self._make_contacts)

    @cached_property
    def adjusted(self) -> Adjusted:
        """The counts that it starts from."""
        own = self._history.adjusted
        grids = (grid.take(self._rows, axis=1) for grid in (own.counts, own.steady, own.changes))
        return Adjusted(self.panel, *grids)

    @property
    def fell_back(self) -> bool:
        """Whether the past is too short to learn from, so that the damped trend speaks alone."""
        return self.falls_back_at(len(self.panel.dates))

    def falls_back_at(self, origin: int) -> bool:
        checkpoint = self._checkpoint(origin)
        return not self._history.counts[: max(checkpoint - self._period, 0)].any()

    def expected(self, steps: int, origin: int | None = None) -> Floats:
        """The mean count, by step ahead and locality."""
        means = self._means(steps, self._origin(origin))
        return means.reshape(-1, means.shape[-1])[:steps].take(self._rows, axis=1)

    def arrivals(self, origin: int | None = None) -> Floats:
        """By locality, the chance of a case within `forecast.days`; NaN where it has cases now."""
        return self._arrivals(self._origin(origin))[self._rows]

    def contacts(self, origin: int | None = None) -> csr_array:
        """By target and source: how much the localities meet."""
        since = self.panel.links_since(max(self._origin(origin) - 1, 0))
        return self._contacts(since)[self._rows][:, self._rows]

    def futures(
        self, steps: int, draws: int, rng: np.random.Generator, origin: int | None = None
    ) -> Iterator[Floats]:
        """Random counts around `expected`, by draw and locality, for one step after another."""
        return (counts for _, counts in self.stretches(range(1, steps + 1), draws, rng, origin))

    def stretches(
        self, ends: Collection[int], draws: int, rng: np.random.Generator, origin: int | None = None
    ) -> Iterator[tuple[int, Floats]]:
        """As `draw_samples`, up to the last of `ends`. It spares drawing the days between them."""
        left = PeopleLeft(self._people(self._origin(origin))[self._rows])
        for end, counts in self._stretches(ends, draws, rng, origin):
            yield end, left.take(counts)

    def _stretches(
        self, ends: Collection[int], draws: int, rng: np.random.Generator, origin: int | None
    ) -> Iterator[tuple[int, Floats]]:
        origin, steps = self._origin(origin), max(ends, default=0)
        weekdays = weekdays_of(self._history.counts[:origin], self._period)
        means, spread = self._means(steps, origin), self.spread(origin)
        handover = self._handover(len(means), origin)
        for end, counts in draw_samples(means, spread, weekdays, draws, rng, ends, handover):
            yield end, counts.take(self._rows, axis=1)
            if end == steps:
                return

    def period_futures(
        self, periods: int, draws: int, rng: np.random.Generator, origin: int | None = None
    ) -> Iterator[Floats]:
        """As `futures`, for one period's total after another. It spares drawing the days."""
        origin = self._origin(origin)
        totals = self._means(periods * self._period, origin).sum(axis=1, keepdims=True)
        weekdays, handover = weekdays_of(totals[:, 0], 1), self._handover(periods, origin)
        drawn = draw_samples(totals, self.spread(origin), weekdays, draws, rng, None, handover)
        left = PeopleLeft(self._people(origin))
        return (left.take(counts)[:, self._rows] for _, counts in drawn)

    def revised(self, panel: Panel) -> "Ensemble":
        """`fit_ensemble` of other counts for the same localities, first date and covariates.

        What this one has learnt before the first count that differs is not learnt again.
        """
        revised = Ensemble(panel, self.settings)
        old, new = self.panel.counts[: len(panel.dates)], panel.counts[: len(self.panel.dates)]
        same = ((old == new) | (np.isnan(old) & np.isnan(new))).all(axis=1)
        revised._earlier, revised._agreed = self, int(np.cumprod(same).sum())
        return revised

    def weights(self, origin: int | None = None) -> dict[str, float]:
        """Each short-range member's share of their mean."""
        origin = self._origin(origin)
        if self.falls_back_at(origin):
            return {name: float(name == "trend") for name in MEMBERS}
        means, outcomes, _, recency = self._record(origin)
        losses = _losses(means, outcomes, recency).sum(axis=1) + 1
        weights = FIRST_WEIGHTS * (losses.min() / losses) ** WEIGHT_POWER
        return dict(zip(MEMBERS, (weights / weights.sum()).tolist(), strict=True))

    def long_range_weights(self, origin: int | None = None) -> Floats:
        """The long-range member's share of the mean in each of the first five periods."""
        origin = self._origin(origin)
        years = AHEAD * self._period / self._history.year
        if years[-1] < LONG_RANGE_FROM or origin < self._history.year or self.falls_back_at(origin):
            return np.zeros(HORIZONS)
        means, outcomes, _, recency = self._record(origin)
        both = np.stack([self._combined(means, origin), self._long_record(origin)])
        short, long = _losses(both, outcomes, recency) + 1
        odds = (
            np.where(years < LONG_RANGE_FROM, 0, years / EVEN_AT) * (short / long) ** WEIGHT_POWER
        )
        return odds / (1 + odds)

    def beyond_past(self, steps: int) -> list[Notice]:
        """Warn if, after a year to learn from, a forecast so far ahead was not tried twice."""
        known, calendar = len(self.panel.dates), self.panel.calendar
        if steps <= HORIZONS * self._period or known >= self._history.year + 2 * steps:
            return []
        spans = {"ahead": calendar.length(steps), "past": calendar.length(known)}
        return [Notice("beyond_past", spans)]

    def long_range_warnings(self, steps: int) -> list[Notice]:
        """`beyond_past`; or else that the nation's total so far ahead has often been far off."""
        handover = self._handover(ceil(steps / self._period), len(self.panel.dates))
        if handover is None or self.beyond_past(steps):
            return self.beyond_past(steps)
        times = np.exp(NINE_IN_TEN * handover.far.of_nation(np.array(steps / self._history.year)))
        return [Notice("far_total_unsure", {"times": float(times)})] if times >= FAR_OFF else []

    def spread(self, origin: int | None = None) -> Dispersion:
        origin = self._origin(origin)
        if not self._origins(origin, RECORD_PERIODS):
            return FIRST_DISPERSION
        means, *record = self._record(origin)
        means, weights = self._combined(means, origin), self.long_range_weights(origin)
        if weights.any():
            means = means + weights * (self._long_record(origin) - means)
        return fit_dispersion(means, *record)

    def _origin(self, origin: int | None) -> int:
        if origin is not None and not 0 <= origin <= len(self.panel.dates):
            raise ValueError(f"The origin {origin} lies outside the panel.")
        return len(self.panel.dates) if origin is None else int(origin)

    def _means(self, steps: int, origin: int) -> Floats:
        periods = ceil(max(steps, self._horizon) / self._period)
        totals = extended(self._totals(origin), max(periods + 1, HORIZONS))
        if handover := self._handover(periods, origin):
            ahead = np.arange(1.0, len(totals) + 1)
            far = self._long_range.totals(origin, len(totals))
            far *= handover.far.mean_over_median(ahead / handover.periods_in_year)[:, None]
            totals = handover.pooled(ahead[:, None], totals, far)
        factors = weekdays_of(self._history.counts[:origin], self._period).factors
        means = by_step(totals, factors)[:periods].reshape(-1, len(self._rows))
        soon = means[: self._horizon].sum(axis=0)
        raised = with_arrivals(soon, self._arrivals(origin), self._people(origin)) / soon
        means[: max(self._horizon, HORIZONS * self._period)] *= raised
        possible = np.array([*map(PeopleLeft(self._people(origin)).take, means)])
        means = np.where(possible > 0, possible, TINY**2)  # Sampling divides by them.
        return means.reshape(periods, self._period, -1)[: ceil(steps / self._period)]

    def _handover(self, periods: int, origin: int) -> Handover | None:
        if periods <= HORIZONS:
            return None
        return Handover(self._long_range.spread(origin), self._history.year / self._period)

    @property
    def _horizon(self) -> int:
        return self.panel.calendar.steps_covering(self.settings.days)

    def _people(self, origin: int) -> Floats:
        return self._history.panel.population_at(max(origin - 1, 0))

    def _make_arrivals(self, origin: int) -> Floats:
        contacts = self._contacts(self.panel.links_since(max(origin - 1, 0)))
        return chance_of_arrival(self._history.adjusted.until(origin), contacts, self._horizon)

    def _make_contacts(self, since: int) -> csr_array:
        return contacts_of(self._history.panel.during(slice(since + 1)))

    def _make_totals(self, origin: int) -> Floats:
        features = features_at(self._history, self._national, origin)
        members = self._members(self._checkpoint(origin))
        totals = self._combined(members.predict(features, self._national.fitted(origin)), origin)
        if (weights := self.long_range_weights(origin)).any():
            totals += weights * (self._long_range.totals(origin, HORIZONS).T - totals)
        return totals.T + self._history.after_towers(origin)

    def _combined(self, means: Floats, origin: int) -> Floats:
        return np.einsum("m,m...->...", list(self.weights(origin).values()), means)

    def _checkpoint(self, origin: int) -> int:
        """The latest step at which the members were trained. They grow rarer as the past grows."""
        periods = origin // self._period
        gap = 4 if periods < 40 else 8 if periods < 256 else 32
        return 0 if periods < FIRST_CHECKPOINT else periods // gap * gap * self._period

    def _origins(self, origin: int, periods: int) -> range:
        """The origins of the examples whose first outcome is known, twice a week in daily data."""
        stride = ceil(self._period / 2)
        first = max(origin - periods * self._period, self._period)
        return range(ceil(first / stride) * stride, origin - self._period + 1, stride)

    def _train(self, checkpoint: int) -> Members:
        if checkpoint <= self._agreed:
            return self._earlier._members(checkpoint)
        origins = self._origins(checkpoint, TRAINING_PERIODS)
        samples = [self._training_sample(each) for each in origins]
        return train_members(samples, checkpoint, self._period)

    def _record(self, origin: int) -> tuple[Floats, Floats, Floats, Floats]:
        """The members' past forecasts, what followed, the sampling weights and each's recency."""
        origins = self._origins(origin, RECORD_PERIODS)
        samples = [self._training_sample(each) for each in origins]
        return (
            np.stack([self._hindcast(each) for each in origins], axis=1),
            np.stack([each.known(origin, self._period) for each in samples]),
            np.stack([each.stands_for for each in samples]),
            0.5 ** ((origin - np.array(origins)) / self._period / RECORD_HALF_LIFE),
        )

    def _long_record(self, origin: int) -> Floats:
        return np.stack([*map(self._long_hindcast, self._origins(origin, RECORD_PERIODS))])

    def _make_long_hindcast(self, origin: int) -> Floats:
        if origin <= self._agreed:
            return self._earlier._long_hindcast(origin)
        return self._long_range.totals(origin, HORIZONS).T[self._training_sample(origin).rows]

    def _make_hindcast(self, origin: int) -> Floats:
        if origin <= self._agreed:
            return self._earlier._hindcast(origin)
        training = self._training_sample(origin)
        return self._members(self._checkpoint(origin)).predict(training.features, training.change)

    def _make_training_sample(self, origin: int) -> TrainingSample:
        if origin + HORIZONS * self._period <= self._agreed:
            return self._earlier._training_sample(origin)
        features = features_at(self._history, self._national, origin)
        sample, stands_for = sample_of(np.sqrt(features.trend[:, 0]), origin)
        change, outcomes = self._national.fitted(origin), self._history.outcomes(origin, sample)
        return TrainingSample(origin, features.of(sample), stands_for, change, outcomes, sample)


def fit_ensemble(panel: Panel, settings: ForecastSettings) -> Ensemble:
    """The forecaster of a panel, however short or empty. It trains when it is first asked."""
    return Ensemble(panel, settings)


def _losses(means: Floats, outcomes: Floats, recency: Floats) -> Floats:
    """By member and period ahead: the Tweedie deviance of power 1.5, over origins and localities.

    Under it a count weighs as its square root.
    """
    deviance = (np.sqrt(outcomes) - np.sqrt(means)) ** 2 / np.sqrt(means + 0.1)
    return np.einsum("moh,o->mh", np.nansum(deviance, axis=2), recency)
