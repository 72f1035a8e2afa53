"""The run's forecast, from data frames."""

import warnings
from datetime import date
from typing import Any

import pandas as pd
from pydantic import ValidationError

from epiweave.api.model import as_day
from epiweave.core.errors import InputError
from epiweave.core.notices import Notice
from epiweave.forecast.groups import forecast_with_groups
from epiweave.forecast.nowcast import fit_nowcaster
from epiweave.forecast.nowcast.forecasting import fit_on_nowcast
from epiweave.forecast.quantiles import Forecast
from epiweave.inputs.frames import panel_from_frames
from epiweave.study.forecast import ForecastSettings
from epiweave.study.loading import describe_faults


def forecast_cases(
    cases: pd.DataFrame,
    localities: pd.DataFrame,
    days: int = 20,
    *,
    links: pd.DataFrame | None = None,
    covariate_values: pd.DataFrame | None = None,
    population: pd.DataFrame | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    draws: int = 400,
    seed: int = 0,
    options: dict[str, Any] | None = None,
) -> Forecast:
    """The ensemble's forecast: `.localities`, `.national`, `.groups` and `.to_hubverse()`.

    The frames are those of `EndemicEpidemic`. Every column of `covariate_values` but `date` and
    `locality` is a covariate. Gives a `RuntimeWarning` if the past is too short to learn from.
    `options` are the keys of a study's `cases` section.
    """
    try:
        settings = ForecastSettings(days=days, draws=draws)
    except ValidationError as error:
        raise InputError("\n".join(describe_faults(error, "forecast_cases"))) from None
    columns = getattr(covariate_values, "columns", ())
    inputs = panel_from_frames(
        cases,
        localities,
        links=links,
        options=options,
        population=population,
        covariates=covariate_values,
        covariate_names=[name for name in columns if name not in ("date", "locality")],
        start=as_day(start, "start"),
        end=as_day(end, "end"),
    )
    forecaster = fit_on_nowcast(fit_nowcaster(inputs.panel, inputs.reporting.revisions), settings)
    if forecaster.fell_back:
        warnings.warn(str(Notice("forecast_fell_back")), RuntimeWarning, stacklevel=2)
    return forecast_with_groups(forecaster, settings.days, settings.draws, seed)
