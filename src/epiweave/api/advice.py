"""The recommendation, from data frames."""

from datetime import date
from typing import Any

import pandas as pd

from epiweave.api.model import as_day
from epiweave.control import recommendation
from epiweave.control.projection import Projection
from epiweave.core.errors import InputError
from epiweave.evaluate.track_record import recommend_by_record
from epiweave.forecast import fit_ensemble
from epiweave.forecast.nowcast import fit_nowcaster
from epiweave.forecast.nowcast.forecasting import fit_on_nowcast
from epiweave.inputs.frames import panel_from_frames
from epiweave.study import Study
from epiweave.study.bounds import DaysAhead, bounded
from epiweave.study.control import BudgetSettings
from epiweave.study.forecast import ForecastSettings
from epiweave.study.loading import validated


@bounded
def recommend(
    cases: pd.DataFrame,
    localities: pd.DataFrame,
    *,
    links: pd.DataFrame | None = None,
    population: pd.DataFrame | None = None,
    contacts: pd.DataFrame | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    days: DaysAhead = 20,
    budget: dict[str, Any] | None = None,
    options: dict[str, Any] | None = None,
    **keys: Any,
) -> pd.DataFrame:
    """Every locality, by the cases expected to be averted for each unit of the budget.

    Args:
        cases, localities, links, population, contacts, start, end, options: As for
            `EndemicEpidemic`.
        days: The forecast's horizon.
        budget: The keys of a study's `budget` section. With no amount, a tenth of the people are
            vaccinated.
        **keys: The same keys on their own, as in `doses=50_000`.

    Returns:
        The columns of recommended.csv. `attrs["summary"]` is recommended.json, `attrs["quality"]`
        lists every repair to the counts, and `attrs["groups"]` has the rows of
        recommended_groups.csv.
    """
    spending = validated(BudgetSettings, (budget or {}) | keys, "recommend")
    horizon = ForecastSettings(days=days)
    study = Study.model_construct(name="", budget=spending, forecast=horizon)
    period: dict[str, Any] = {"start": as_day(start, "start"), "end": as_day(end, "end")}
    inputs = panel_from_frames(
        cases,
        localities,
        links=links,
        population=population,
        contacts=contacts,
        options=options,
        needs_people=True,
        **period,
    )
    if spending.severity and not inputs.panel.groups:
        raise InputError("`severity` needs a column `group` in both `cases` and `population`.")
    study = recommendation.for_recommending(study, inputs.panel)
    forecaster, earlier = (
        fit_ensemble(inputs.panel, study.forecast),
        inputs.panel.windows(study.windows),
    )
    hindcasts = [Projection(forecaster, study, window.stop).hindcast for window in earlier[:-1]]
    if (nowcaster := fit_nowcaster(inputs.panel, inputs.reporting.revisions)).has_learnt:
        forecaster = fit_on_nowcast(nowcaster, study.forecast)
    projection = Projection(forecaster, study)
    advice = recommend_by_record(projection, hindcasts)
    advice.table.attrs = {"summary": advice.summary, "quality": inputs.quality.to_dict("records")}
    if projection.groups is not None:
        advice.table.attrs["groups"] = projection.groups.to_dict("records")
    return advice.table
