"""From totals by period to the mean of each step, and to random counts around it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import stdtrit

from epiweave.core.arrays import Floats
from epiweave.forecast.dispersion import AHEAD, Dispersion, overdispersion
from epiweave.forecast.history import HORIZONS
from epiweave.forecast.long_range.errors import FarDispersion
from epiweave.forecast.weekdays import Weekdays

LATE_GROWTH_KEPT = 0.5  # from one period to the next, past those that were learnt
LATE_GROWTH_LIMIT = 0.3
MOST_NATIONAL_SPREAD = 1.2
TAIL_FREEDOM = 5  # Student's degrees of freedom, for the nation's log error
# The correlation of the nation's error from one period to the next, and the share of a locality's
# first overdispersion that lasts.
NATIONAL_MEMORY, LASTING = 0.85, 0.5
# In years: for how long the short-range forecast counts after its last period, and for how long
# the nation's long-range error lasts.
FADING_YEARS, FAR_MEMORY_YEARS = 0.12, 1.0


@dataclass(frozen=True)
class Handover:
    """How the periods after the fifth pass from the short-range members to the long-range one.

    Their draws are joined rank by rank, which averages their quantiles, as forecast hubs do.
    """

    far: FarDispersion
    periods_in_year: float

    def kept(self, ahead: Floats | float) -> Floats:
        """The weight of the short range, so many periods ahead."""
        return np.exp(-np.maximum(ahead - HORIZONS, 0) / self.periods_in_year / FADING_YEARS)

    def pooled(self, ahead: Floats | float, near: Any, far: Any) -> Any:
        return far + self.kept(ahead) * (near - far)


def extended(totals: Floats, periods: int) -> Floats:
    """So many periods, from those learnt. Both are by period and locality."""
    growth = np.clip(np.log(totals[-1] / totals[-2]), -LATE_GROWTH_LIMIT, LATE_GROWTH_LIMIT)
    fading = np.cumsum(LATE_GROWTH_KEPT ** np.arange(1, periods - HORIZONS + 1))
    return np.vstack([totals, totals[-1] * np.exp(np.outer(fading, growth))])[:periods]


def by_step(totals: Floats, factors: Floats) -> Floats:
    """By period, step and locality: each total spread along its slope and over the weekdays."""
    period = len(factors)
    slopes = np.gradient(np.log(totals), axis=0)[:, None] / period
    shares = factors * np.exp(slopes * np.arange(period)[:, None])
    return totals[:, None] * shares / shares.sum(axis=1, keepdims=True)


class PeopleLeft:
    """Keeps the cases of a forecast's steps, added up, within each locality's people."""

    def __init__(self, population: Floats) -> None:
        self._left = np.ceil(population)

    def take(self, counts: Floats) -> Floats:
        """As many of the next step's cases as there are people for."""
        counts = np.minimum(counts, self._left)
        self._left = self._left - counts
        return counts


def draw_samples(
    means: Floats,
    spread: Dispersion,
    weekdays: Weekdays,
    draws: int,
    rng: np.random.Generator,
    ends: Collection[int] | None = None,
    handover: Handover | None = None,
) -> Iterator[tuple[int, Floats]]:
    """Counts by draw and locality, stretch after stretch, with the steps gone by at each's end.

    `means` are as `by_step` gives them. A stretch lasts to the next of `ends` or to the end of its
    period, and by default one step. Every multiplier has a mean of 1: the nation's path, each
    locality's own path, and the split of a week among its days. Over five periods need `handover`.
    """
    period, size = means.shape[1:]
    deviations = spread.of_nation(means[0].sum())
    nation = _national_path(deviations, period, weekdays.national, draws, rng, handover)
    levels = _local_paths(means.sum(axis=1), spread, draws, rng, handover)
    for ahead, (steps, level) in enumerate(zip(means, levels, strict=True), start=1):
        total = steps.sum(axis=0)
        gone = (ahead - 1) * period
        firsts = [0, *(t for t in range(1, period) if ends is None or gone + t in ends)]
        shares = np.ones((1, 1, 1))
        if len(firsts) > 1:
            shapes = np.add.reduceat(steps, firsts) / total * period / weekdays.local
            shares = rng.standard_gamma(shapes[:, None], (len(firsts), draws, size)) + 1e-300
            shares /= shares.sum(axis=0)
        for share, (first, end) in zip(shares, pairwise([*firsts, period]), strict=True):
            days = steps[first:end].sum(axis=1) + 1e-300
            shock = days / days.sum() @ [next(nation) for _ in days]
            yield gone + end, rng.poisson(level * share * shock[:, None]).astype(float)


def _local_paths(
    totals: Floats,
    spread: Dispersion,
    draws: int,
    rng: np.random.Generator,
    handover: Handover | None,
) -> Iterator[Floats]:
    """Each period's totals by draw and locality, before the nation's error and chance."""
    size = totals.shape[1]
    lasting, reached, passing = np.ones((draws, size)), np.zeros(size), np.zeros(size)
    for ahead, total in enumerate(totals[:HORIZONS], start=1):
        variance = np.log1p(spread.overdispersion(total, np.array(float(ahead))))
        passing = (1 - LASTING) * variance if ahead == 1 else np.minimum(passing, variance)
        added = np.maximum(variance - passing - reached, 0)
        lasting, reached = lasting * _gamma(np.expm1(added), draws, rng), reached + added
        yield lasting * _gamma(np.expm1(passing), draws, rng) * total
    if handover is None:
        return
    in_year = totals.mean(axis=0) * handover.periods_in_year
    drawn = np.sort(_gamma(overdispersion(handover.far.lasting, in_year), draws, rng), axis=0)
    far = np.take_along_axis(drawn, lasting.argsort(axis=0).argsort(axis=0), axis=0)
    for ahead, total in enumerate(totals[HORIZONS:], start=HORIZONS + 1):
        own = handover.pooled(ahead, np.expm1(passing), overdispersion(handover.far.passing, total))
        yield handover.pooled(ahead, lasting, far) * _gamma(own, draws, rng) * total


def _national_path(
    deviations: Floats,
    period: int,
    daily: float,
    draws: int,
    rng: np.random.Generator,
    handover: Handover | None,
) -> Iterator[Floats]:
    # Evenly spaced scores, dealt out by rank, so that few draws give steady quantiles.
    scores = stdtrit(TAIL_FREEDOM, (np.arange(draws) + 0.5) / draws)
    # They have a normal's mean absolute value. Without an end, their exponential has no mean.
    scores = np.clip(scores * np.sqrt(2 / np.pi) / max(np.abs(scores).mean(), 0.5), -4, 3)
    latent, step = rng.standard_normal(draws), 0
    while True:
        ahead = (step + 0.5) / period + 0.5
        deviation = np.interp(ahead, [0, *AHEAD], [deviations[0] / 3, *deviations])
        deviation = min(deviation * np.sqrt(max(ahead / HORIZONS, 1)), MOST_NATIONAL_SPREAD)
        memory = NATIONAL_MEMORY
        if handover and step >= HORIZONS * period:
            years = 1 / handover.periods_in_year
            far = handover.far.of_nation(np.array(ahead * years))
            deviation = handover.pooled(ahead, deviation, far)
            memory = handover.pooled(ahead, memory, np.exp(-years / FAR_MEMORY_YEARS))
        memory **= 1 / period
        latent = memory * latent + np.sqrt(1 - memory**2) * rng.standard_normal(draws)
        error = deviation * latent + daily * rng.standard_normal(draws)
        shocks = np.exp(np.hypot(deviation, daily) * scores[error.argsort().argsort()])
        yield shocks / shocks.mean()
        step += 1


def _gamma(variance: Floats, draws: int, rng: np.random.Generator) -> Floats:
    variance = np.maximum(variance, 1e-6)
    return rng.standard_gamma(1 / variance, (draws, len(variance))) * variance
