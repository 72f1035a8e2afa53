"""Read a country's series: a plain CSV, or the global files of JHU CSSE."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.calendars import Calendar
from epiweave.core.errors import InputError
from epiweave.inputs.layout.tables import read_table
from epiweave.inputs.quality import Ledger
from epiweave.inputs.text.dates import plain_day
from epiweave.inputs.text.table import Origin, TextTable
from epiweave.national.series import Series
from epiweave.store.files import SIMULATED
from epiweave.store.national_jhu import is_jhu, read_jhu
from epiweave.study.inputs import TableOptions


def read_series(path: Path | str, country: str | None = None) -> Series:
    """Read a CSV of `date` and `cases`, or one country from JHU's folder or confirmed file.

    `recovered` and `deaths` are optional. Like `cases`, they count what is new in each row; in a
    file that has `cumulative` in place of `cases`, they are cumulative counts.
    """
    path = Path(path)
    if not path.exists():
        raise InputError(f"There is no file or folder '{path}'. Check the path.")
    if is_jhu(path):
        return read_jhu(path, country)
    if country:
        raise InputError(f"{path} has no 'Country/Region' column. Leave the country out.")
    return _read_plain(_table(path), path.name.removesuffix(".gz").removesuffix(".csv"))


def is_simulated(path: Path) -> bool:
    """Whether a series file carries the label that the pipeline puts on simulated data."""
    return not is_jhu(path) and SIMULATED in _table(path).row(0)


def _table(path: Path) -> TextTable:
    return read_table(path, Origin(str(path), "cases", TableOptions(), Ledger()))


def _read_plain(table: TextTable, name: str) -> Series:
    days = table.parse(table.named("date", "Add or rename it."), plain_day)
    order = np.argsort(days, kind="stable")
    table = table.keep(order)
    dates = days[order].astype("datetime64[D]")
    step = _step(table, dates)

    names = [name.casefold() for name in table.header]
    is_cumulative = "cumulative" in names and "cases" not in names
    count = table.named("cumulative" if is_cumulative else "cases", "Add or rename it.")
    cumulative = _totals(table, count, is_cumulative, blanks=False)
    recovered, deaths = (
        _totals(table, table.named(name, ""), is_cumulative, blanks=True)
        if name in names and table.codes[:, names.index(name)].any()
        else None
        for name in ("recovered", "deaths")
    )
    too_many = sum(total for total in (recovered, deaths) if total is not None) > cumulative
    if too_many.any():
        raise table.fault(
            int(too_many.argmax()),
            "recoveries and deaths outnumber all cases so far. Give them as new counts beside "
            "'cases', or as totals beside 'cumulative'.",
        )
    return Series(name, dates[0].item(), cumulative, None, recovered, deaths, step)


def _totals(table: TextTable, column: int, is_cumulative: bool, *, blanks: bool) -> Floats:
    """Reports of recoveries often stop and leave `blanks`, where the total stands still."""

    def parse(text: str) -> float:
        if blanks and not text:
            return np.nan
        # "1.000" is left out: it is one in English and a thousand in German.
        if not re.fullmatch(r"[+-]?\d{1,12}(\.0{1,2}|\.0{4,})?", text):
            raise ValueError(f"'{text}' is not a count. Write digits only, as 1250.")
        return float(text)

    values = pd.Series(table.parse(column, parse))
    totals = (values if is_cumulative else values.cumsum()).ffill().fillna(0).to_numpy()
    if (totals < 0).any():
        name = table.header[column]
        raise table.fault(np.argmax(totals < 0), f"'{name}' totals less than zero. Mend it.")
    return totals


def _step(table: TextTable, dates: np.ndarray) -> int:
    calendar, out_of_step = Calendar.kept_by(pd.DatetimeIndex(dates))
    if out_of_step is None:
        return calendar.step_days
    row = out_of_step - 1
    if dates[row] == dates[row + 1]:
        line = table.lines[row]
        raise table.fault(row + 1, f"{dates[row]} is on line {line} too. Keep one row a date.")
    raise table.fault(
        row + 1,
        f"{dates[row + 1]} follows {dates[row]}. "
        "Give a row for every day, or for every week or month, with 0 where there was no case.",
    )
