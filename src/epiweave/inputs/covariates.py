"""Covariates by date, by locality, or by both."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from epiweave.arrays import Floats
from epiweave.errors import InputError
from epiweave.inputs.cells import locality_parser, number_parser, parse_day
from epiweave.inputs.text_table import TextTable


def covariates_of(
    table: TextTable, names: Iterable[str], dates: pd.DatetimeIndex, ids: pd.Index, ids_source: str
) -> dict[str, Floats]:
    """Each as dates by localities, with one row or one column where the table has no such key."""
    by_date, by_locality = table.find(["date"]), table.find(["locality"])
    if not (by_date or by_locality):
        raise InputError(f"{table.source} needs a column 'date', 'locality' or both. Add it.")
    rows = columns = np.zeros(len(table.cells), dtype=int)
    if by_date:
        rows = dates.get_indexer(pd.to_datetime(table.parse(by_date, parse_day), unit="D"))
    if by_locality:
        columns = table.parse(by_locality, locality_parser(ids, ids_source))
    inside = rows >= 0
    repeated = pd.MultiIndex.from_arrays([rows, columns]).duplicated() & inside
    if repeated.any():
        raise table.fault(int(repeated.argmax()), "an earlier row gives the same values. Keep one.")

    covariates = {}
    for name in names:
        column = table.require([name], "Correct the name under `model.covariates`.")
        grid = np.full((len(dates) if by_date else 1, len(ids) if by_locality else 1), np.nan)
        grid[rows[inside], columns[inside]] = table.parse(column, number_parser(name))[inside]
        if np.isnan(grid).any():
            step, place = np.argwhere(np.isnan(grid))[0]
            where = [f"{dates[step]:%Y-%m-%d}"] if by_date else []
            where += [f"the locality '{ids[place]}'"] if by_locality else []
            raise InputError(
                f"{table.source} has no row for {' and '.join(where)}. Covariates must cover "
                "the whole study: add the row, or change `start` or `end`."
            )
        covariates[name] = grid
    return covariates
