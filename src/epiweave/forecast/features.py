"""What the members know of each locality at an origin."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from epiweave.core.arrays import Floats, Ints
from epiweave.forecast.history import HORIZONS, History
from epiweave.forecast.national_growth import (
    LATEST_DAYS,
    PSEUDO_COUNT,
    NationalGrowth,
    damped,
    limit_growth,
)

RECENT_PERIODS, MEDIUM_PERIODS, LONG_PERIODS = 4, 12, 104
# A locality's own growth counts as much as its surroundings' at this many cases, up to a limit.
GROWTH_CASES, OWN_GROWTH, REGIONAL_GROWTH = 60, 0.35, 0.6
# The share of a level that comes from each source, before any is learnt.
FIRST_SHARES = np.array([0.62, 0.24, 0.05, 0.02, 0.04, 0.02, 0.01])
# Between waves, stray cases still come: this share of the long-run mean, up to a limit.
SPORADIC_SHARE, MOST_SPORADIC_CASES = 0.02, 0.4
TINY = 1e-6


@dataclass(frozen=True)
class Features:
    """Each array has a row for each locality."""

    sources: Floats
    """Where the next cases may arise. Each column shares out the nation's last period."""
    trend: Floats
    """The damped trend's cases, by period ahead."""
    trend_change: Floats
    """The nation's log change in `trend`."""
    predictors: Floats
    season: Floats
    """The log change that followed this date in earlier years, by period ahead."""

    def of(self, localities: Ints) -> Self:
        return type(self)(*(getattr(self, each.name)[localities] for each in fields(self)))


def features_at(history: History, national: NationalGrowth, origin: int) -> Features:
    period, people = history.period, history.population_at(origin)
    people = people / people.sum()
    totals = history.totals(origin, RECENT_PERIODS)
    last, recent = totals[0], (0.5 * totals[1] + 0.3 * totals[2] + 0.2 * totals[3])
    medium, long = (history.mean(origin, n * period) for n in (MEDIUM_PERIODS, LONG_PERIODS))
    lately = 0.6 * last + 0.4 * recent
    around = (history.region @ np.column_stack([*totals, people])).T
    regional = (0.6 * around[0] + 0.4 * around[1]) / (around[-1] + TINY) * people
    arriving = history.near(origin) @ lately
    sources = np.column_stack([last, recent, medium, long, arriving, regional, people])
    # An empty source falls back on the longer past, and that on the population.
    sources = sources + TINY * (medium + TINY * (long + TINY * people))[:, None]
    cases = _national_level(*(float(each.sum()) for each in (last, lately, long)))
    sources *= cases / sources.sum(axis=0)
    level = np.einsum("ij,j->i", sources, FIRST_SHARES)

    nation = totals.sum(axis=1) + TINY
    own, surrounding = _lead(totals, nation), _lead(around[:-1], nation)
    lead = REGIONAL_GROWTH * surrounding
    lead = lead + OWN_GROWTH * (own - lead * lately / (lately + GROWTH_CASES))
    growth = national.recent_growth[origin] @ national.trend
    path = level[:, None] * np.exp(damped(limit_growth(lead)))
    trend = path * cases / path.sum(axis=0) * np.exp(damped(growth))

    def relative(values: Floats) -> Floats:
        return np.log((values + 0.5) / (level + 0.5))

    latest = min(LATEST_DAYS, period)
    predictors = [
        np.log(level),
        np.log(level / people / cases),
        np.log(people),
        *(relative(each) for each in totals),
        *np.log(sources[:, 2:6].T / level),
        relative(medium),
        own,
        surrounding,
        _lead(totals[1:], nation[1:]),
        np.log((around[0] + 1) / (around[1] + 1)),
    ]
    if period > 1:
        now, before = (history.mean(max(origin - back, 0), latest) for back in (0, period))
        predictors += [relative(now), np.log((now + 5) / (before + 5))]
        predictors += [np.log((history.region @ now + 5) / (history.region @ before + 5))]
        predictors += [
            history.counts[max(origin - period, 0) : origin].max(axis=0, initial=0) / (last + 1)
        ]
    for values in history.panel.covariates.values():
        predictors += [
            values[np.clip(origin - back, 0, len(values) - 1)] for back in (1, 1 + 3 * period)
        ]
    predictors += [np.log(level / people), national.excess[origin]]
    return Features(
        sources,
        trend,
        np.broadcast_to(damped(growth), trend.shape),
        np.column_stack(np.broadcast_arrays(*predictors)),
        np.broadcast_to(national.season[origin], (len(level), HORIZONS)),
    )


def _national_level(last: float, lately: float, long: float) -> float:
    """The nation's level. A few cases say little, so it then leans on the earlier periods."""
    trust = (last + 1) / (last + 1 + PSEUDO_COUNT)
    sporadic = min(SPORADIC_SHARE * long, MOST_SPORADIC_CASES)
    return trust * last + (1 - trust) * (min(0.6 * lately, last + 1) + sporadic) + TINY


def _lead(totals: Floats, nation: Floats) -> Floats:
    """By how much the log growth exceeds the nation's, shrunk where cases are few."""
    prior = GROWTH_CASES / 2
    scaled = totals[:3] * (nation[:3].mean() / nation[:3, None]) + prior
    return 0.6 * np.log(scaled[0] / scaled[1]) + 0.3 * np.log(scaled[1] / scaled[2])
