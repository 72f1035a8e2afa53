"""The forecaster's record on the study itself: its past forecasts, and how they fared."""

from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.notices import Notice
from epiweave.evaluate.scores import SCALES, scores_of
from epiweave.forecast.ensemble import Ensemble
from epiweave.forecast.quantiles import QUANTILES, quantiles_of

MOST_ORIGINS, DRAWS = 12, 100
# Fewer origins than this can neither convict nor acquit a forecaster.
LEAST_ORIGINS = 3
LEAST_COVERAGE = 0.75
COLUMNS = ["origin", "date", "horizon", "observed", *QUANTILES]
SUMS = ["counts", "wis", "baseline_wis", "pit_inside"]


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
    rows, scores = [], []
    for origin in origins:
        first, last = origin % period, len(panel.dates) - (len(panel.dates) - origin) % period
        totals = panel.counts[first:last].reshape(-1, period, len(panel.ids)).sum(axis=1)
        past, outcomes = totals[: origin // period], totals[origin // period :][:periods]
        rng, tie_breaker = np.random.default_rng([seed, origin]).spawn(2)
        samples = list(forecaster.period_futures(len(outcomes), DRAWS, rng, origin))
        scores += [sums for _, sums in scores_of(samples, past, outcomes, 1, tie_breaker)]
        for ahead, (draws, counts) in enumerate(zip(samples, outcomes, strict=True), start=1):
            made, dated = panel.dates[[origin - 1, origin - 1 + ahead * period]]
            quantiles = quantiles_of(draws.sum(axis=1)).astype(np.int64)
            rows.append([made, dated, (dated - made).days, counts.sum(), *quantiles])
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
