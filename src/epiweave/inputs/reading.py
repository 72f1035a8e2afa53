"""A study's files -> its panel."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import pandas as pd

from epiweave.inputs.cases import grid_of_cases
from epiweave.inputs.covariates import covariates_of
from epiweave.inputs.links import links_of
from epiweave.inputs.localities import doubts_about, read_localities
from epiweave.inputs.panel import Panel
from epiweave.inputs.quality import quality_table
from epiweave.inputs.repairs import absorb_negatives, cut_to_period, note_missing
from epiweave.inputs.text_table import read_text_table
from epiweave.study import Study
from epiweave.study.inputs import CasesSettings


@dataclass(frozen=True)
class Inputs:
    panel: Panel
    shapes: gpd.GeoDataFrame
    quality: pd.DataFrame


def read_inputs(study: Study, cases: CasesSettings, localities_path: Path) -> Inputs:
    localities = read_localities(localities_path)
    ids = pd.Index(localities["locality"])
    grid, read_notes = grid_of_cases(read_text_table(cases.path), cases, ids, str(localities_path))
    absent = 0 if cases.absent == "zero" else math.nan
    grid, period_notes = cut_to_period(grid, study.start, study.end, absent, str(cases.path))
    grid, repair_notes = absorb_negatives(grid, study.windows.interval(grid.index.freq.n))
    notes = doubts_about(localities) + read_notes + period_notes + repair_notes + note_missing(grid)
    panel = Panel(grid.index, grid.to_numpy(), pd.DataFrame(localities.drop(columns="geometry")))
    panel = _add_model_inputs(panel, study, str(localities_path))
    return Inputs(panel, localities[["locality", "geometry"]], quality_table(notes))


def _add_model_inputs(panel: Panel, study: Study, ids_source: str) -> Panel:
    if study.links:
        links = links_of(read_text_table(study.links.path), panel.ids, ids_source)
        panel = replace(panel, links=links)
    if study.covariates:
        table, names = read_text_table(study.covariates.path), study.model.covariates
        covariates = covariates_of(table, names, panel.dates, panel.ids, ids_source)
        panel = replace(panel, covariates=covariates)
    return panel
