"""What the names of files and sheets say: each table's period, and which is the later."""

import math
import re
from collections.abc import Sequence

from epiweave.inputs.text import words
from epiweave.inputs.text.dates import full_year, prepare, readings_of
from epiweave.inputs.text.periods import Period, in_year, new_year_in, period_of, split_heading

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_JOINED_DATE = re.compile(r"(?<!\d)([0-3]\d)([0-3]\d)(20\d\d)(?!\d)")
_DAYS_IN_YEAR = 365.25


def period_in_name(*names: str) -> Period | None:
    """The period that the first of some names gives; another may give its year.

    A year alone is numbered 0.
    """
    year = next((match[0] for match in map(_YEAR.search, names) if match), "")
    for name in filter(None, names):
        if period := _period_of(_JOINED_DATE.sub(r"\1-\2-\3", name)):
            return in_year(period, int(year)) if year else period
        if year and year in name:
            break
    return Period("numbered", year) if year else None


def sums_up(name: str) -> bool:
    """Whether a name is such as `Total 2024` or `Summary`."""
    return words.is_total(name) or (words.SUMMARY | words.CUMULATIVE).occur_in(name)


def in_order(periods: Sequence[Period | None]) -> list[int]:
    """The positions from the earliest, with those that have none last."""
    readings = {period.day: readings_of(period.day) for period in periods if period and period.day}
    possible = {"day_first", "month_first", "year_first"}
    order = min(possible.intersection(*(r for r in readings.values() if "" not in r)), default="")

    def day(period: Period | None) -> float:
        if period is None:
            return math.inf
        if period.day:
            return readings[period.day].get("", readings[period.day].get(order, math.inf))
        return (full_year(period.year or "1970") - 1970) * _DAYS_IN_YEAR + _day_of_year(period)

    return sorted(range(len(periods)), key=lambda n: day(periods[n]))


def first_of_season(periods: Sequence[Period]) -> int:
    """The number at which weeks or months without a year begin, if they run over New Year; or 0."""
    numbers = list(dict.fromkeys(period.number for period in periods))
    days = {period.number: _day_of_year(period) for period in periods}
    early = sorted(number for number in numbers if days[number] < _DAYS_IN_YEAR / 2)
    late = sorted(set(numbers) - set(early))
    # Files come in no order, but leave the middle of the year empty.
    if early and late and days[late[0]] - days[early[-1]] > _DAYS_IN_YEAR / 6:
        numbers = late + early
    return numbers[0] if new_year_in(numbers) else 0


def without_period(name: str) -> str:
    """What two names of one series have in common."""
    return re.sub(r"[\d@]", "", prepare(name[-200:]))


def _period_of(name: str) -> Period | None:
    # It stands for a month in English, and for a week in Indonesian.
    period = period_of(name[1:] if re.fullmatch(r"[Mm] ?\d\d?", name) else name)
    period = period or (split_heading(name) or [None])[0]
    rest = period and period.kind == "day" and split_heading(prepare(name).replace(period.day, " "))
    if not (period and rest and rest[0].kind == "week"):
        return period
    # Beside a week, a date is that of sending. The week is the nearest of that number.
    years = [(d - _day_of_year(rest[0])) / _DAYS_IN_YEAR for d in readings_of(period.day).values()]
    nearest = min(years, key=lambda year: abs(year - round(year)), default=None)
    return rest[0] if nearest is None else in_year(rest[0], 1970 + round(nearest))


def _day_of_year(period: Period) -> int:
    return min(period.number * (30 if period.kind == "month" else 7), 365)
