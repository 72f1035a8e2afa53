"""How the lists and the chances of a case have fared on this study."""

import pandas as pd

from epiweave.catalogue import tr
from epiweave.core.contacts import FREE_DAYS
from epiweave.core.notices import tell
from epiweave.evaluate.origins import paired_interval
from epiweave.evaluate.track_record import HINDSIGHT, LEAST_DATES, at_a_tenth
from epiweave.report.story.columns import span_ahead
from epiweave.store.run import Run


def mean_reach(record: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Of one unit, on the dates at which the cascade too had a list, if it ever had."""
    rows = record[record["unit"] == unit].astype({"reach": float})
    dates = rows["date"][rows["strategy"] == "cascade"]
    rows = rows[rows["date"].isin(dates)] if len(dates) else rows
    return rows.groupby(["strategy", "budget"], sort=False, as_index=False)["reach"].mean()


def track_record(run: Run, record: pd.DataFrame) -> str:
    unit, span = run.recommendation.summary["record_unit"], span_ahead(run, "forecast_days")
    by_date = at_a_tenth(record, unit).astype(float)
    if by_date.empty:
        return tell("no_track_record", span=span)
    means = by_date.mean()
    return tell(
        "track_record",
        dates=len(by_date),
        unit=unit,
        span=span,
        lead=_lead(by_date, "incidence"),
        best=means[HINDSIGHT],
        **means,
    )


def cascade_record(run: Run) -> str:
    by_date = at_a_tenth(run.table("track_record"), run.recommendation.summary["record_unit"])
    if "cascade" not in by_date:
        return ""
    fitted = by_date.astype(float).dropna(subset="cascade")
    return tell("cascade_record", lead=_lead(fitted, "cascade"), dates=len(fitted), **fitted.mean())


def _lead(by_date: pd.DataFrame, comparator: str) -> str:
    """The paired interval, once there are dates enough to give one."""
    if len(by_date) < LEAST_DATES:
        return ""
    low, high = paired_interval(by_date["recommended"], by_date[comparator])
    return " " + tell("lead", low=100 * low, high=100 * high)


def arrivals(run: Run) -> list[str]:
    table, record = run.table("arrivals"), run.record("arrivals_record")
    free = run.panel.calendar.span(FREE_DAYS)
    if table.empty:
        found = tell("none_free", free=free)
    else:
        found = tell(
            "arrivals",
            count=len(table),
            free=free,
            expected=table["probability"].sum(),
            span=span_ahead(run, "forecast_days"),
        )
    if not record["dates"]:
        return [found, tr("These chances have no record on this study yet.")]
    scored = tell("arrivals_record", **record)
    return [found, scored]
