"""Which column holds the dates; or which columns together, as a year and a week do."""

from collections import Counter

import numpy as np

from epiweave.core.calendars import ISO, MMWR
from epiweave.inputs.place.gazetteer import Gazetteer
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import date_of, readings_of
from epiweave.inputs.text.numbers import is_count
from epiweave.inputs.text.periods import is_period, period_of, short_year_in, year_in
from epiweave.inputs.text.table import TextTable, firsts
from epiweave.inputs.text.words import Words, fold
from epiweave.study.inputs import CasesOptions

_FINEST_FIRST = ("range", "day", "week", "month", "numbered")
_TIME = words.DATE | words.WEEK | words.MONTH | words.PERIOD


def find_dates(table: TextTable, among: list[int], options: CasesOptions) -> list[int]:
    """The columns that give a row's date, from the year down. Empty if none is headed or plain."""
    parts = _parts_by_headings(table, among, options)
    # `date` also stands for a date in parts.
    if parts and options.date == "date" and "date" not in map(fold, table.header):
        return parts

    def candidates() -> list[int]:
        found = date_columns(table, among, beside_parts=bool(parts))
        return found or parts[-1:] or serial_columns(table, among)

    date = table.find("date", candidates)
    if date is None or not lacks_years(table, date):
        return [] if date is None else [date]
    if [date] != parts[-1:]:
        year = find_year(table, [column for column in among if column != date], options)
        return [date] if year is None else [year, date]
    return parts


def date_columns(table: TextTable, among: list[int], *, beside_parts: bool = False) -> list[int]:
    """The columns that hold whole dates, weeks or months; several if they say different things."""
    exact = [column for column in among if fold(table.header[column]) == "date"]
    if exact and (not beside_parts or not lacks_years(table, exact[0])):
        return exact
    kinds = {column: _kind(table, column) for column in among[:200]}
    # A code of six digits is no week, unless it is headed so or nothing else is.
    holding = [c for c, kind in kinds.items() if kind in _FINEST_FIRST[:-1]]
    numbered = [c for c, kind in kinds.items() if kind == "numbered"]
    holding += [c for c in numbered if _TIME.occur_in(table.header[c])]
    if not holding and not beside_parts:
        return [c for c in numbered if not words.CODE.occur_in(table.header[c])]
    stamps = [
        column
        for column in holding
        if words.VERSION.occur_in(table.header[column])
        or len(table.sample(column)) == 1 < len(table)
        or (kinds[column] == "day" and _is_day_of_sending(table, column, kinds))
    ]
    if beside_parts or any(kinds[c] != "day" for c in holding if c not in stamps):
        holding = [column for column in holding if column not in stamps]
    holding = [c for c in holding if not words.VERSION.occur_in(table.header[c])] or holding
    holding = [c for c in holding if _TIME.occur_in(table.header[c])] or holding
    holding.sort(key=lambda column: _FINEST_FIRST.index(kinds[column]))
    others = [c for c in holding[1:] if not _restates(table, c, holding[0], kinds)]
    choices = holding[:1] + others
    return table.headed(words.DATE, choices if others else []) or choices


def lacks_years(table: TextTable, column: int) -> bool:
    """Whether a column holds weeks, months or days that need another to give their year."""
    return _kind(table, column) == "part"


def serial_columns(table: TextTable, among: list[int]) -> list[int]:
    """The columns that are headed as dates and have figures, such as a spreadsheet's serials."""
    headed = table.headed(words.DATE | words.WEEK, [c for c in among if not _is_count(table, c)])
    return [column for column in headed if any(map(words.has_digit, table.sample(column)))]


def find_year(table: TextTable, among: list[int], options: CasesOptions) -> int | None:
    if options.year is not None:
        return (
            None if options.year.isdecimal() else table.named(options.year, "Correct `cases.year`.")
        )
    years = [column for column in among[:200] if table.holds(column, year_in)]
    short = (c for c in table.headed(words.YEAR, among) if not words.AGE.occur_in(table.header[c]))
    headed = table.headed(words.YEAR, years)
    headed = headed or [c for c in short if not years and table.holds(c, short_year_in)]
    years = headed or [c for c in years if not words.CODE.occur_in(table.header[c])]
    if len(years) > 1:
        # Beside a calendar year, the epidemiological one goes with the weeks.
        own = words.ISO | words.MMWR | words.EPIDEMIOLOGICAL
        years = [column for column in years if own.occur_in(table.header[column])] or years
    return table.find("year", lambda: years)


def parts_by_numbers(table: TextTable, among: list[int], gazetteer: Gazetteer) -> list[int]:
    """Under unknown headings: a year, and small numbers that run on without a gap in each year."""
    years = [column for column in among[:200] if table.holds(column, year_in)]
    if len(years) != 1 or len(table) < 2:
        return []

    def runs_on(column: int) -> bool:
        if not lacks_years(table, column) or table.holds(column, gazetteer.knows):
            return False
        pairs = table.groups([*years, column])
        rows = [table.row(row) for row in firsts(pairs)[:2000]]
        found = {(row[years[0]], p.number) for row in rows if (p := period_of(row[column]))}
        following = sum((year, number + 1) in found for year, number in found)
        # A count's numbers come unevenly often, and may be 0.
        sizes = np.bincount(pairs)
        in_order = (np.diff(pairs) == 0).mean() > 0.5 or sizes.std() < 0.25 * sizes.mean()
        return following >= 0.7 * len(found) > 2 and in_order and min(n for _, n in found) > 0

    found = list(filter(runs_on, among[:200]))
    if len(found) != 1:
        return []
    table.origin.detect("year", table.header[years[0]])
    table.origin.detect("date", table.header[found[0]])
    return years + found


def join_parts(*parts: str) -> str:
    if odd := next((part for part in parts if words.is_total(part)), None):
        return odd
    if any(map(words.is_unknown, parts)):
        return next(
            (part for part in parts if not words.is_unknown(part) and not part[0].isdecimal()), ""
        )
    year, *others = map(words.plain_whole, parts)
    return "-".join([str(short_year_in(year) or year), *others])


def _parts_by_headings(table: TextTable, among: list[int], options: CasesOptions) -> list[int]:
    def part(vocabulary: Words) -> list[int]:
        worded = [
            c for c in among if vocabulary.occur_in(table.header[c]) and not _is_count(table, c)
        ]
        return table.headed(vocabulary, [c for c in worded if lacks_years(table, c)])[:1]

    day, week, month = map(part, (words.DAY, words.WEEK, words.MONTH))
    named = [
        c
        for c in among[:200]
        if table.holds(c, lambda text: text[:1].isalpha() and period_of(text))
    ]
    below_year = (month + day if month and day else week or month) or [
        column for column in named if lacks_years(table, column)
    ][:1]
    if not below_year or (options.date is None and date_columns(table, among, beside_parts=True)):
        return []
    if options.date not in (None, "date") and fold(options.date) != fold(
        table.header[below_year[-1]]
    ):
        return []
    year = find_year(table, [column for column in among if column not in below_year], options)
    if year is None:
        return below_year if len(below_year) == 1 else []
    return [year, *below_year]


def _is_count(table: TextTable, column: int) -> bool:
    """As "This week" is."""
    return (words.NEW | words.CASES).occur_in(table.header[column])


def _kind(table: TextTable, column: int) -> str:
    """What most of a column's cells are: a kind of period, `part` for one that lacks its year."""
    periods = list(map(period_of, table.sample(column)))
    kinds = Counter(p.kind if p.year or p.day else "part" for p in periods if p)
    return kinds.most_common(1)[0][0] if kinds.total() > len(periods) / 2 else ""


def _is_day_of_sending(table: TextTable, column: int, kinds: dict[int, str]) -> bool:
    """In a table of weekly counts, such a day mostly falls after its row's week."""
    weeks = [c for c in table.headed(words.WEEK, kinds) if kinds[c] in ("week", "numbered", "part")]
    weeks = [c for c in weeks if not _is_count(table, c)]
    if not weeks or not words.SENDING.occur_in(table.header[column]):
        return False
    counted = any(_is_count(table, c) and table.holds(c, is_count) for c in kinds)
    return counted and not any(_restates(table, week, column, kinds) for week in weeks)


def _restates(table: TextTable, column: int, finer: int, kinds: dict[int, str]) -> bool:
    """Whether a column only gives the other's periods again: their week, or their last day."""
    rows = [table.row(row) for row in firsts(table.groups([finer, column]))[:500]]
    pairs = [(row[finer], row[column]) for row in rows if is_period(row[finer]) and row[column]]
    if kinds[finer] != "day":
        return len(dict(pairs)) == len(pairs) or kinds[column] == "month"
    if kinds[column] == "day":
        ends = (words.BEGINNING | words.ENDING).occur_in
        one_to_one = len(dict(pairs)) == len(pairs) == len({other for _, other in pairs})
        worded = ends(table.header[column]) or ends(table.header[finer])
        return one_to_one and (worded or all(own == other for own, other in pairs))

    def holds(day: str, text: str) -> bool:
        days, period = [date_of(n) for n in readings_of(day).values()], period_of(text)
        numbers = {n for d in days for n in (ISO.number_of(d)[1], MMWR.number_of(d)[1], d.month)}
        return period is not None and period.number in numbers

    return sum(holds(*pair) for pair in pairs) >= 0.8 * len(pairs)
