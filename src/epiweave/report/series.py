"""Series by locality that several outputs draw."""

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.forecast.quantiles import QUANTILES
from epiweave.report.for_readers import tells_of_small
from epiweave.store.run import Run
from epiweave.store.small_counts import hide_in_table, is_small
from epiweave.study.model import COMPONENTS

MOST_DAILY_POINTS = 200
# In all localities together. A page with more is too large to send.
MOST_POINTS, LEAST_POINTS = 900_000, 26
LEAD_IN_PERIODS = 4


def fitted_counts(
    run: Run, most_points: int = MOST_POINTS
) -> tuple[pd.DatetimeIndex, dict[str, Floats], int]:
    """The dates, each locality's counts and latest fit by component, and the days in a point.

    A long daily series is summed by weeks, which end on its last day and are dated by their
    ends. A week with a gap is unknown, and days before the first whole week are left out. Only the
    last `most_points` are given, and fewer for a very large study.
    """
    panel, fit = run.panel, run.latest_fit
    steps = (
        panel.calendar.steps_in_week
        if min(len(panel.dates), most_points) > MOST_DAILY_POINTS
        else 1
    )
    affordable = max(MOST_POINTS // len(panel.ids), LEAST_POINTS)
    points = min(len(panel.dates) // steps, affordable, most_points)
    first = len(panel.dates) - points * steps
    grids = {"observed": panel.counts[first:].T}
    if fit:
        fitted = fit.design.dates.get_indexer(panel.dates[first:])
        parts = np.where(fitted >= 0, fit.locality_parts[:, :, fitted], np.nan)
        grids |= dict(zip(COMPONENTS, parts, strict=True))
    sums = {name: grid.reshape(len(grid), -1, steps).sum(axis=2) for name, grid in grids.items()}
    if least := run.study.report.hide_counts_below:
        small, telling = is_small(sums["observed"], least), tells_of_small(sums["observed"], run)
        sums = {
            n: np.where(small if n == "observed" else telling, np.nan, s) for n, s in sums.items()
        }
    return panel.dates[first + steps - 1 :: steps], sums, panel.calendar.days_in(steps)


def national_counts(run: Run) -> pd.DataFrame:
    """`date, observed`: the sum of the known counts."""
    counts = run.panel.national().rename(columns={"cases": "observed"})[["date", "observed"]]
    return hide_in_table(counts, run.study.report.hide_counts_below)


def lead_in(run: Run) -> int:
    """How many of the last counts to show before a forecast: twice as many as it has."""
    return max(8, 2 * len(run.table("national_forecast")))


def nowcast_counts(nowcast: pd.DataFrame) -> pd.DataFrame:
    """A nowcast's rows whose `completed` count is visibly apart from the reported one."""
    apart = (nowcast["mean"] - nowcast["reported"]).abs() > 0.5 + 0.03 * nowcast["reported"]
    rows = nowcast[apart].rename(columns={"mean": "completed"})
    return rows.assign(date=pd.to_datetime(rows["date"]))


def last_counts(run: Run) -> pd.DataFrame:
    """`date, observed, completed`: the nation's counts before a forecast."""
    completed = nowcast_counts(run.table("national_nowcast")).set_index("date")["completed"]
    last = national_counts(run).tail(lead_in(run))
    return last.assign(completed=completed.reindex(last["date"]).to_numpy(float))


def past_forecast_tables(run: Run) -> dict[str, pd.DataFrame]:
    """The nation's total in the period up to each date, and the forecasts, each from its origin."""
    if not run.record("forecast").get("record", {}).get("origins"):
        return {"reported": pd.DataFrame(), "pastForecasts": pd.DataFrame()}
    period, forecasts = run.panel.calendar.steps_in_week, run.table("forecast_record")
    totals = run.panel.national().set_index("date")["cases"].rolling(period).sum().dropna()
    totals = totals.mask(is_small(totals, run.study.report.hide_counts_below)).rename("observed")
    origins = forecasts["origin"].unique()
    known = totals[pd.to_datetime(origins)].to_numpy()
    starts = pd.DataFrame(
        {"origin": origins, "date": origins, "horizon": 0, **dict.fromkeys(QUANTILES, known)}
    )
    first = max(totals.index.get_loc(origins[0]) - LEAD_IN_PERIODS * period, 0)
    return {
        "reported": totals.iloc[first:].reset_index(),
        "pastForecasts": pd.concat([forecasts, starts]).sort_values(["origin", "horizon"]),
    }
