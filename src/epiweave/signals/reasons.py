"""Why a count is a signal, in plain words."""

from collections.abc import Mapping
from math import floor
from typing import Any

import pandas as pd

from epiweave.core.calendars import Calendar
from epiweave.core.notices import Notice, count_of

FIRST_COLUMNS = ["date", "locality", "cases", "expected", "threshold", "signal", "reason"]


def reason_of(row: Mapping[Any, Any], calendar: Calendar) -> Notice:
    """For a row of signals.csv that is a signal."""
    values = {
        "period": calendar.period,
        "cases": int(row["cases"]),
        "most": floor(row["threshold"]),
    }
    if pd.isna(row["expected"]):
        return Notice("signal_fixed", values | {"limit": values["most"] + 1})
    if row["rise_periods"] > 1:
        span = count_of(int(row["rise_periods"]), f"{calendar.period}s")
        rise = {
            "span": span,
            "total": int(row["rise_cases"]),
            "expected": about(row["rise_expected"]),
        }
        return Notice("signal_rise", values | rise)
    return Notice("signal_jump", values | {"expected": about(row["expected"])})


def about(cases: float) -> Notice:
    """An expected count."""
    return Notice("about", {"count": cases}) if cases >= 1 else Notice("less_than_one")


def with_reasons(table: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """A quiet count has a blank one."""
    said = {status: str(Notice(f"status_{status}")) for status in ("silent", "unassessed")}
    reasons = table["status"].map(said).fillna("").astype(object)
    rows = table[table["signal"]].to_dict("records")
    reasons[table["signal"]] = [str(reason_of(row, calendar)) for row in rows]
    table = table.assign(reason=reasons.astype(str))
    return table[[*FIRST_COLUMNS, *table.columns.drop(FIRST_COLUMNS)]]
