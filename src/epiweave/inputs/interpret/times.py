"""The periods that a file writes -> days since 1970, and the calendar that they show."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from epiweave.core.calendars import DAYS_IN_WEEK, MONTHLY, WEEKLY, Calendar
from epiweave.inputs.interpret.weeks import in_own_years, numbering_of
from epiweave.inputs.questions import Question
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import (
    date_of,
    day_number,
    day_parser,
    find_date,
    full_year,
    prepare,
)
from epiweave.inputs.text.periods import Period, in_year, new_year_in, period_of
from epiweave.inputs.text.table import TextTable
from epiweave.study.inputs import CasesOptions

_LONGEST_RANGE = 31


@dataclass(frozen=True)
class Times:
    day_of: Callable[[Period], float]
    """It refuses by ValueError. NaN is a week 53 that the calendar lacks, and that has no case."""
    calendar: Calendar | None = None
    """Given if the periods state their length. Each day is then its period's first."""
    rolling: int | None = None
    """The length of ranges that overlap. Each day is then its range's last."""
    halves: Collection[Period] = ()
    """Each is the rest of a week that the new year cuts in two."""


def read_period(text: str) -> Period:
    """What is no period is left to the parser of days, which knows serial numbers and refuses."""
    return period_of(text) or Period("day", day=text or " ")


def times_of(
    periods: Sequence[Period],
    heading: str,
    table: TextTable,
    options: CasesOptions,
    idle: Collection[Period] = (),
) -> Times:
    """`periods` are distinct, and in the file's order. Those in `idle` have no case."""
    origin = table.origin
    dated = [period for period in periods if period.day]
    parse_day = day_parser([period.day for period in dated], origin, options.date_order)
    if len(dated) == len(periods):
        return _of_days(dated, parse_day)

    numbered = [period for period in periods if not period.day]
    full = dict(zip(numbered, _with_years(numbered, table, options), strict=True))
    halves: set[Period] = set()
    if _are_months(list(full.values()), heading, table, options):
        calendar = MONTHLY

        def first_day(period: Period) -> float:
            if period.kind == "week" or not 1 <= period.number <= 12:
                raise ValueError(f"there is no month {period.number}. Correct it, or `cases.step`.")
            return day_number(date(full_year(period.year), period.number, 1))
    else:
        moved = in_own_years([full[period] for period in numbered if period not in idle], origin)
        halves = {period for period in numbered if full[period] in moved}
        full |= {period: moved[full[period]] for period in halves}
        calendar, resting = WEEKLY, {full[period] for period in idle if period in full}
        about = " ".join([heading, *table.titles])
        weeks = numbering_of([p for p in full.values() if p not in resting], about, origin, options)

        def first_day(period: Period) -> float:
            year, number = full_year(period.year), period.number
            if period.kind != "month" and 1 <= number <= weeks.in_year(year):
                return day_number(weeks.first_day(year, number))
            if period in resting:
                return float("nan")
            raise ValueError(
                f"{year} has no {period.kind.replace('numbered', 'week')} {number} among {weeks}. "
                f"Correct it, or {origin.key('weeks')}."
            )

    def day_of(period: Period) -> float:
        return parse_day(period.day) if period.day else first_day(full[period])

    return Times(day_of, calendar, halves=halves)


def _of_days(periods: list[Period], parse_day: Callable[[str], int]) -> Times:
    def first_day(period: Period) -> int:
        last = parse_day(period.day)
        if not period.start:
            return last
        # A range's first day is often cut short, and in whichever order the last one has.
        for day in range(last, last - _LONGEST_RANGE, -1):
            own = date_of(day)
            parts = [own.day, own.month, own.year if max(period.start) > 99 else own.year % 100]
            if sorted(period.start) == sorted(parts[: len(period.start)]):
                return day
        raise ValueError("this range of dates is not a week, a fortnight or a month. Correct it.")

    spans = set()
    for period in (period for period in periods if period.start):
        try:
            spans.add((first_day(period), parse_day(period.day)))
        except ValueError:
            return Times(first_day)  # and it is refused, with its place
    if not spans:
        return Times(first_day)
    length = Counter(last - first + 1 for first, last in spans).most_common(1)[0][0]
    if sum(b[0] <= a[1] for a, b in pairwise(sorted(spans))) > len(spans) / 2:
        return Times(lambda period: parse_day(period.day), rolling=length)
    if length >= 28 and all(date_of(first).day == 1 for first, _ in spans):
        return Times(first_day, MONTHLY)
    if length % DAYS_IN_WEEK or length > 2 * DAYS_IN_WEEK:
        return Times(first_day)
    # The new year may cut a week in two.
    like = next(first for first, last in spans if last - first + 1 == length)
    short = {first for first, last in spans if last - first + 1 < length}

    def on_grid(period: Period) -> int:
        day = first_day(period)
        return day - (day - like) % length if day in short else day

    halves = {period for period in periods if on_grid(period) != first_day(period)}
    return Times(on_grid, Calendar.every(length), halves=halves)


def _with_years(periods: list[Period], table: TextTable, options: CasesOptions) -> list[Period]:
    """Weeks and months without a year take the study's, or the title's."""
    numbers = [period.number for period in periods if not period.year]
    if not numbers:
        return periods
    turn = new_year_in(numbers)
    next_year = set(numbers[turn:] if turn else ())
    if options.year is not None and options.year.isdecimal():
        year = full_year(options.year)
    else:
        years = _years_in(table.titles)
        if not years or years[-1] - years[0] != bool(turn):
            raise Question(
                f"{table.source}: its weeks or months have no year, and no title says which year "
                "they are in. Give the first one's year under `cases.year`.",
                [table.origin.choice(year=y) for y in years or _years_in([table.source[-40:]])],
                "cases.year",
            )
        year = years[0]
        table.origin.note("calendar", f"the year {year} is taken from the title")
    return [in_year(period, year + (period.number in next_year)) for period in periods]


def _years_in(titles: Sequence[str]) -> list[int]:
    """The years that are not part of a date, such as that of the export."""
    years: set[int] = set()
    for title in map(prepare, titles):
        while day := find_date(title):
            title = title.replace(day[0], " ")
        years.update(map(int, re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", title)))
    return sorted(years)


def _are_months(
    periods: list[Period], heading: str, table: TextTable, options: CasesOptions
) -> bool:
    kinds = Counter(period.kind for period in periods)
    if kinds["week"] or kinds["month"]:
        # As Mar-01, Mar-02 and W1/2, W3/4 would be: a year each.
        short = [(a, b) for a, b in pairwise(periods) if len(a.year) == 2]
        alike = sum(a.year != b.year and a.number <= b.number for a, b in short)
        if alike >= len(periods) / 2:
            raise table.lacks("of dates with a year", "Write the dates as 2020-02-21.")
        return kinds["month"] > kinds["week"]
    if options.step or options.weeks:
        return options.step == "month"
    numbers = {(full_year(period.year), period.number) for period in periods}
    if any(number > 12 for _, number in numbers) or words.WEEK.occur_in(heading):
        return False
    if words.MONTH.occur_in(heading) or any(n == 12 and (y + 1, 1) in numbers for y, n in numbers):
        return True
    if words.PERIOD.occur_in(heading) or words.DATE.occur_in(heading) or not heading:
        table.origin.note("maybe_weekly", "read as months; if not, set `cases.step: week`")
        return True
    year, number = min(numbers)
    raise Question(
        f"{table.source}, column '{heading}': {year}-{number:02d} and the others may be a year "
        "and a week, or a year and a month.",
        [table.origin.choice(step="week"), table.origin.choice(step="month")],
    )
