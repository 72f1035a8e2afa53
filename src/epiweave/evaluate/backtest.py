"""Forecasts from past origins, each with the past alone: the backtest, and a run's own record."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError
from epiweave.core.notices import Notice
from epiweave.core.panel import Panel
from epiweave.evaluate.origins import score
from epiweave.evaluate.scores import SCALES, SUMS, CountForecast, totals_of
from epiweave.forecast.ensemble import Ensemble, fit_ensemble
from epiweave.forecast.quantiles import QUANTILES
from epiweave.study.forecast import ForecastSettings

MOST_ORIGINS, DRAWS = 12, 100
# Fewer origins than this can neither convict nor acquit a forecaster.
LEAST_ORIGINS = 3
LEAST_COVERAGE = 0.75
COLUMNS = ["origin", "date", "horizon", "observed", *QUANTILES]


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


@dataclass(frozen=True)
class Record:
    national: pd.DataFrame
    """Each past forecast of the nation's total in a period, dated by the period's last step."""
    summary: dict[str, Any]
    """`origins`, and for each scale with a score its `relative_wis` and `coverage_90`."""

    @property
    def notices(self) -> list[Notice]:
        if self.summary["origins"] < LEAST_ORIGINS:
            return [Notice("forecast_untested")]
        notices = []
        for scale in (scale for scale in SCALES if scale in self.summary):
            values = self.summary[scale] | {"origins": self.summary["origins"]}
            if values["relative_wis"] >= 1:
                notices.append(Notice(f"{scale}_forecast_beaten", values))
            if values["coverage_90"] < LEAST_COVERAGE:
                notices.append(Notice(f"{scale}_forecast_too_sure", values))
        return notices


def record_of(forecaster: Ensemble, every: int, seed: int) -> Record:
    """From the latest origins that are multiples of `every`, for totals by period.

    Cleaning moves no case across the end of a window, so origins there have not seen the future.
    """
    panel, calendar = forecaster.panel, forecaster.panel.calendar
    period = calendar.steps_in_week
    periods = ceil(calendar.steps_covering(forecaster.settings.days) / period)
    origins = [
        origin
        for origin in range(every, len(panel.dates) - period + 1, every)
        if origin >= 2 * period and np.nansum(panel.counts[:origin])
    ][-MOST_ORIGINS:]

    def forecast(known: Panel) -> list[CountForecast]:
        origin = len(known.dates)
        ahead = min(periods, (len(panel.dates) - origin) // period)
        rng, tie_breaker = np.random.default_rng([seed, origin]).spawn(2)
        samples = forecaster.period_futures(ahead, DRAWS, rng, origin)
        past = totals_of(known.counts[origin % period :], period)
        return [CountForecast(samples, past, 1, tie_breaker, summed=period)]

    scores, rows = score(panel, origins, periods * period, forecast), []
    for row in (row for row in scores if row["scale"] == "national"):
        made = row["origin"]
        dated = panel.dates[panel.dates.get_loc(made) + row["ahead"] * period]
        rows.append([made, dated, (dated - made).days, row["observed"], *row["quantiles"]])
    sums = pd.DataFrame(scores, columns=["scale", *SUMS]).groupby("scale").sum()
    summary = {
        str(scale): {
            "relative_wis": each["wis"] / each["baseline_wis"],
            "coverage_90": each["pit_inside"] / each["counts"],
        }
        for scale, each in sums.iterrows()
        if each["baseline_wis"] > 0
    }
    return Record(pd.DataFrame(rows, columns=COLUMNS), {"origins": len(origins), **summary})
