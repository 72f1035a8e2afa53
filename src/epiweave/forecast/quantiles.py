"""Forecasts as tables of quantiles, for each locality and for the nation."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError
from epiweave.core.panel import Panel
from epiweave.forecast.hub import at_horizons, nation_among, periods_between
from epiweave.study.hub import HubSettings
from epiweave.study.section import validated

if TYPE_CHECKING:
    from epiweave.forecast import Ensemble, Forecaster

HUB_LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
LEVELS = np.array([0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975])
QUANTILES = ["q025", "q05", "q10", "q25", "q50", "q75", "q90", "q95", "q975"]
NATIONAL_COLUMNS = ["date", "horizon", "mean", *QUANTILES]


@dataclass(frozen=True)
class PeriodQuantiles:
    """Of the totals in each period after a panel: a week of days, or else one time step."""

    panel: Panel
    values: Floats
    """By period, level and locality, followed by the nation."""

    def last_for_nation(self) -> dict[str, Any] | None:
        """The last period: the `date` of its last step, its `steps`, and three quantiles."""
        if not len(self.values):
            return None
        calendar, (periods, _, _) = self.panel.calendar, self.values.shape
        last = calendar.shifted(self.panel.dates[-1].date(), periods * calendar.steps_in_week)
        levels = dict(zip(HUB_LEVELS.round(3), self.values[-1, :, -1].astype(int), strict=True))
        quantiles = {"q05": levels[0.05], "q50": levels[0.5], "q95": levels[0.95]}
        return {"date": last.isoformat(), "steps": calendar.steps_in_week, **quantiles}

    def table(self, hub: HubSettings) -> pd.DataFrame:
        calendar, last = self.panel.calendar, self.panel.dates[-1]
        period = calendar.steps_in_week
        dates = calendar.dates_after(last, len(self.values) * period)
        ends = calendar.ends(dates)[period - 1 :: period]
        reference = hub.reference_date or ends[0].date()
        horizons = periods_between(reference, ends[0].date(), calendar) + np.arange(len(ends))
        locations = np.array([*self.panel.ids, nation_among(self.panel.ids, hub)], dtype=object)
        by_location = self.values.transpose(2, 0, 1)
        location, ahead, level = np.indices(by_location.shape).reshape(3, -1)
        unit = "wk" if calendar.step_weeks <= 1 else calendar.unit
        table = pd.DataFrame(
            {
                "reference_date": pd.Timestamp(reference),
                "target": hub.target or f"{unit} inc case",
                "horizon": horizons[ahead],
                "target_end_date": ends[ahead],
                "location": locations[location],
                "output_type": "quantile",
                "output_type_id": HUB_LEVELS[level],
                "value": by_location.ravel().astype(np.int64),
            }
        )
        return at_horizons(table, hub)


@dataclass(frozen=True)
class Forecast:
    """A row for each time step ahead. `horizon` is in days."""

    localities: pd.DataFrame
    national: pd.DataFrame
    converged: bool
    periods: PeriodQuantiles | None = field(default=None, repr=False)
    groups: pd.DataFrame | None = field(default=None, repr=False)
    """By age group, if there are any. The nation's rows come last, with no locality."""
    regions: pd.DataFrame | None = field(default=None, repr=False)
    """By region, from the same samples. It has no rows if the localities have no regions."""
    totals: pd.DataFrame | None = field(default=None, repr=False)
    """A row for each locality, with the `mean` and the quantiles of its cases in all the days."""

    def to_hubverse(
        self,
        reference_date: date | str | None = None,
        target: str | None = None,
        nation: str | None = None,
        horizons: Sequence[int] | None = None,
    ) -> pd.DataFrame:
        """23 quantiles of each week's total (or each longer step's), in the hubverse's columns.

        Args:
            reference_date, target, nation, horizons: The keys of a study's `hub` section.
        """
        if self.periods is None or not len(self.periods.values):
            raise InputError("This forecast covers no whole week. Forecast 7 `days` or more.")
        keys = {"reference_date": reference_date, "target": target, "nation": nation}
        return self.periods.table(
            validated(HubSettings, keys | {"horizons": horizons}, "to_hubverse")
        )


def quantiles_of(draws: Floats, levels: Floats = LEVELS) -> Floats:
    """By level, from draws along the first axis. Each is a whole count that was drawn."""
    return np.sort(draws, axis=0)[(levels * len(draws)).astype(int)]


def with_nation(counts: Floats) -> Floats:
    """The counts by locality along the last axis, followed by their sum."""
    return np.concatenate([counts, counts.sum(axis=-1, keepdims=True)], axis=-1)


def forecast_from(
    forecaster: "Ensemble | Forecaster", days: int, draws: int, seed: int, whole_weeks: bool = True
) -> Forecast:
    """Without `whole_weeks`, a week that ends after `days` has no total."""
    panel, calendar = forecaster.panel, forecaster.panel.calendar
    steps, period = calendar.steps_covering(days), calendar.steps_in_week
    drawn = ceil(steps / period) * period if whole_weeks else steps
    by_step, by_period, by_region, total, whole = [], [], [], np.zeros(()), np.zeros(())
    regions, members = panel.regions
    for step, future in enumerate(forecaster.futures(drawn, draws, np.random.default_rng(seed)), 1):
        counts = with_nation(future)
        total = total + counts
        if step <= steps:
            by_step.append(quantiles_of(counts))
            by_region.append(quantiles_of(future @ members))
            whole = whole + future
        if step % period == 0:
            by_period.append(quantiles_of(total, HUB_LEVELS))
            total = np.zeros(())
    quantiles, mean = np.stack(by_step), with_nation(forecaster.expected(steps))
    localities = _by_date(panel, mean[:, :-1], quantiles[..., :-1])
    localities.insert(0, "locality", panel.ids.repeat(steps))
    regional = _by_date(panel, mean[:, :-1] @ members, np.stack(by_region))
    regional.insert(0, "region", regions.repeat(steps))
    totals = pd.DataFrame(quantiles_of(whole).T.astype(np.int64), columns=QUANTILES)
    totals.insert(0, "mean", mean[:, :-1].sum(axis=0))
    totals.insert(0, "locality", panel.ids)
    periods = PeriodQuantiles(panel, np.reshape(by_period, (-1, len(HUB_LEVELS), mean.shape[1])))
    national = _by_date(panel, mean[:, -1:], quantiles[..., -1:])
    return Forecast(localities, national, forecaster.converged, periods, None, regional, totals)


def _by_date(panel: Panel, mean: Floats, quantiles: Floats) -> pd.DataFrame:
    """One series after another, from means by step and series, and quantiles by level too."""
    ahead = panel.calendar.dates_after(panel.dates[-1], len(mean))
    dates = pd.DatetimeIndex(np.tile(ahead, mean.shape[1]))
    by_level = quantiles.transpose(1, 2, 0).reshape(len(LEVELS), -1).astype(np.int64)
    columns = [dates, (dates - panel.dates[-1]).days, mean.T.ravel(), *by_level]
    return pd.DataFrame(dict(zip(NATIONAL_COLUMNS, columns, strict=True)))
