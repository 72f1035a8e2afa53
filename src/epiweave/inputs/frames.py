"""Data frames -> Inputs, with the checks and the quality table that files get."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import geopandas as gpd
import pandas as pd

from epiweave.inputs.cases import grid_of_cases
from epiweave.inputs.cells import number_parser
from epiweave.inputs.covariates import covariates_of
from epiweave.inputs.links import links_of
from epiweave.inputs.localities import describe, doubts_about
from epiweave.inputs.panel import Panel
from epiweave.inputs.quality import quality_table
from epiweave.inputs.reading import Inputs
from epiweave.inputs.repairs import absorb_negatives, cut_to_period, note_missing
from epiweave.inputs.text_table import TextTable
from epiweave.study.inputs import CasesSettings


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
) -> Inputs:
    """`cases` is long, or wide with a date index; NaN is a missing count."""
    table = _table(localities, "localities")
    lon, lat = (table.parse(table.require([key]), number_parser(key)) for key in ("lon", "lat"))
    places = describe(table).assign(lon=lon, lat=lat)
    ids = pd.Index(places["locality"])
    if isinstance(cases.index, pd.DatetimeIndex):
        cases = cases.rename_axis(index="date", columns="locality").stack()
        cases = cases.rename("cases").reset_index()
    settings = CasesSettings.model_construct(path=None, missing=("",))
    grid, notes = grid_of_cases(_table(cases, "cases"), settings, ids, "localities")
    grid, cuts = cut_to_period(grid, start, end, 0, "cases")
    grid, repairs = absorb_negatives(grid, interval)
    panel = Panel(grid.index, grid.to_numpy(), places)
    if links is not None:
        panel = replace(panel, links=links_of(_table(links, "links"), ids, "localities"))
    if covariates is not None:
        table = _table(covariates, "covariates")
        grids = covariates_of(table, covariate_names, panel.dates, ids, "localities")
        panel = replace(panel, covariates=grids)
    shapes = gpd.GeoDataFrame(places[["locality"]], geometry=gpd.points_from_xy(lon, lat), crs=4326)
    notes = doubts_about(places) + notes + cuts + repairs + note_missing(grid)
    return Inputs(panel, shapes, quality_table(notes))


def _table(frame: pd.DataFrame, source: str) -> TextTable:
    return TextTable(source, pd.DataFrame(frame).astype(str).fillna(""), unit="row")
