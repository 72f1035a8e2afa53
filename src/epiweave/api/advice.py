"""The recommendation, from data frames."""

from datetime import date
from typing import Any

import pandas as pd

from epiweave.api.model import as_day
from epiweave.control import recommendation
from epiweave.control.feasibility import refuse_impossible
from epiweave.control.projection import Projection
from epiweave.core.errors import InputError
from epiweave.evaluate.track_record import recommend_by_record
from epiweave.forecast import fit_ensemble
from epiweave.forecast.nowcast import fit_nowcaster
from epiweave.forecast.nowcast.forecasting import fit_on_nowcast
from epiweave.inputs.frames import panel_from_frames
from epiweave.inputs.reading import Inputs
from epiweave.study import Study
from epiweave.study.bounds import DaysAhead, bounded
from epiweave.study.control import BudgetSettings
from epiweave.study.diseases import with_preset
from epiweave.study.forecast import ForecastSettings, RtSettings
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
    disease: str | None = None,
    **keys: Any,
) -> pd.DataFrame:
    """Every locality, by the cases expected to be averted for each unit of the budget.

    Args:
        cases, localities, links, population, contacts, start, end, options: As for
            `EndemicEpidemic`.
        days: The forecast's horizon.
        budget: The keys of a study's `budget` section. With no amount, a tenth of the people are
            vaccinated.
        disease: A preset's name, as in a study.
        **keys: The budget's keys on their own, as in `doses=50_000, lead_days=90, lasts_days=365`.
            `done` is a data frame of `locality`, `date` and `people`.

    Returns:
        The columns of recommended.csv. `attrs["summary"]` is recommended.json, `attrs["quality"]`
        lists every repair to the counts, and `attrs["groups"]` and `attrs["regions"]` have the
        rows of recommended_groups.csv and regions.csv.
    """
    frames = {"links": links, "population": population, "contacts": contacts, "options": options}
    keys = (budget or {}) | keys
    study, inputs = read_plan(
        "recommend", cases, localities, (start, end), days, disease, keys, **frames
    )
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
    if advice.regions is not None and len(advice.regions):
        advice.table.attrs["regions"] = advice.regions.to_dict("records")
    return advice.table


def read_plan(
    caller: str,
    cases: pd.DataFrame,
    localities: pd.DataFrame,
    period: tuple[date | str | None, date | str | None],
    days: int,
    disease: str | None,
    budget: dict[str, Any],
    **frames: Any,
) -> tuple[Study, Inputs]:
    """The study that `recommend`'s arguments stand for, with its default budget, and its counts."""
    done = budget.get("done")
    settings: dict[str, Any] = {"budget": {key: budget[key] for key in budget if key != "done"}}
    try:
        settings = with_preset(settings | {"disease": disease}) if disease else settings
    except ValueError as error:
        raise InputError(f"{caller}, key 'disease': {error}.") from None
    study = Study.model_construct(
        name="",
        disease=settings.get("disease"),
        budget=validated(BudgetSettings, settings["budget"], caller),
        forecast=ForecastSettings(days=days),
        rt=RtSettings(**settings.get("rt", {})),
    )
    start, end = as_day(period[0], "start"), as_day(period[1], "end")
    inputs = panel_from_frames(
        cases,
        localities,
        start=start,
        end=end,
        needs_people=True,
        done=done,
        budget=study.budget,
        **frames,
    )
    if study.budget.severity and not inputs.panel.groups:
        raise InputError("`severity` needs a column `group` in both `cases` and `population`.")
    refuse_impossible(inputs.panel, study.budget)
    return recommendation.for_recommending(study, inputs.panel), inputs
