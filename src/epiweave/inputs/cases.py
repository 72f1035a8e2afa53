"""A long table of cases -> a grid of dates by localities."""

import numpy as np
import pandas as pd

from epiweave.arrays import Floats, Ints
from epiweave.errors import InputError
from epiweave.inputs.cells import count_parser, locality_parser, parse_day
from epiweave.inputs.quality import Note
from epiweave.inputs.text_table import TextTable
from epiweave.study.inputs import CasesSettings

MAX_DAYS = 40_000
MAX_CELLS = 200_000_000
HEADERS = {
    "date": ("date", "day", "week"),
    "locality": ("locality", "id", "location", "region", "municipality", "district", "county"),
    "count": ("cases", "count", "new_cases", "confirmed"),
}


def grid_of_cases(
    table: TextTable, settings: CasesSettings, ids: pd.Index, ids_source: str
) -> tuple[pd.DataFrame, list[Note]]:
    """New cases at every time step from the file's first date to its last; NaN where unknown."""
    days = table.parse(_column(table, settings, "date"), parse_day)
    places = table.parse(_column(table, settings, "locality"), locality_parser(ids, ids_source))
    counts = table.parse(_column(table, settings, "count"), count_parser(settings.missing))

    step = _step_days(table, days, settings)
    rows = (days - days.min()) // step
    shape = (int(rows.max()) + 1, len(ids))
    if shape[0] * step > MAX_DAYS or shape[0] * shape[1] > MAX_CELLS:
        raise table.fault(
            int(np.abs(days - np.median(days)).argmax()),
            f"with this date the file spans {shape[0] * step:,} days, too many. Check the year.",
        )
    dates = pd.date_range(np.datetime64(int(days.min()), "D"), periods=shape[0], freq=f"{step}D")
    cells = np.ravel_multi_index((rows, places), shape)
    reports = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
    grid = np.bincount(cells, counts, reports.size).reshape(shape).astype(float)
    grid[reports == 0] = np.nan

    if settings.cumulative is None and _look_cumulative(grid):
        raise InputError(
            f"{table.source}: the counts hardly ever fall, as if they were running totals. "
            "Set `cases.cumulative` to true or false in the study."
        )
    repeated = reports.ravel()[cells] > 1
    if repeated.any() and (settings.cumulative or np.isnan(counts[repeated]).any()):
        raise table.fault(
            int(repeated.argmax()),
            "this date and locality have several rows, which cannot be added up. Keep one.",
        )
    notes = [
        Note("rows_summed", ids[i], f"{dates[t]:%Y-%m-%d}", int(grid[t, i]),
             detail=f"{reports[t, i]} rows for this date and locality were added up")
        for t, i in np.argwhere(reports > 1)
    ]  # fmt: skip
    if settings.cumulative:
        grid = _increments(grid)
    if settings.absent == "zero":
        grid[reports == 0] = 0
    return pd.DataFrame(grid, index=dates, columns=ids), notes


def _column(table: TextTable, settings: CasesSettings, role: str) -> str:
    named = getattr(settings, role)
    return table.require(
        [named] if named else HEADERS[role], f"Name the right one under `cases.{role}`."
    )


def _step_days(table: TextTable, days: Ints, settings: CasesSettings) -> int:
    off_the_week = (days - days.min()) % 7 != 0
    if settings.step == "week" and off_the_week.any():
        raise table.fault(
            int(off_the_week.argmax()),
            "this date is not whole weeks after the first. Correct it, or `cases.step`.",
        )
    looks_weekly = not off_the_week.any() and len(np.unique(days)) >= 4
    return 7 if settings.step == "week" or (settings.step is None and looks_weekly) else 1


def _increments(totals: Floats) -> Floats:
    """Each reported total less the locality's previous one."""
    previous = pd.DataFrame(totals).ffill().shift().fillna(0).to_numpy()
    return totals - previous


def _look_cumulative(grid: Floats) -> bool:
    changes = np.diff(pd.DataFrame(grid).ffill().to_numpy(), axis=0)
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    return bool(len(grid) >= 10 and rises >= 20 and falls < 0.1 * rises)
