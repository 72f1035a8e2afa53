"""Delayed SEIRS for a country: its population and early growth, and assumptions for the rest.

The growth is that of log weekly cases over four weeks, from the first week with 10 cases. The
paper's values stand for the rest, and `assumed` lists them. The solver is RK4 with a step that
divides the period of immunity. `threshold_years` is the period at which the first trough is half a
person, by Brent's method.
"""

import numpy as np
import pandas as pd

from epiweave.core.calendars import WEEKLY
from epiweave.national.result import Remark, Result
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
        (own.growth_rate, "as given, not from the data")
        if own.growth_rate
        else early_growth(series)
    )
    if growth < SLOWEST_GROWTH:
        raise Unsuited(
            f"Cases hardly grow at first ({growth:+.3f} a day, {source}), so there is no first "
            "epidemic to project. Give `seirs.growth_rate` to assume a faster start."
        )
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
        raise Unsuited(f"This growth needs {model.b1:.0f} infections a day from each case.")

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
    notes: list[Remark] = [
        f"No second epidemic follows if immunity lasts over {threshold / YEAR:.2f} years: the "
        "first trough is then under half a person."
        if threshold
        else f"No threshold lies between {BRACKETS[0]} days and {BRACKETS[-1] // YEAR} years.",
        f"From the data: a population of {model.population:,.0f}, and growth of {growth:.3f} a day "
        f"({source}), which gives R0 = {model.r0:.2f}.",
        f"Assumed: {own.incubation_days:g} days of incubation, {own.infectious_days:g} infectious "
        f"days, fatality of {own.fatality:.2%}, {own.birth_rate:g} births and {own.death_rate:g} "
        "other deaths per head a day; one first case; no measures, vaccines, variants or imports. "
        "This is a thought experiment, not a forecast: one imported case restarts the epidemic.",
    ]
    return Result(pd.concat(curves, ignore_index=True), summary, notes)


def early_growth(series: Series) -> tuple[float, str]:
    """The slope of log weekly cases over the epidemic's first four weeks, and which they are."""
    series.need_steps_within(WEEKLY)
    series.need_days(WEEKLY.days_in(GROWTH_WEEKS) + series.step)
    week = series.calendar.steps_in_week
    # The first row may hold all cases before it, so weeks are counted from the second.
    rises = series.cumulative[week:] - series.cumulative[:-week]
    starts = np.flatnonzero(rises >= TAKE_OFF)
    if not len(starts) or starts[0] + GROWTH_WEEKS * week >= len(series):
        raise Unsuited(
            f"The early growth needs {GROWTH_WEEKS} weeks, of which the first has {TAKE_OFF} "
            "cases or more. The series is too short or too sparse for that."
        )
    first, last = starts[0], starts[0] + GROWTH_WEEKS * week
    cases = series.weeks(first, last)[1]
    slope = np.polyfit(WEEKLY.first_days(GROWTH_WEEKS), np.log1p(cases), 1)[0]
    return float(slope), f"weekly cases from {series.date_of(first + 1)} to {series.date_of(last)}"


def _curve(model: Seirs, immunity_years: float, days: int) -> pd.DataFrame:
    times, states = model.solve(immunity_years * YEAR, days)
    day = np.arange(days + 1)
    names = ("susceptible", "exposed", "infectious", "recovered")
    shares = {name: np.interp(day, times, states[:, k]) for k, name in enumerate(names)}
    return pd.DataFrame({"immunity_years": immunity_years, "day": day} | shares)
