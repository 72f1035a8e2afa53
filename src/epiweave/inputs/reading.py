"""A study's files -> its panel."""

import math
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pandas as pd

from epiweave.inputs.cases import grid_of_cases
from epiweave.inputs.localities import doubts_about, read_localities
from epiweave.inputs.panel import Panel
from epiweave.inputs.quality import quality_table
from epiweave.inputs.repairs import absorb_negatives, cut_to_period, note_missing
from epiweave.inputs.text_table import read_text_table
from epiweave.study import Study
from epiweave.study.schema import CasesSettings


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
    return Inputs(
        Panel(grid.index, grid.to_numpy(), pd.DataFrame(localities.drop(columns="geometry"))),
        localities[["locality", "geometry"]],
        quality_table(notes),
    )
