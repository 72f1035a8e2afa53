"""Repeated iterations on a series: every scenario in every form, and a check on unseen days.

The five scenarios are the arithmetic mean rate, the geometric rate, its maximum over the last
days, and the geometric rate less 2 points and plus 1. If recoveries or deaths are not given, or
recoveries stand still for 14 days or are reset, active cases are derived from the assumed fatality
and delays, and `active_is` says so.
"""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.notices import Notice
from epiweave.national.iterations import FORMS, SCENARIOS, Iterations
from epiweave.national.result import (
    NEW_CASES,
    Result,
    check_origin,
    errors,
    held_out,
    iso_days,
    last_fitted_day,
    unchecked,
)
from epiweave.national.series import Series, Unsuited, pad
from epiweave.study.national import NationalSettings


def analyse(series: Series, settings: NationalSettings) -> Result:
    series.need_daily_rows()
    series = series.from_first_case()
    own = settings.iterations
    model = Iterations(own.window_days, own.fatality, own.recovery_days, own.death_days)
    today = last_fitted_day(series, settings)
    table, note = _forecasts(model, series, today, own.horizon_days)

    ahead = table[table["form"] != "observed"]
    notes = [note, Notice("iterations_method", {"days": model.m, "day": today})]
    if (ahead["active"] == 0).any():
        notes.append(Notice("reaches_zero"))
    if series.population and ahead["active"].max() > series.population:
        notes.append(Notice("beyond_population"))
    last = ahead[ahead["date"] == ahead["date"].max()]
    summary = {
        "last_fitted_day": today.isoformat(),
        "active_cases": table["active_is"].iloc[0],
        "final_active": {
            form: dict(zip(rows["scenario"], rows["active"], strict=True))
            for form, rows in last.groupby("form", sort=False)
        },
    }

    origin = check_origin(series, settings)
    days = min(own.horizon_days, settings.held_out_days)
    try:
        checks = _checks(model, series, origin, days)
    except Unsuited as reason:
        return unchecked(table, summary, notes, reason)
    summary["check"] = {
        f"{check['model'].iloc[0]}: {check['quantity'].iloc[0]}": errors(check) for check in checks
    }
    if "active" in checks[0]["quantity"].iloc[0]:
        notes.append(Notice("check_of_active", errors(checks[0])))
    return Result(table, summary, notes, pd.concat(checks, ignore_index=True))


def _active_cases(model: Iterations, series: Series, row: int) -> tuple[Floats, str, Notice]:
    """Active cases as they could be known on a row, their label, and a notice about them."""
    if series.recovered is None or not series.recovered[: row + 1].any():
        why = Notice("no_recoveries")
    elif series.deaths is None:
        why = Notice("no_deaths")
    else:
        active = series.cumulative - series.recovered - series.deaths
        # A total that is reset to zero or left standing has stopped being reported.
        record = np.maximum.accumulate(series.recovered)
        standing = record == np.pad(record, (model.m, 0))[: -model.m]
        stopped = (series.recovered < record / 2) | standing
        if stopped[row]:
            last = series.date_of(int(record[: row + 1].argmax()))
            why = Notice("recoveries_stop", {"day": last})
        elif active[row + 1 - model.days_needed : row + 1].min() <= 0:
            why = Notice("none_active")
        else:
            active[row:][np.maximum.accumulate(stopped[row:])] = np.nan
            return active, "reported", Notice("active_reported")
    assumed = {"fatality": model.p, "death_days": model.d, "recovery_days": model.h}
    note = Notice("active_derived", {"why": why, **assumed})
    return model.active(series.cumulative), "derived", note


def _forecasts(
    model: Iterations, series: Series, today: date, days: int
) -> tuple[pd.DataFrame, Notice]:
    seen = series.until(today)
    seen.need_days(model.days_needed)
    active, label, note = _active_cases(model, series, len(seen) - 1)
    known = active[: len(seen)]
    if min(known[-2 * model.m :].min(), seen.cumulative[-2 * model.m :].min()) <= 0:
        raise Unsuited(Notice("day_without_active", {"days": 2 * model.m, "day": today}))
    first = len(seen) - model.days_needed
    observed = active[first : len(seen) + days]
    dates = iso_days(series.date_of(first), len(observed))
    parts: list[dict[str, Any]] = [
        {"form": "observed", "scenario": "observed", "date": dates, "active": observed}
    ]
    for form in (*FORMS, "perc"):
        for scenario in SCENARIOS:
            if form == "perc":
                rate = max(model.rate(seen.cumulative, scenario), 0)
                forecast = model.perc(seen.cumulative, scenario, days)[1]
            else:
                rate = model.rate(known, scenario)
                forecast = model.forecast(known, scenario, form, days)
            dates = iso_days(today + timedelta(1), days)
            parts.append(
                {"form": form, "scenario": scenario, "date": dates, "active": forecast}
                | {"first_rate": rate, "observed_active": pad(active[len(seen) :], days)}
            )
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True).assign(active_is=label), note


def _checks(model: Iterations, series: Series, origin: date, days: int) -> list[pd.DataFrame]:
    """The geometric scenario of each form beside what followed, and Perc's new cases too."""
    table = _forecasts(model, series, origin, days)[0]
    quantity = f"active cases ({table['active_is'].iloc[0]})"
    checks = [
        held_out(
            f"iterations, {form}", quantity, origin, *rows[["active", "observed_active"]].values.T
        )
        for form, rows in table[table["scenario"] == "geometric"].groupby("form", sort=False)
    ]
    known = series.until(origin).cumulative
    new = np.diff(model.perc(known, "geometric", days)[0], prepend=known[-1])
    checks.append(held_out("iterations, perc", NEW_CASES, origin, new, series.cases[len(known) :]))
    return [check for check in checks if len(check)]
