"""The run's one forecaster: three members, weighed and calibrated by their record on the study.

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

Periods after the fifth continue the last growth, halved each time. Days get their share of a week
from each locality's weekday habit over the last 10 weeks.
"""

from collections.abc import Collection, Iterator
from functools import cache, cached_property
from math import ceil

import numpy as np
from scipy.sparse import csr_array

from epiweave.core.adjustments import Adjusted
from epiweave.core.arrays import Floats, Ints
from epiweave.core.contacts import contacts_of
from epiweave.core.panel import Panel
from epiweave.forecast.arrivals import chance_of_arrival, with_arrivals
from epiweave.forecast.dispersion import FIRST_DISPERSION, Dispersion, fit_dispersion
from epiweave.forecast.features import TINY, features_at
from epiweave.forecast.history import HORIZONS, History
from epiweave.forecast.locality_order import in_order_of_ids
from epiweave.forecast.members import MEMBERS, Members, TrainingSample, train_members
from epiweave.forecast.national_growth import NationalGrowth
from epiweave.forecast.samples import PeopleLeft, by_step, draw_samples, extended
from epiweave.forecast.weekdays import weekdays_of
from epiweave.study.forecast import ForecastSettings

SAMPLED_LOCALITIES = 200  # at each past origin
# In periods: the first checkpoint, the past that is trained on, and the record that is judged.
FIRST_CHECKPOINT, TRAINING_PERIODS, RECORD_PERIODS = 8, 420, 56
RECORD_HALF_LIFE = 26
FIRST_WEIGHTS = np.array([0.2, 0.3, 0.5])
# A member whose loss is a tenth above another's loses this many tenths of its weight.
WEIGHT_POWER = 6.0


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
        self._period = self._history.period
        self._earlier, self._agreed = self, -1
        self._training_sample = cache(self._make_training_sample)
        self._members = cache(self._train)
        self._hindcast = cache(self._make_hindcast)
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
        for end, counts in draw_samples(means, spread, weekdays, draws, rng, ends):
            yield end, counts.take(self._rows, axis=1)
            if end == steps:
                return

    def period_futures(
        self, periods: int, draws: int, rng: np.random.Generator, origin: int | None = None
    ) -> Iterator[Floats]:
        """As `futures`, for one period's total after another. It spares drawing the days."""
        origin = self._origin(origin)
        totals = self._means(periods * self._period, origin).sum(axis=1, keepdims=True)
        drawn = draw_samples(totals, self.spread(origin), weekdays_of(totals[:, 0], 1), draws, rng)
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
        """Each member's share of the mean."""
        origin = self._origin(origin)
        if self.falls_back_at(origin):
            return {name: float(name == "trend") for name in MEMBERS}
        means, outcomes, _, recency = self._record(origin)
        # The Tweedie deviance of power 1.5, under which a count weighs as its square root.
        deviance = (np.sqrt(outcomes) - np.sqrt(means)) ** 2 / np.sqrt(means + 0.1)
        losses = np.einsum("mo,o->m", np.nansum(deviance, axis=(2, 3)), recency) + 1
        weights = FIRST_WEIGHTS * (losses.min() / losses) ** WEIGHT_POWER
        return dict(zip(MEMBERS, (weights / weights.sum()).tolist(), strict=True))

    def spread(self, origin: int | None = None) -> Dispersion:
        origin = self._origin(origin)
        if not self._origins(origin, RECORD_PERIODS):
            return FIRST_DISPERSION
        means, *record = self._record(origin)
        return fit_dispersion(self._combined(means, origin), *record)

    def _origin(self, origin: int | None) -> int:
        if origin is not None and not 0 <= origin <= len(self.panel.dates):
            raise ValueError(f"The origin {origin} lies outside the panel.")
        return len(self.panel.dates) if origin is None else int(origin)

    def _means(self, steps: int, origin: int) -> Floats:
        periods = ceil(max(steps, self._horizon) / self._period)
        totals = extended(self._totals(origin), max(periods + 1, HORIZONS))
        factors = weekdays_of(self._history.counts[:origin], self._period).factors
        means = by_step(totals, factors)[:periods].reshape(-1, len(self._rows))
        soon = means[: self._horizon].sum(axis=0)
        means *= with_arrivals(soon, self._arrivals(origin), self._people(origin)) / soon
        possible = np.array([*map(PeopleLeft(self._people(origin)).take, means)])
        means = np.where(possible > 0, possible, TINY**2)  # Sampling divides by them.
        return means.reshape(periods, self._period, -1)[: ceil(steps / self._period)]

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

    def _make_hindcast(self, origin: int) -> Floats:
        if origin <= self._agreed:
            return self._earlier._hindcast(origin)
        training = self._training_sample(origin)
        return self._members(self._checkpoint(origin)).predict(training.features, training.change)

    def _make_training_sample(self, origin: int) -> TrainingSample:
        if origin + HORIZONS * self._period <= self._agreed:
            return self._earlier._training_sample(origin)
        features = features_at(self._history, self._national, origin)
        sample, stands_for = _sample(np.sqrt(features.trend[:, 0]), origin)
        change, outcomes = self._national.fitted(origin), self._history.outcomes(origin, sample)
        return TrainingSample(origin, features.of(sample), stands_for, change, outcomes)


def fit_ensemble(panel: Panel, settings: ForecastSettings) -> Ensemble:
    """The forecaster of a panel, however short or empty. It trains when it is first asked."""
    return Ensemble(panel, settings)


def _sample(sizes: Floats, seed: int) -> tuple[Ints, Floats]:
    """Localities, and how many each stands for, by priority sampling (Duffield et al., 2007)."""
    if len(sizes) <= SAMPLED_LOCALITIES:
        return np.arange(len(sizes)), np.ones(len(sizes))
    priorities = sizes / (1 - np.random.default_rng(seed).random(len(sizes)))
    order = np.argsort(-priorities, kind="stable")
    sample = order[:SAMPLED_LOCALITIES]
    return sample, np.maximum(priorities[order[SAMPLED_LOCALITIES]] / sizes[sample], 1)
