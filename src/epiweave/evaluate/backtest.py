"""A rolling backtest: forecast from each origin with the past alone, and score what followed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import ceil

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError
from epiweave.core.panel import Panel
from epiweave.evaluate.origins import score
from epiweave.evaluate.scores import SUMS, CountForecast
from epiweave.forecast.ensemble import fit_ensemble
from epiweave.study.forecast import ForecastSettings


def backtest(
    panel: Panel,
    settings: ForecastSettings,
    every: int,
    seed: int,
    counts_before: Callable[[int], Floats] | None = None,
) -> pd.DataFrame:
    """A row for each origin, horizon and scale. Origins lie `every` so many steps apart.

    `counts_before` gives the counts as they were cleaned at an origin, if `panel`'s were cleaned
    with hindsight. `wis` and `baseline_wis` are sums over `counts` known counts, of which
    `pit_inside` had a randomised PIT in the central 90%. An origin before any case has no rows.
    """
    calendar, whole = panel.calendar, fit_ensemble(panel, settings)
    steps, week = calendar.steps_covering(settings.days), calendar.steps_in_week
    needed = settings.memory + week

    def forecast(known: Panel) -> Iterator[CountForecast]:
        origin = len(known.dates)
        past = replace(known, counts=counts_before(origin)) if counts_before else known
        if np.nansum(past.counts):
            rng, tie_breaker = np.random.default_rng([seed, origin]).spawn(2)
            samples = whole.revised(past).futures(steps, settings.draws, rng)
            yield CountForecast(samples, past.counts, week, tie_breaker)

    origins = range(ceil(needed / every) * every, len(panel.dates) - steps + 1, every)
    rows = score(panel, origins, steps, forecast)
    if not rows:
        raise InputError(
            f"No backtest is possible in {len(panel.dates)} time steps. An origin, every {every}, "
            f"needs {needed} with cases before it and {steps} "
            "after. Lower `forecast.memory`, `forecast.days` or `--every`."
        )
    table = pd.DataFrame(rows)
    table = table.assign(horizon=table["ahead"].map(calendar.days_in), converged=whole.converged)
    return table[["origin", "horizon", "scale", *SUMS, "converged"]]


def summarise(scores: pd.DataFrame) -> pd.DataFrame:
    """For each scale: the score relative to the baseline's, and the PIT's central share."""
    totals = scores.groupby("scale")[SUMS].sum()
    by_origin = scores.groupby(["scale", "origin"])[SUMS].sum()
    is_won = by_origin["wis"] < by_origin["baseline_wis"]
    table = pd.DataFrame(
        {
            "origins": by_origin.groupby("scale").size(),
            "origins_won": is_won.groupby("scale").sum(),
            "not_converged": scores[~scores["converged"]].groupby("scale")["origin"].nunique(),
            "relative_wis": totals["wis"] / totals["baseline_wis"],
            "pit_inside_90": totals["pit_inside"] / totals["counts"],
        }
    )
    return table.fillna({"not_converged": 0}).astype({"not_converged": int})
