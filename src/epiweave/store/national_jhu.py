"""Read one country from the global files of JHU CSSE, as they were published."""

import csv
from datetime import date, datetime
from pathlib import Path

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError, did_you_mean
from epiweave.national.series import Series

CONFIRMED = "time_series_covid19_confirmed_global.csv"
POPULATIONS = "UID_ISO_FIPS_LookUp_Table.csv"
COUNTRY = "Country/Region"

Row = tuple[int, list[str]]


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
    name, days, confirmed = _totals(path, country)
    others: dict[str, Floats] = {}
    for kind, other in beside_confirmed(path).items():
        _, other_days, others[kind] = _totals(other, name)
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


def _totals(path: Path, country: str) -> tuple[str, list[date], Floats]:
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
