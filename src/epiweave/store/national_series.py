"""Read a country's series: a plain CSV, or the global files of JHU CSSE."""

import csv
import gzip
import io
import math
from datetime import date, datetime
from pathlib import Path

import numpy as np

from epiweave.arrays import Floats
from epiweave.errors import InputError, did_you_mean
from epiweave.national.series import Series
from epiweave.store.files import SIMULATED

JHU_SERIES = "time_series_covid19_{}_global.csv"
JHU_POPULATIONS = "UID_ISO_FIPS_LookUp_Table.csv"

Row = tuple[int, list[str]]


def read_series(path: Path | str, country: str | None = None) -> Series:
    """Read a CSV of `date` and `cases`, or one country from JHU's folder or confirmed file.

    `recovered` and `deaths` are optional. Like `cases`, they count what is new in each row; in a
    file that has `cumulative` in place of `cases`, they are running totals.
    """
    path = Path(path)
    if path.is_dir():
        path /= JHU_SERIES.format("confirmed")
    header, rows = _read_rows(path)
    if "country/region" in header:
        return _read_jhu(path, country)
    if country:
        raise InputError(f"{path} has no 'Country/Region' column. Leave the country out.")
    return _read_plain(path, header, rows)


def is_simulated(path: Path) -> bool:
    """Whether a series file carries the label that the pipeline puts on simulated data."""
    return path.is_file() and SIMULATED in _read_rows(path)[1][0][1]


def _read_plain(path: Path, header: list[str], rows: list[Row]) -> Series:
    count = "cumulative" if "cases" not in header and "cumulative" in header else "cases"
    day_column = _column(path, header, "date")
    dated = sorted((_date(path, line, cells[day_column]), line, cells) for line, cells in rows)
    lines = [line for _, line, _ in dated]
    step = _step(path, [day for day, _, _ in dated], lines)

    totals = {}
    for name in (count, *(name for name in ("recovered", "deaths") if name in header)):
        column = _column(path, header, name)
        # Reports of recoveries often stop, and then leave blanks.
        values = np.array(
            [
                _number(path, line, cells[column]) if cells[column] or name == count else np.nan
                for _, line, cells in dated
            ]
        )
        totals[name] = np.nancumsum(values) if count == "cases" else _carry_forward(values)
        if (totals[name] < 0).any():
            line = lines[np.argmax(totals[name] < 0)]
            raise InputError(f"{path}, line {line}: '{name}' totals less than zero. Correct it.")
    cumulative = totals.pop(count)
    too_many = sum(totals.values(), np.zeros(len(lines))) > cumulative
    if too_many.any():
        raise InputError(
            f"{path}, line {lines[np.argmax(too_many)]}: recoveries and deaths outnumber all cases "
            "so far. Give them as new counts beside 'cases', or as totals beside 'cumulative'."
        )
    name = path.name.removesuffix(".gz").removesuffix(".csv")
    recovered, deaths = totals.get("recovered"), totals.get("deaths")
    return Series(name, dated[0][0], cumulative, None, recovered, deaths, step)


def _carry_forward(values: Floats) -> Floats:
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))
    return np.nan_to_num(values[latest])


def _step(path: Path, days: list[date], lines: list[int]) -> int:
    gaps = np.diff([day.toordinal() for day in days])
    step = 7 if len(gaps) and gaps.min() == 7 else 1
    if (gaps == step).all():
        return step
    row = int(np.argmax(gaps != step))
    place = f"{path}, line {lines[row + 1]}"
    if gaps[row] == 0:
        raise InputError(f"{place}: {days[row]} is on line {lines[row]} too. Keep one row a date.")
    raise InputError(
        f"{place}: {days[row + 1]} follows {days[row]}. "
        "Give a row for every day, or for every week, with 0 where there was no case."
    )


def _read_jhu(path: Path, country: str | None) -> Series:
    name, days, confirmed = _jhu_totals(path, country)
    others: dict[str, Floats] = {}
    for kind in ("recovered", "deaths"):
        other = path.with_name(path.name.replace("confirmed", kind))
        if other != path and other.is_file():
            _, other_days, others[kind] = _jhu_totals(other, name)
            if other_days != days:
                raise InputError(f"{other}, line 1: its dates differ from {path.name}'s.")
    population = _jhu_population(path.with_name(JHU_POPULATIONS), name)
    step = _step(path, days, [1] * len(days))
    recovered, deaths = others.get("recovered"), others.get("deaths")
    return Series(name, days[0], confirmed, population, recovered, deaths, step)


def _jhu_totals(path: Path, country: str | None) -> tuple[str, list[date], Floats]:
    """The country's name as the file spells it, the dates, and the sum over its provinces."""
    header, rows = _read_rows(path)
    column = _column(path, header, "country/region")
    if not country:
        raise InputError(f"{path} holds many countries. Name one (--country).")
    own = [row for row in rows if row[1][column].casefold() == country.casefold()]
    if not own:
        hint = did_you_mean(country, (cells[column] for _, cells in rows))
        raise InputError(f"{path} has no country '{country}'.{hint}")
    first = _column(path, header, "long") + 1
    try:
        days = [datetime.strptime(text, "%m/%d/%y").date() for text in header[first:]]
    except ValueError:
        days = []
    if not days:
        raise InputError(f"{path}, line 1: the columns after 'Long' must be dates, as 1/22/20.")
    counts = [[_number(path, line, cell or "0") for cell in cells[first:]] for line, cells in own]
    return own[0][1][column], days, np.sum(counts, axis=0).clip(0)


def _jhu_population(path: Path, country: str) -> float | None:
    if not path.is_file():
        return None
    header, rows = _read_rows(path)
    key, people = _column(path, header, "combined_key"), _column(path, header, "population")
    for line, cells in rows:
        if cells[key] == country and cells[people]:
            return _number(path, line, cells[people])
    return None


def _read_rows(path: Path) -> tuple[list[str], list[Row]]:
    """The header in lower case, and each row that is not blank with its line number."""
    try:
        content = path.read_bytes()
        text = (gzip.decompress(content) if path.suffix == ".gz" else content).decode("utf-8-sig")
        delimiter = max(",;\t", key=text.partition("\n")[0].count)
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader if any(row)]
    except (UnicodeDecodeError, csv.Error, EOFError, gzip.BadGzipFile):
        raise InputError(f"{path} is not a readable CSV. Save it as CSV, in UTF-8.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    if len(rows) < 2:
        raise InputError(f"{path} has no rows. It needs the columns 'date' and 'cases'.")
    header = [name.casefold() for name in rows[0][1]]
    for line, cells in rows:
        if len(cells) != len(header):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells under a header of {len(header)}. "
                "Look for a missing or a stray separator."
            )
    return header, rows[1:]


def _column(path: Path, header: list[str], name: str) -> int:
    if header.count(name) != 1:
        found = ", ".join(header[:8])
        raise InputError(f"{path}, line 1: name one column '{name}'. The header has: {found}.")
    return header.index(name)


def _date(path: Path, line: int, text: str) -> date:
    try:
        return datetime.fromisoformat(text).date()
    except ValueError:
        raise InputError(
            f"{path}, line {line}: '{text}' is not a date. Write it as 2020-02-21."
        ) from None


def _number(path: Path, line: int, text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not abs(number) < 1e12:
        raise InputError(f"{path}, line {line}: '{text}' is not a count. Write digits, as 1250.")
    return number
