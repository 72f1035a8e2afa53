"""The sentences of the recommendation, its track record and where cases go next."""

from typing import Any

import pandas as pd

from epiweave.control.recommendation import Recommendation
from epiweave.core.contacts import FREE_DAYS
from epiweave.core.words import counted
from epiweave.evaluate.origins import paired_interval
from epiweave.evaluate.track_record import HINDSIGHT, LEAST_DATES, at_a_tenth
from epiweave.report.priority_text import percent, period, shares_covered
from epiweave.store.priority import Advice


def headline(advice: Recommendation) -> str:
    if advice.chosen.empty:
        return "No locality is recommended"
    verb = "Vaccinate" if advice.summary["measure"] == "vaccination" else "Restrict"
    where = "in " if verb == "Vaccinate" else ""
    return f"{verb} first {where}{len(advice.chosen):,} of {len(advice.table):,} localities"


def finding(advice: Advice) -> str:
    table, summary = advice.table, advice.summary
    if advice.chosen.empty:
        return "The order in recommended.csv shows only where a case is likeliest for each person."
    covered, total = table["share_covered"], table["expected_cases"].sum()
    return (
        f"The list covers {shares_covered(table, covered, advice.cases_held)}, and should hold "
        f"{percent((table['expected_cases'] * covered).sum() / total if total else 0)} of those in "
        f"the next {_horizon(advice)}. {summary['finding']}"
    )


def method(advice: Recommendation) -> str:
    summary = advice.summary
    unit = {"localities": "locality", "people": "person", "doses": "dose"}[summary["unit"]]
    recent = period(summary["recent_since"], summary["last_day"], advice.calendar)
    return (
        f"Localities are ranked by the cases that {summary['measure']} is expected to avert for "
        f"each {unit}, there and onward, within {advice.calendar.span(summary['days'])}. "
        f"The budget is {counted(summary['budget'], unit, summary['unit'])}. "
        f"{summary['assumptions'][0]} “New cases” are those of {recent}. “Expected” are those of "
        f"the next {_horizon(advice)} if nothing is done. “Chance” is the share of predictive "
        f"samples in which the locality belongs on the list. {summary['caveat']}"
    )


def common_record(record: pd.DataFrame, unit: str) -> pd.DataFrame:
    """The rows of one unit, on the dates at which the cascade too had a list, if it ever had."""
    rows = record[record["unit"] == unit]
    dates = rows["date"][rows["strategy"] == "cascade"]
    return rows[rows["date"].isin(dates)] if len(dates) else rows


def mean_reach(record: pd.DataFrame, unit: str) -> pd.DataFrame:
    rows = common_record(record, unit).astype({"reach": float})
    return rows.groupby(["strategy", "budget"], sort=False, as_index=False)["reach"].mean()


def track_record(record: pd.DataFrame, advice: Recommendation) -> str:
    unit, ahead = advice.summary["record_unit"], _horizon(advice)
    by_date = at_a_tenth(record, unit).astype(float)
    if by_date.empty:
        return f"There is no track record yet: it takes an earlier list and {ahead} of cases."
    means = by_date.mean()
    sentences = [
        f"Had you followed this list on {counted(len(by_date), 'earlier date')}, a tenth of the "
        f"{unit} would have held {means['recommended']:.0%} of the next {ahead}' cases, against "
        f"{means['incidence']:.0%} for the latest incidence{_lead(by_date, 'incidence')} and "
        f"{means[HINDSIGHT]:.0%} for hindsight."
    ]
    if "cascade" in by_date:
        fitted = by_date.dropna(subset="cascade")
        cascade = f"cascade's list held {fitted['cascade'].mean():.0%}"
        if len(fitted) < len(by_date):
            ours = fitted["recommended"].mean()
            cascade += f" on the {len(fitted):,} of them that it ranked, and this one {ours:.0%}"
        sentences.append(f"The {cascade}{_lead(fitted, 'cascade')}.")
    return " ".join(sentences)


def _lead(by_date: pd.DataFrame, comparator: str) -> str:
    """The paired interval, once there are dates enough to give one."""
    if len(by_date) < LEAST_DATES:
        return ""
    low, high = paired_interval(by_date["recommended"], by_date[comparator])
    return f" (this list's lead: {100 * low:+.1f} to {100 * high:+.1f} points)"


def arrivals(table: pd.DataFrame, advice: Recommendation) -> str:
    free = advice.calendar.span(FREE_DAYS)
    if table.empty:
        return f"No locality is known to have been free of cases for {free}."
    return (
        f"Of the {counted(len(table), 'locality', 'localities')} free of cases for {free}, "
        f"about {table['probability'].sum():,.0f} should report one within "
        f"{_horizon(advice)}."
    )


def _horizon(advice: Recommendation) -> str:
    return advice.calendar.span(advice.summary["forecast_days"])


def arrivals_record(record: dict[str, Any]) -> str:
    if not record["dates"]:
        return "These chances have no record on this study yet."
    return (
        f"On {counted(record['dates'], 'earlier date')}, a locality that then had a case had been "
        f"given a greater chance than one that had none {record['auc']:.0%} of the time. "
        f"Population and distance alone reach {record['gravity_auc']:.0%}, and a coin 50%."
    )
