"""How the lists and the chances of a case have fared on this study."""

import pandas as pd

from epiweave.catalogue import tr
from epiweave.control.recommendation import for_recommending
from epiweave.control.timing import Timing, timing_of
from epiweave.core.contacts import FREE_DAYS
from epiweave.core.notices import tell
from epiweave.evaluate.track_record import (
    HINDSIGHT,
    SIMPLE_RULES,
    at_a_tenth,
    independent_periods,
    lead_over,
)
from epiweave.report.story.columns import span_ahead
from epiweave.store.run import Run
from epiweave.strategies import LONG_RUN, STRATEGIES


def mean_reach(record: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Of one unit, on the dates at which the cascade too had a list, if it ever had."""
    rows = record[record["unit"] == unit].astype({"reach": float})
    dates = rows["date"][rows["strategy"] == "cascade"]
    rows = rows[rows["date"].isin(dates)] if len(dates) else rows
    return rows.groupby(["strategy", "budget"], sort=False, as_index=False)["reach"].mean()


def track_record(run: Run, record: pd.DataFrame) -> str:
    unit, span = run.recommendation.summary["record_unit"], span_ahead(run, "forecast_days")
    by_date = at_a_tenth(record, unit).astype(float)
    if run.recommendation.is_campaign:
        return _campaign_record(run, by_date, unit)
    if by_date.empty:
        return tell("no_track_record", span=span)
    means = by_date.mean()
    return tell(
        "track_record",
        dates=len(by_date),
        unit=unit,
        span=span,
        lead=_lead(run, by_date, "incidence"),
        best=means[HINDSIGHT],
        **means,
    )


def _campaign_record(run: Run, by_date: pd.DataFrame, unit: str) -> str:
    timing, calendar, means = _timing(run), run.panel.calendar, by_date.mean()
    if by_date.empty:
        return tell("no_campaign_record", span=calendar.length(timing.steps))
    rule = means[[*SIMPLE_RULES, *LONG_RUN]].idxmax()
    periods = independent_periods(by_date.index, timing)
    return tell(
        "campaign_record",
        dates=len(by_date),
        unit=unit,
        span=calendar.length(timing.length),
        recommended=means["recommended"],
        simple=means[rule],
        rule=(STRATEGIES | LONG_RUN)[rule].label,
        lead=_lead(run, by_date, rule),
        best=means[HINDSIGHT],
        periods=periods,
        years=periods * timing.length / calendar.steps_in_year,
    )


def _timing(run: Run) -> Timing:
    study = for_recommending(run.study, run.panel)
    return timing_of(study.budget, study.forecast.days, run.panel.dates)


def cascade_record(run: Run) -> str:
    by_date = at_a_tenth(run.table("track_record"), run.recommendation.summary["record_unit"])
    if "cascade" not in by_date:
        return ""
    fitted = by_date.astype(float).dropna(subset="cascade")
    return tell(
        "cascade_record", lead=_lead(run, fitted, "cascade"), dates=len(fitted), **fitted.mean()
    )


def _lead(run: Run, by_date: pd.DataFrame, comparator: str) -> str:
    """The paired interval, once there are dates enough to give one."""
    lead = lead_over(by_date, "recommended", comparator, _timing(run))
    return " " + tell("lead", low=100 * lead[0], high=100 * lead[1]) if lead else ""


def arrivals(run: Run) -> list[str]:
    table, record = run.table("arrivals"), run.record("arrivals_record")
    calendar = run.panel.calendar
    free = calendar.span(FREE_DAYS)
    if table.empty:
        found = tell("none_free", free=free)
    else:
        found = tell(
            "arrivals",
            count=len(table),
            free=free,
            expected=table["probability"].sum(),
            span=calendar.length(calendar.steps_covering(run.study.forecast.days)),
        )
    if not record["dates"]:
        return [found, tr("These chances have no record on this study yet.")]
    scored = tell("arrivals_record", **record)
    return [found, scored]
