"""The two-stage SEIR fit: on a series, under several periods, and on the paper's countries.

For each stage, transmission and the first infectious people are fitted to log(1 + weekly cases),
and the paper's equation 23 gives R0. Its 95% interval comes from the Jacobian, widened for
correlated weeks. A fit that ends at an R0 of 0.1 or 10 has not converged.

Italy's first 14 weeks hold a rise and a fall, and give 0.85 with a warning of a poor fit. JHU's
revisions matter too: China's stages give 0.46 and 1.07, or 0.31 and 1.01 without its row "Unknown".
"""

from collections.abc import Iterable
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.calendars import WEEKLY
from epiweave.core.notices import Notice
from epiweave.national.printed import SEIR_R0, SEIR_STAGE_ENDS
from epiweave.national.result import Remark, Result
from epiweave.national.seir import FEWEST_WEEKS, R0_RANGE, Seir, fit_stage
from epiweave.national.series import Series, Unsuited
from epiweave.study.national import NationalSettings, SeirSettings

STAGE_WEEKS = 14
# A stage gets a warning if its fitted weeks are typically off by more than a factor of two.
POOR_FIT = np.log(2)


def analyse(series: Series, settings: NationalSettings) -> Result:
    own = settings.seir
    series.need_steps_within(WEEKLY)
    series = series.from_first_case()
    pairs = dict.fromkeys([(own.incubation_days, own.infectious_days), *own.other_periods])
    rows: list[dict[str, Any]] = []
    notes: list[Remark] = [_assumptions(own)]
    weeks = []
    for stage, (first, last) in enumerate(_stages(series, own), start=1):
        try:
            fits = [_fit(series, first, last, *pair, own.death_rate) for pair in pairs]
        except Unsuited as reason:
            if stage == 2 and not rows:
                raise
            why = Notice.raised_in(reason)
            notes.append(Notice("stage_not_fitted", {"stage": stage, "reason": why}))
            continue
        rows += [{"stage": stage} | row | {"adopted": row is fits[0][0]} for row, _ in fits]
        weeks += fits[0][1].assign(stage=stage).to_dict("records")
        notes += _warnings(Notice("stage", {"stage": stage}), fits[0][0])
        failed = [
            f"{row['incubation_days']:g} / {row['infectious_days']:g}"
            for row, _ in fits[1:]
            if not row["converged"]
        ]
        if failed:
            subject = Notice("stage_with_periods", {"stage": stage, "periods": failed})
            notes.append(_not_converged(subject))
    table = pd.DataFrame(rows)
    stages = table[table["adopted"]].drop(columns="adopted").to_dict("records")
    return Result(table, {"population": series.population, "stages": stages, "weeks": weeks}, notes)


def analyse_countries(countries: Iterable[Series], settings: SeirSettings) -> Result:
    """The same fit on the paper's countries and stages, beside the R0 that it prints."""
    rows, warnings = [], []
    for country in countries:
        series = country.from_first_case()
        stages = _between(series, SEIR_STAGE_ENDS[series.name])
        for stage, (first, last) in enumerate(stages, start=1):
            periods = settings.incubation_days, settings.infectious_days
            row = _fit(series, first, last, *periods, settings.death_rate)[0]
            printed = SEIR_R0[series.name][stage - 1]
            rows.append({"country": series.name, "stage": stage} | row | {"printed_r0": printed})
            warnings += [] if row["converged"] else _warnings(f"{series.name}, stage {stage}", row)
    table = pd.DataFrame(rows)
    close = int((abs(table["r0"] / table["printed_r0"] - 1) <= 0.1).sum())
    notes: list[Remark] = [
        _assumptions(settings),
        f"{close} of the {table['printed_r0'].count()} values printed by Al-Raeei (2021) lie "
        "within 10% of this fit, which is not the paper's. Data: JHU CSSE COVID-19 Data.",
    ]
    poor = int((table["residual"] > POOR_FIT).sum())
    notes.append(f"In {poor} of the {len(table)} stages one rate fits poorly: off by over twofold.")
    return Result(table, {"within_10_percent": close}, notes + warnings)


def _stages(series: Series, settings: SeirSettings) -> list[tuple[int, int]]:
    series.need_population()
    if settings.stage_ends:
        return _between(series, settings.stage_ends)
    series.need_days(WEEKLY.days_in(2 * FEWEST_WEEKS) + series.step)
    week = series.calendar.steps_in_week
    length = week * min(STAGE_WEEKS, (len(series) - 1) // week // 2)
    return [(0, length), (length, 2 * length)]


def _between(series: Series, ends: Iterable[date]) -> list[tuple[int, int]]:
    middle, last = (int(np.clip(series.row_of(end), 0, len(series) - 1)) for end in ends)
    return [(0, middle), (middle, last)]


def _fit(
    series: Series, first: int, last: int, incubation: float, infectious: float, deaths: float
) -> tuple[dict[str, Any], pd.DataFrame]:
    """A stage's row of the table, and its reported and fitted weeks."""
    start, weekly = series.weeks(first, last)
    dates = {"first": series.date_of(first), "last": series.date_of(last)}
    if len(weekly) < FEWEST_WEEKS:
        values = {"needed": FEWEST_WEEKS, "weeks": len(weekly), **dates}
        raise Unsuited(Notice("stage_too_short", values))
    if np.count_nonzero(weekly) < 2:
        raise Unsuited(Notice("stage_without_cases", dates))
    assumed = Seir(deaths, 0, 1 / incubation, 1 / infectious)
    fit = fit_stage(assumed, weekly, series.cumulative[start], series.need_population())
    row = {
        "start": series.date_of(start).isoformat(),
        "end": series.date_of(last).isoformat(),
        "incubation_days": incubation,
        "infectious_days": infectious,
        "r0": fit.r0,
        "r0_low": fit.low,
        "r0_high": fit.high,
        "transmission_rate": assumed.with_r0(fit.r0).a2,
        "first_infectious": fit.infectious,
        "residual": fit.residual,
        "converged": fit.converged,
    }
    ends = pd.date_range(end=series.date_of(last), periods=len(weekly), freq="7D")
    weeks = {"date": ends.strftime("%Y-%m-%d"), "observed": weekly, "fitted": fit.weekly}
    return row, pd.DataFrame(weeks)


def _assumptions(settings: SeirSettings) -> Notice:
    periods = {"incubation": settings.incubation_days, "infectious": settings.infectious_days}
    return Notice("seir_method", periods)


def _not_converged(subject: Remark) -> Notice:
    low, high = R0_RANGE
    return Notice("r0_not_converged", {"subject": subject, "low": low, "high": high})


def _warnings(subject: Remark, row: dict[str, Any]) -> list[Remark]:
    if not row["converged"]:
        return [_not_converged(subject)]
    if row["residual"] > POOR_FIT:
        factor = np.exp(row["residual"])
        return [Notice("poor_stage", {"subject": subject, "factor": factor})]
    return []
