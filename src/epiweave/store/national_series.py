"""Read a country's series: a plain CSV, or the global files of JHU CSSE."""

from pathlib import Path

import numpy as np
import pandas as pd

from epiweave.arrays import Floats
from epiweave.errors import InputError
from epiweave.inputs.cells import count_parser, parse_day
from epiweave.inputs.text_table import TextTable, read_text_table
from epiweave.national.series import Series
from epiweave.store.files import SIMULATED
from epiweave.store.national_jhu import is_jhu, read_jhu


def read_series(path: Path | str, country: str | None = None) -> Series:
    """Read a CSV of `date` and `cases`, or one country from JHU's folder or confirmed file.

    `recovered` and `deaths` are optional. Like `cases`, they count what is new in each row; in a
    file that has `cumulative` in place of `cases`, they are running totals.
    """
    path = Path(path)
    if not path.exists():
        raise InputError(f"There is no file or folder '{path}'. Check the path.")
    if is_jhu(path):
        return read_jhu(path, country)
    if country:
        raise InputError(f"{path} has no 'Country/Region' column. Leave the country out.")
    return _read_plain(read_text_table(path), path.name.removesuffix(".gz").removesuffix(".csv"))


def is_simulated(path: Path) -> bool:
    """Whether a series file carries the label that the pipeline puts on simulated data."""
    return not is_jhu(path) and SIMULATED in read_text_table(path).cells.iloc[0].tolist()


def _read_plain(table: TextTable, name: str) -> Series:
    days = table.parse(table.require(["date"]), parse_day)
    order = np.argsort(days, kind="stable")
    table = TextTable(table.source, table.cells.iloc[order])
    dates = days[order].astype("datetime64[D]")
    step = _step(table, dates)

    count = table.require(["cases", "cumulative"])
    running = count.casefold() == "cumulative"
    cumulative = _totals(table, count, running, blanks=False)
    recovered, deaths = (
        _totals(table, column, running, blanks=True)
        if column and any(table.cells[column])
        else None
        for column in (table.find(["recovered"]), table.find(["deaths"]))
    )
    too_many = sum(total for total in (recovered, deaths) if total is not None) > cumulative
    if too_many.any():
        raise table.fault(
            int(too_many.argmax()),
            "recoveries and deaths outnumber all cases so far. Give them as new counts beside "
            "'cases', or as totals beside 'cumulative'.",
        )
    return Series(name, dates[0].item(), cumulative, None, recovered, deaths, step)


def _totals(table: TextTable, column: str, running: bool, *, blanks: bool) -> Floats:
    """Reports of recoveries often stop and leave `blanks`, where the total stands still."""
    parse_count = count_parser([""] if blanks else [])

    def parse(text: str) -> float:
        try:
            return parse_count(text)
        except ValueError:
            raise ValueError(f"'{text}' is not a count. Write digits only, as 1250.") from None

    values = pd.Series(table.parse(column, parse))
    totals = (values if running else values.cumsum()).ffill().fillna(0).to_numpy()
    if (totals < 0).any():
        raise table.fault(int(np.argmax(totals < 0)), f"'{column}' totals less than zero. Mend it.")
    return totals


def _step(table: TextTable, dates: np.ndarray) -> int:
    gaps = np.diff(dates).astype(int)
    step = 7 if len(gaps) and gaps.min() == 7 else 1
    if (gaps == step).all():
        return step
    row = int(np.argmax(gaps != step))
    if gaps[row] == 0:
        line = table.cells.index[row]
        raise table.fault(row + 1, f"{dates[row]} is on line {line} too. Keep one row a date.")
    raise table.fault(
        row + 1,
        f"{dates[row + 1]} follows {dates[row]}. "
        "Give a row for every day, or for every week, with 0 where there was no case.",
    )
