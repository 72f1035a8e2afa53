"""Forecasts, nowcasts and reproduction numbers, from data frames."""

import warnings
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from epiweave.api.model import as_day
from epiweave.core.notices import Notice
from epiweave.forecast.groups import forecast_with_groups
from epiweave.forecast.growth import Growth, growth_of
from epiweave.forecast.nowcast import fit_nowcaster
from epiweave.forecast.nowcast.forecasting import fit_on_nowcast
from epiweave.forecast.nowcast.tables import Nowcast, nowcast_from
from epiweave.forecast.quantiles import Forecast
from epiweave.inputs.frames import panel_from_frames
from epiweave.study.bounds import (
    MOST_DAYS,
    DaysAhead,
    DaysCounted,
    Draws,
    Seed,
    bounded,
    refuse_too_many_draws,
)
from epiweave.study.forecast import ForecastSettings, RtSettings
from epiweave.study.loading import validated

_INCREMENTS = {"report_date": "report_date", "repeated": "sum", "cumulative": False, "rolling": 1}


@bounded
def forecast_cases(
    cases: pd.DataFrame,
    localities: pd.DataFrame,
    days: DaysAhead = 20,
    *,
    links: pd.DataFrame | None = None,
    covariate_values: pd.DataFrame | None = None,
    population: pd.DataFrame | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    draws: Draws = 400,
    seed: Seed = 0,
    options: dict[str, Any] | None = None,
) -> Forecast:
    """The ensemble's forecast: `.localities`, `.regions`, `.national`, `.groups`, each locality's
    `.totals` over all the days, and `.to_hubverse()`.

    Gives a `RuntimeWarning` if the past is too short to learn from, or for so many days.

    Args:
        cases, localities, links, population, start, end, options: As for `EndemicEpidemic`.
        days: How far ahead to forecast, up to 550.
        covariate_values: Every column but `date` and `locality` is a covariate.
        draws, seed: The number of predictive samples, and what drives them.
    """
    settings = ForecastSettings(days=days, draws=draws)
    columns = getattr(covariate_values, "columns", ())
    inputs = panel_from_frames(
        cases,
        localities,
        links=links,
        options=options,
        needs_people=True,
        population=population,
        covariates=covariate_values,
        covariate_names=[name for name in columns if name not in ("date", "locality")],
        start=as_day(start, "start"),
        end=as_day(end, "end"),
    )
    forecaster = fit_on_nowcast(fit_nowcaster(inputs.panel, inputs.reporting.revisions), settings)
    if forecaster.fell_back:
        warnings.warn(str(Notice("forecast_fell_back")), RuntimeWarning, stacklevel=3)
    for notice in forecaster.beyond_past(inputs.panel.calendar.steps_covering(days)):
        warnings.warn(str(notice), RuntimeWarning, stacklevel=3)
    return forecast_with_groups(forecaster, settings.days, settings.draws, seed)


@bounded
def nowcast_cases(
    reports: pd.DataFrame,
    localities: pd.DataFrame,
    sum_days: DaysCounted = 7,
    *,
    days: Annotated[int, Field(ge=0, le=MOST_DAYS)] = 28,
    draws: Annotated[int, Field(ge=20, le=100_000)] = 1000,
    seed: Seed = 2020,
    options: Mapping[str, Any] | None = None,
) -> Nowcast:
    """What the recent counts will come to: `.localities`, `.national` and `.to_hubverse()`.

    Args:
        reports: `date`, `report_date`, `locality` and `cases`: the change that was published on
            that day, which may be negative. Without `cases` each row is a case; with `as_of` in the
            place of `report_date`, the rows are versions of whole counts.
        localities, options: As for `EndemicEpidemic`.
        sum_days: Each row of the result is the sum of so many days, up to its date.
        days: The result starts so many days before the last.
        draws, seed: The number of predictive samples, and what drives them.
    """
    has_versions = "as_of" in getattr(reports, "columns", ()) and "report_date" not in reports
    options = ({"repeated": "last"} if has_versions else _INCREMENTS) | dict(options or {})
    inputs = panel_from_frames(reports, localities, options=options)
    nowcaster = fit_nowcaster(inputs.panel, inputs.reporting.revisions)
    if not nowcaster.has_learnt:
        warnings.warn(str(Notice("no_delay")), RuntimeWarning, stacklevel=3)
    panel = inputs.panel
    summed = panel.calendar.steps_covering(sum_days)
    dates = min(panel.calendar.steps_covering(days) + summed, len(panel.dates))
    refuse_too_many_draws(
        "nowcast_cases", "`draws` or `days`", draws=draws, dates=dates, localities=len(panel.ids)
    )
    return nowcast_from(nowcaster, days, summed, draws, seed)


@bounded
def reproduction_number(
    cases: pd.DataFrame,
    localities: pd.DataFrame,
    generation_time: str | Mapping[str, float] | None = None,
    *,
    seed: Seed = 2020,
    options: Mapping[str, Any] | None = None,
    **settings: Any,
) -> Growth:
    """Rt, the growth rate and the doubling time by date: `.localities` and `.national`.

    Rt is a window's cases over earlier cases weighted by the generation time (Cori et al., 2013).

    Args:
        cases, localities, options: As for `EndemicEpidemic`. `options` may name a `report_date`.
        generation_time: A preset's name, or `{"mean": 5, "sd": 2}`. Without it there is no Rt.
        seed: Drives the nowcast's samples.
        **settings: The other keys of a study's `rt` section.
    """
    settings["generation_time"] = generation_time
    chosen = validated(RtSettings, settings, "reproduction_number")
    inputs = panel_from_frames(cases, localities, options=options)
    return growth_of(fit_nowcaster(inputs.panel, inputs.reporting.revisions), chosen, seed)
