"""Delayed SEIRS for a country: its population and early growth, and assumptions for the rest.

The growth is that of log weekly cases over four weeks, from the first week with 10 cases. The
paper's values stand for the rest, and `assumed` lists them. The solver is RK4 with a step that
divides the period of immunity. `threshold_years` is the period at which the first trough is half a
person, by Brent's method.
"""

import numpy as np
import pandas as pd

from epiweave.core.calendars import WEEKLY
from epiweave.core.notices import Notice
from epiweave.national.result import Result
from epiweave.national.seirs import BRACKETS, YEAR, Seirs
from epiweave.national.series import Series, Unsuited
from epiweave.study.national import NationalSettings

GROWTH_WEEKS = 4
# Fewer cases in a week are sporadic imports, whose growth says nothing about transmission.
TAKE_OFF = 10
SLOWEST_GROWTH = 0.005


def analyse(series: Series, settings: NationalSettings) -> Result:
    own = settings.seirs
    series = series.from_first_case()
    growth, source = (
        (own.growth_rate, Notice("growth_given")) if own.growth_rate else early_growth(series)
    )
    if growth < SLOWEST_GROWTH:
        raise Unsuited(Notice("hardly_grows", {"growth": growth, "source": source}))
    model = Seirs(
        population=series.need_population(),
        nu=own.birth_rate,
        mu=own.death_rate,
        b1=0,
        b2=1 / own.incubation_days,
        gamma=1 / own.infectious_days,
        m=own.fatality / own.infectious_days,
    ).with_growth(growth)
    if model.b1 > 10:
        raise Unsuited(Notice("grows_too_fast", {"infections": model.b1}))

    curves, troughs = [], []
    for years in dict.fromkeys(own.immunity_years):
        curves.append(_curve(model, years, own.years * YEAR))
        trough = model.trough(years * YEAR)
        troughs.append(
            {
                "immunity_years": years,
                "day": trough.day,
                "infectious": trough.infectious,
                "half_person": trough.half_person,
                "second_epidemic": trough.second_epidemic,
            }
        )
    threshold = model.threshold()
    assumed = own.model_dump(exclude={"immunity_years", "years", "growth_rate"})
    summary = {
        "population": model.population,
        "growth_rate": growth,
        "transmission_rate": model.b1,
        "r0": model.r0,
        "threshold_years": threshold and threshold / YEAR,
        "troughs": troughs,
        "assumed": assumed,
    }
    if threshold:
        verdict = Notice("immunity_threshold", {"years": threshold / YEAR})
    else:
        verdict = Notice(
            "no_immunity_threshold", {"days": BRACKETS[0], "years": BRACKETS[-1] // YEAR}
        )
    found = {"population": model.population, "growth": growth, "source": source, "r0": model.r0}
    notes = [verdict, Notice("seirs_from_data", found), Notice("seirs_assumed", assumed)]
    return Result(pd.concat(curves, ignore_index=True), summary, notes)


def early_growth(series: Series) -> tuple[float, Notice]:
    """The slope of log weekly cases over the epidemic's first four weeks, and which they are."""
    series.need_steps_within(WEEKLY)
    series.need_days(WEEKLY.days_in(GROWTH_WEEKS) + series.step)
    week = series.calendar.steps_in_week
    # The first row may hold all cases before it, so weeks are counted from the second.
    rises = series.cumulative[week:] - series.cumulative[:-week]
    starts = np.flatnonzero(rises >= TAKE_OFF)
    if not len(starts) or starts[0] + GROWTH_WEEKS * week >= len(series):
        raise Unsuited(Notice("no_early_growth", {"weeks": GROWTH_WEEKS, "cases": TAKE_OFF}))
    first, last = starts[0], starts[0] + GROWTH_WEEKS * week
    cases = series.weeks(first, last)[1]
    slope = np.polyfit(WEEKLY.first_days(GROWTH_WEEKS), np.log1p(cases), 1)[0]
    dates = {"first": series.date_of(first + 1), "last": series.date_of(last)}
    return float(slope), Notice("growth_from_weeks", dates)


def _curve(model: Seirs, immunity_years: float, days: int) -> pd.DataFrame:
    times, states = model.solve(immunity_years * YEAR, days)
    day = np.arange(days + 1)
    names = ("susceptible", "exposed", "infectious", "recovered")
    shares = {name: np.interp(day, times, states[:, k]) for k, name in enumerate(names)}
    return pd.DataFrame({"immunity_years": immunity_years, "day": day} | shares)
