"""Forecasts in the columns that forecast hubs take (hubverse.io)."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError
from epiweave.core.panel import Panel

HUB_LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
NATION = "national"


@dataclass(frozen=True)
class PeriodQuantiles:
    """Of the totals in each period after a panel: a week of days, or else one time step."""

    panel: Panel
    values: Floats
    """By period, level and locality, followed by the nation."""

    def table(
        self, reference_date: date | str | None, target: str | None, nation: str
    ) -> pd.DataFrame:
        calendar, last = self.panel.calendar, self.panel.dates[-1:]
        period = calendar.steps_in_week
        dates = last.append(calendar.dates_after(last[0], len(self.values) * period))
        ends = calendar.ends(dates)[::period]
        reference = ends[0] if reference_date is None else _day(reference_date)
        horizons = ((ends - reference).days / (period * calendar.mean_days)).to_numpy()
        locations = np.array([*self.panel.ids, nation], dtype=object)
        by_location = self.values.transpose(2, 0, 1)
        location, ahead, level = np.indices(by_location.shape).reshape(3, -1)
        unit = "wk" if calendar.step_weeks <= 1 else calendar.unit
        return pd.DataFrame(
            {
                "reference_date": reference,
                "target": target or f"{unit} inc case",
                "horizon": np.rint(horizons).astype(np.int64)[ahead + 1],
                "target_end_date": ends[ahead + 1],
                "location": locations[location],
                "output_type": "quantile",
                "output_type_id": HUB_LEVELS[level],
                "value": by_location.ravel().astype(np.int64),
            }
        )


def _day(given: date | str) -> pd.Timestamp:
    try:
        return pd.Timestamp(date.fromisoformat(given) if isinstance(given, str) else given)
    except ValueError:
        raise InputError(f"`reference_date` is {given!r}. Write it as 2024-11-23.") from None
