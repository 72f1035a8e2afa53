"""Read a country's series: a plain CSV, or the global files of JHU CSSE."""

from pathlib import Path

import numpy as np
import pandas as pd

from epiweave.arrays import Floats
from epiweave.errors import InputError
from epiweave.inputs.dates import day_parser
from epiweave.inputs.numbers import read_numbers
from epiweave.inputs.quality import Ledger
from epiweave.inputs.tables import read_table
from epiweave.inputs.text_table import Origin, TextTable
from epiweave.national.series import Series
from epiweave.store.files import SIMULATED
from epiweave.store.national_jhu import is_jhu, read_jhu
from epiweave.study.inputs import TableOptions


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
    return _read_plain(_table(path), path.name.removesuffix(".gz").removesuffix(".csv"))


def is_simulated(path: Path) -> bool:
    """Whether a series file carries the label that the pipeline puts on simulated data."""
    return not is_jhu(path) and SIMULATED in _table(path).row(0)


def _table(path: Path) -> TextTable:
    return read_table(path, Origin(str(path), "cases", TableOptions(), Ledger()))


def _read_plain(table: TextTable, name: str) -> Series:
    dated = table.named("date", "Add or rename it.")
    days = table.parse(dated, day_parser(table.distinct(dated)[0], table.origin, None))
    order = np.argsort(days, kind="stable")
    table = table.keep(order)
    dates = days[order].astype("datetime64[D]")
    step = _step(table, dates)

    names = [name.casefold() for name in table.header]
    running = "cumulative" in names and "cases" not in names
    count = table.named("cumulative" if running else "cases", "Add or rename it.")
    cumulative = _totals(table, count, running, blanks=False)
    recovered, deaths = (
        _totals(table, table.named(name, ""), running, blanks=True)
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


def _totals(table: TextTable, column: int, running: bool, *, blanks: bool) -> Floats:
    """Reports of recoveries often stop and leave `blanks`, where the total stands still."""
    blank = np.nan if blanks else None
    values = pd.Series(read_numbers(table, column, "count", -1e12, 1e12, whole=True, blank=blank))
    if (partial := values % 1 > 0).any():
        raise table.fault(partial.argmax(), "this is not a count. Write digits only.", column)
    totals = (values if running else values.cumsum()).ffill().fillna(0).to_numpy()
    if (totals < 0).any():
        raise table.fault(np.argmax(totals < 0), "this totals less than zero. Mend it.", column)
    return totals


def _step(table: TextTable, dates: np.ndarray) -> int:
    gaps = np.diff(dates).astype(int)
    step = 7 if len(gaps) and gaps.min() == 7 else 1
    if (gaps == step).all():
        return step
    row = int(np.argmax(gaps != step))
    if gaps[row] == 0:
        line = table.lines[row]
        raise table.fault(row + 1, f"{dates[row]} is on line {line} too. Keep one row a date.")
    raise table.fault(
        row + 1,
        f"{dates[row + 1]} follows {dates[row]}. "
        "Give a row for every day, or for every week, with 0 where there was no case.",
    )
