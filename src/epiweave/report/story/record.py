"""How the lists and the chances of a case have fared on this study."""

import pandas as pd

from epiweave.catalogue import tr
from epiweave.core.contacts import FREE_DAYS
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
        return tr(
            "There is no track record yet: it takes an earlier list and {span} of cases.", span=span
        )
    means = by_date.mean()
    ours = tr(
        "Had you followed this list on {dates:dates}, a tenth of the {unit:label} would have held "
        "{recommended:percent} of the cases of the next {span}, against {incidence:percent} for "
        "the latest incidence{lead} and {best:percent} for hindsight.",
        dates=len(by_date),
        unit=unit,
        span=span,
        lead=_lead(by_date, "incidence"),
        best=means[HINDSIGHT],
        **means,
    )
    if "cascade" not in by_date:
        return ours
    fitted = by_date.dropna(subset="cascade")
    values = {"lead": _lead(fitted, "cascade"), "dates": len(fitted), **fitted.mean()}
    if len(fitted) == len(by_date):
        return f"{ours} " + tr("The cascade's list held {cascade:percent}{lead}.", **values)
    return f"{ours} " + tr(
        "The cascade's list held {cascade:percent} on the {dates:whole} of them that it ranked, "
        "and this one {recommended:percent}{lead}.",
        **values,
    )


def _lead(by_date: pd.DataFrame, comparator: str) -> str:
    """The paired interval, once there are dates enough to give one."""
    if len(by_date) < LEAST_DATES:
        return ""
    low, high = paired_interval(by_date["recommended"], by_date[comparator])
    return " " + tr(
        "(this list's lead: {low:+.1f} to {high:+.1f} points)", low=100 * low, high=100 * high
    )


def arrivals(run: Run) -> list[str]:
    table, record = run.table("arrivals"), run.record("arrivals_record")
    free = run.panel.calendar.span(FREE_DAYS)
    if table.empty:
        found = tr("No locality is known to have been free of cases for {free}.", free=free)
    else:
        found = tr(
            "Of the {count:localities} free of cases for {free}, about {expected:whole} should "
            "report one within {span}.",
            count=len(table),
            free=free,
            expected=table["probability"].sum(),
            span=span_ahead(run, "forecast_days"),
        )
    if not record["dates"]:
        return [found, tr("These chances have no record on this study yet.")]
    scored = tr(
        "On {dates:dates}, a locality that then had a case had been given a greater chance than "
        "one that had none {auc:percent} of the time. Population and distance alone reach "
        "{gravity_auc:percent}, and a coin 50%.",
        **record,
    )
    return [found, scored]
