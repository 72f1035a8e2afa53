"""The forecast by age group: each locality's cases, split as its groups' have lately been.

A group's share is the nation's of the last weeks, adjusted for the locality's people and for how
its own cases have differed over the longer past. The constants were chosen on the first half
of Berlin's norovirus.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.panel import Panel
from epiweave.forecast.quantiles import QUANTILES, Forecast, forecast_from, quantiles_of

if TYPE_CHECKING:
    from epiweave.forecast import Ensemble

NATIONAL_HALF_LIFE, LOCAL_HALF_LIFE, JUDGED = 1, 52, 52  # periods
NATIONAL_PRIOR, LOCAL_PRIOR = 30, 20  # cases
LEAST_CLUMPING, MOST_CLUMPING = 1e-3, 0.5


def group_shares(panel: Panel) -> Floats:
    """By locality and group: the share of the locality's next cases."""
    counts = _counts(panel)
    age = np.arange(len(counts))[::-1] / panel.calendar.steps_in_week
    recent, long = (
        np.tensordot(0.5 ** (age / half), counts, 1)
        for half in (NATIONAL_HALF_LIFE, LOCAL_HALF_LIFE)
    )
    people = panel.people()[-1] + 1e-9
    nation = people.sum(axis=0)
    usual = _shares(long.sum(axis=0) + _shares(nation))
    lately = recent.sum(axis=0) + NATIONAL_PRIOR * usual
    expected = long.sum(axis=1, keepdims=True) * _shares(people / nation * usual)
    return _shares(people / nation * lately * (long + LOCAL_PRIOR) / (expected + LOCAL_PRIOR))


def clumping(panel: Panel, shares: Floats) -> float:
    """The correlation between two cases' groups at one date and locality, by moments."""
    counts = _counts(panel)[-JUDGED * panel.calendar.steps_in_week :]
    totals = counts.sum(axis=2)
    pairs, by_chance = totals * (totals - 1), np.sum(shares**2, axis=1)
    alike = np.sum(counts * (counts - 1), axis=2)
    # Each cell weighs as its cases, not as its pairs, so that the largest does not decide alone.
    weights = 1 / np.maximum(totals, 1)
    room = np.sum(weights * pairs * (1 - by_chance))
    excess = np.sum(weights * (alike - pairs * by_chance)) / (room + 1)
    return float(np.clip(excess, LEAST_CLUMPING, MOST_CLUMPING))


def group_samples(forecaster: "Ensemble", steps: int, draws: int, seed: int) -> Iterator[Floats]:
    """Counts by draw, locality and group. They add up to the forecaster's own, at this seed."""
    shares = group_shares(forecaster.reported)
    shapes = shares * (1 / clumping(forecaster.reported, shares) - 1)
    rng = np.random.default_rng([seed, 1])
    for totals in forecaster.futures(steps, draws, np.random.default_rng(seed)):
        drawn = rng.standard_gamma(shapes, (draws, *shapes.shape)) + 1e-300
        yield rng.multinomial(totals.astype(np.int64), _shares(drawn)).astype(float)


def forecast_with_groups(forecaster: "Ensemble", days: int, draws: int, seed: int) -> Forecast:
    forecast, panel = forecast_from(forecaster, days, draws, seed), forecaster.reported
    if not panel.groups:
        return forecast
    steps = panel.calendar.steps_covering(days)

    def with_nation(counts: Floats) -> Floats:
        return np.concatenate([counts, counts.sum(axis=1, keepdims=True)], axis=1)

    samples = group_samples(forecaster, steps, draws, seed)
    quantiles = np.stack([quantiles_of(with_nation(counts)) for counts in samples], axis=-1)
    mean = with_nation(forecaster.expected(steps)[:, :, None] * group_shares(panel))
    ahead = panel.calendar.dates_after(panel.dates[-1], steps)
    keys = {"locality": [*panel.ids, ""], "group": panel.groups.labels, "date": ahead}
    table = pd.MultiIndex.from_product([*keys.values()], names=[*keys]).to_frame(index=False)
    table = table.assign(
        horizon=(table["date"] - panel.dates[-1]).dt.days,
        mean=np.moveaxis(mean, 0, -1).ravel(),
        **dict(zip(QUANTILES, quantiles.reshape(len(QUANTILES), -1).astype(np.int64), strict=True)),
    )
    return replace(forecast, groups=table)


def _counts(panel: Panel) -> Floats:
    assert panel.groups
    return np.nan_to_num(panel.groups.counts)


def _shares(values: Floats) -> Floats:
    return values / values.sum(axis=-1, keepdims=True)
