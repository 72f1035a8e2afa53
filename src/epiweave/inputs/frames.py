"""Data frames -> Inputs, with the checks and the quality table that files get."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import geopandas as gpd
import pandas as pd

from epiweave.core.errors import InputError
from epiweave.inputs.layout.tables import Stream, open_frame
from epiweave.inputs.place.layers import locate_features, locate_points
from epiweave.inputs.quality import Ledger
from epiweave.inputs.reading import DONE, Inputs, assemble
from epiweave.inputs.text.table import Origin
from epiweave.study.control import BudgetSettings
from epiweave.study.inputs import (
    CasesOptions,
    CensusOptions,
    DatedOptions,
    DoneOptions,
    LinksOptions,
    LocalitiesOptions,
    TableOptions,
)
from epiweave.study.loading import validated
from epiweave.study.model import ModelSettings

_NEEDED = ("cases", "localities")


def panel_from_frames(
    cases: pd.DataFrame,
    localities: pd.DataFrame,
    *,
    links: pd.DataFrame | None = None,
    covariates: pd.DataFrame | None = None,
    covariate_names: Iterable[str] = (),
    start: date | None = None,
    end: date | None = None,
    interval: int = 20,
    options: Mapping[str, Any] | None = None,
    population: pd.DataFrame | None = None,
    contacts: pd.DataFrame | None = None,
    model: ModelSettings | None = None,
    needs_people: bool = False,
    done: pd.DataFrame | None = None,
    budget: BudgetSettings | None = None,
) -> Inputs:
    """`cases` has any form that a file may have, or a date index; NaN is a missing count.

    `localities` has lon and lat, or is a GeoDataFrame. `interval` is in time steps. `options` takes
    the keys of a study's `cases` section, such as `cumulative`. Columns named `group` and `date`
    are those of age groups and of changes. A forecast `needs_people`, and refuses cases among none.
    `done` has the campaigns before that of `budget`.
    """
    frames = {"cases": cases, "localities": localities, "links": links, "covariates": covariates}
    frames |= {"population": population, "contacts": contacts, DONE: done}
    for name, frame in frames.items():
        if not isinstance(frame, pd.DataFrame) and (frame is not None or name in _NEEDED):
            raise InputError(f"{name} must be a DataFrame, not {type(frame).__name__}.")

    def opener(section: str, settings: TableOptions, ledger: Ledger, *_: object) -> Stream:
        return open_frame(frames[section], Origin(section, section, settings, ledger))

    def named(section: str, *columns: str) -> dict[str, Any]:
        return {name: name for name in columns if name in getattr(frames[section], "columns", ())}

    by_age = named("cases", "group") if named("population", "group") else {}
    reading = validated(CasesOptions, {"missing": [""], **by_age, **(options or {})}, "options")
    if (reading.group or contacts is not None) and not by_age:
        raise InputError("Age groups need a column `group` in both `cases` and `population`.")
    sections = {
        "cases": reading,
        "links": LinksOptions(**named("links", "date")),
        "covariates": DatedOptions(),
        "population": CensusOptions(**named("population", "date", "group")),
        "contacts": TableOptions(),
        DONE: DoneOptions(),
    }
    sections = {name: each for name, each in sections.items() if frames[name] is not None}
    plain, ledger = LocalitiesOptions(), Ledger()
    if isinstance(localities, gpd.GeoDataFrame):
        origin = Origin("localities", "localities", plain, ledger)
        located = locate_features(localities, origin, plain)
    else:
        located = locate_points(opener("localities", plain, ledger).whole(), plain)
    model = model or ModelSettings(covariates=dict.fromkeys(covariate_names, ()))
    return assemble(
        located,
        plain,
        sections,
        opener,
        model,
        (start, end),
        lambda _: interval,
        needs_people=needs_people,
        is_frame=True,
        budget=budget,
    )
