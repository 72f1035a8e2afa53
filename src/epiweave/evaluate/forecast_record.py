"""The forecaster's record on the study itself: its past forecasts, and how they fared."""

from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.notices import Notice
from epiweave.core.panel import Panel
from epiweave.evaluate.origins import score
from epiweave.evaluate.scores import SCALES, SUMS, CountForecast, totals_of
from epiweave.forecast.ensemble import Ensemble
from epiweave.forecast.quantiles import QUANTILES

MOST_ORIGINS, DRAWS = 12, 100
# Fewer origins than this can neither convict nor acquit a forecaster.
LEAST_ORIGINS = 3
LEAST_COVERAGE = 0.75
COLUMNS = ["origin", "date", "horizon", "observed", *QUANTILES]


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
