"""Read a country's series: a plain CSV, or the global files of JHU CSSE."""

import csv
import re
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.calendars import Calendar
from epiweave.core.errors import InputError, did_you_mean
from epiweave.inputs.layout.tables import read_table
from epiweave.inputs.quality import Ledger
from epiweave.inputs.text.dates import plain_day
from epiweave.inputs.text.table import Origin, TextTable
from epiweave.national.series import Series
from epiweave.store.files import SIMULATED
from epiweave.study.inputs import TableOptions

CONFIRMED = "time_series_covid19_confirmed_global.csv"
POPULATIONS = "UID_ISO_FIPS_LookUp_Table.csv"
COUNTRY = "Country/Region"

Row = tuple[int, list[str]]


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


def is_jhu(path: Path) -> bool:
    if path.is_dir():
        return True
    with path.open("rb") as file:
        return COUNTRY.encode() in file.read(100)


def read_jhu(path: Path, country: str | None) -> Series:
    """`path` is the confirmed file or its folder. The other files are read if they lie there."""
    if path.is_dir():
        path /= CONFIRMED
    if not country:
        raise InputError(f"{path} holds many countries. Name one (--country).")
    name, days, confirmed = _jhu_totals(path, country)
    others: dict[str, Floats] = {}
    for kind, other in beside_confirmed(path).items():
        _, other_days, others[kind] = _jhu_totals(other, name)
        if other_days != days:
            raise InputError(f"{other}, line 1: its dates differ from {path.name}'s.")
    population = _population(path.with_name(POPULATIONS), name)
    recovered, deaths = others.get("recovered"), others.get("deaths")
    return Series(name, days[0], confirmed, population, recovered, deaths)


def beside_confirmed(path: Path) -> dict[str, Path]:
    """The files of the recovered and of the deaths, as far as they are there."""
    kinds = ("recovered", "deaths")
    others = {kind: path.with_name(path.name.replace("confirmed", kind)) for kind in kinds}
    return {kind: other for kind, other in others.items() if other != path and other.is_file()}


def _jhu_totals(path: Path, country: str) -> tuple[str, list[date], Floats]:
    """The country's name as the file spells it, the dates, and the sum over its provinces."""
    header, rows = _read_rows(path, COUNTRY, "Long")
    column, first = header.index(COUNTRY), header.index("Long") + 1
    own = [row for row in rows if row[1][column].casefold() == country.casefold()]
    if not own:
        hint = did_you_mean(country, (cells[column] for _, cells in rows))
        raise InputError(f"{path} has no country '{country}'.{hint}")
    try:
        days = [datetime.strptime(text, "%m/%d/%y").date() for text in header[first:]]
    except ValueError:
        days = []
    if not days or (np.diff([day.toordinal() for day in days]) != 1).any():
        raise InputError(f"{path}, line 1: after 'Long', give a column a day, named as 1/22/20.")
    counts = [[_count(path, line, cell or "0") for cell in cells[first:]] for line, cells in own]
    return own[0][1][column], days, np.sum(counts, axis=0).clip(0)


def _population(path: Path, country: str) -> float | None:
    if not path.is_file():
        return None
    header, rows = _read_rows(path, "Combined_Key", "Population")
    key, people = header.index("Combined_Key"), header.index("Population")
    for line, cells in rows:
        if cells[key] == country and cells[people]:
            return _count(path, line, cells[people])
    return None


def _read_rows(path: Path, *columns: str) -> tuple[list[str], list[Row]]:
    """The header, and each row with its line. A TextTable is slow on a thousand columns."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.reader(file)
            header = next(reader, [])
            rows = [(reader.line_num, row) for row in reader if any(row)]
    except (UnicodeDecodeError, csv.Error):
        raise InputError(f"{path} is not a readable CSV. Download it again.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give the folder of JHU's files.") from None
    for name in columns:
        if name not in header:
            raise InputError(f"{path}, line 1: there is no column '{name}'. Use JHU's own file.")
    for line, cells in rows:
        if len(cells) != len(header):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells under a header of {len(header)}. "
                "Look for a missing or a stray comma."
            )
    return header, rows


def _count(path: Path, line: int, text: str) -> float:
    try:
        return float(int(text.removesuffix(".0")))
    except (ValueError, OverflowError):
        raise InputError(f"{path}, line {line}: '{text}' is not a count. Write digits.") from None
