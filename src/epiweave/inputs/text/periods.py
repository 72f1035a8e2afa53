"""Weeks, months and ranges of dates as people write them."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import Literal, NamedTuple

from epiweave.inputs.text import words
from epiweave.inputs.text.dates import find_date, full_year, is_date, prepare
from epiweave.inputs.text.table import TIERS


class Period(NamedTuple):
    kind: Literal["day", "range", "week", "month", "numbered"]
    """`numbered` is a week or a month, as in 202410 or in a bare 10."""
    year: str = ""
    number: int = 0
    day: str = ""
    """The day, or a range's last day, as text: the whole column settles what it means."""
    start: tuple[int, ...] = ()
    """The numbers that a range gives of its first day."""
    weekday: str = ""
    """The first three letters of the day on which a week starts, as in 2024SunW1."""


_YEAR, _NUMBER = r"(?P<y>(?:19|20)\d\d)", r"(?P<n>\d\d?)"
_GAP = rf"(?:[-/.,_:# ]|{words.FILLER.pattern}){{0,8}}"
_WEEK, _MONTH = rf"{words.WEEK.pattern}{_GAP}{_NUMBER}", r"@(?P<n>\d\d?)@"
_MONTH_NUMBER = rf"(?:{words.MONTH.pattern}|m(?=\d))[-/._ ]*{_NUMBER}"
_EASTERN_WEEK = rf"(?:第|{words.plain_letters('제')})? ?{_NUMBER} ?[周週]"
_FORMS = [
    (kind, re.compile(rf"(?<!\d){form}(?!\d)"))
    for kind, form in (
        ("week", rf"{_YEAR}(?P<weekday>sun|wed|thu|sat)w{_NUMBER}"),
        ("week", rf"{_YEAR}{_GAP}{_WEEK}"),
        ("week", rf"{_WEEK}{_GAP}(?<!\d){_YEAR}"),
        ("week", rf"{words.WEEK.pattern}{_GAP}{_YEAR}[-/._ ]?{_NUMBER}"),
        ("month", rf"{_YEAR}{_GAP}{_MONTH}"),
        ("month", rf"{_MONTH}{_GAP}{_YEAR}"),
        ("month", rf"{_YEAR}{_GAP}{_MONTH_NUMBER}"),
        ("week", rf"{_YEAR}年?{_GAP}{_EASTERN_WEEK}"),
        ("month", rf"{_YEAR}年?{_GAP}{_NUMBER}月"),
        ("week", rf"(?P<y>\d\d)-?{words.WEEK.pattern}(?P<n>\d\d)$"),
        ("week", rf"{_WEEK}[/_](?P<y>[123]\d)$"),
        ("month", rf"{_MONTH}\.?[-/ ']+(?P<y>\d\d)"),
        ("numbered", rf"{_YEAR}(?:[-/._ ]|(?=\d\d)){_NUMBER}"),
        ("numbered", rf"{_NUMBER}[-/. ]{_YEAR}"),
        ("week", _WEEK),
        ("week", _EASTERN_WEEK),
        ("month", _MONTH),
        ("month", rf"{_NUMBER}月"),
        ("month", _MONTH_NUMBER),
    )
]
_UNTIL = re.compile(rf" ?(?:-+|[/~\N{{EM DASH}}_]|{words.UNTIL.pattern}) ?")
_START = re.compile(r"(?:@?\d{1,4}@?(?:st|nd|rd|th|er|o)?(?:[-/.,_ ]|del?)*){1,3}")
_BEFORE_RANGE = re.compile(rf"{words.WEEK.pattern}{_GAP}\d\d?(?=[ :,(]+\D*\d\S*\D)|[():]")
_WITHIN_MONTH = re.compile(r"(@\d\d?@)\.? ?(\d\d?) ?- ?(\d\d?)\b")
# As a spreadsheet may format it: 2,024 or 2.024E+03.
_YEAR_AS_NUMBER = re.compile(r"(1[., ']9|2[., ']0)(\d\d|\d{0,2}0*[eE]\+?0?3)")
# Every choice of a heading's tiers is tried, and a cell may hold any number of bars itself.
_MOST_TIERS = 6
_WORDS_ONLY = re.compile(r"[^\d@]*")


def year_in(text: str) -> int | None:
    """The year that a cell is, as 2024 or "Year 2024"."""
    if _YEAR_AS_NUMBER.fullmatch(text):
        return int(re.sub(r"\D", "", text.lower().partition("e")[0]).ljust(4, "0")[:4])
    match = re.fullmatch(r"((?:19|20)\d\d)(?: 0|年)?", without_filler(prepare(text)))
    return int(match[1]) if match else None


def short_year_in(text: str) -> int | None:
    """As `year_in`, in a column that is known to hold years, where 24 is one too."""
    short = re.fullmatch(r"'?(\d\d)", words.plain_whole(text))
    return full_year(short[1]) if short else year_in(text)


def is_period(text: str) -> bool:
    """Whether a cell is a day, a week, a month or a range, and can be nothing else."""
    period = period_of(text)
    return period is not None and period.kind != "numbered" and not lacks_year(text)


def lacks_year(text: str) -> bool:
    """Whether a cell is such as `Week 10` or `March`."""
    period = period_of(text)
    return period is not None and period.kind in ("week", "month") and not period.year


@lru_cache(maxsize=100_000)
def period_of(text: str) -> Period | None:
    if is_date(text):
        return Period("day", day=text)
    prepared = words.plain_whole(prepare(text))
    if re.fullmatch(r"\d\d?", prepared):
        return Period("numbered", number=int(prepared))
    found = _find(prepared)
    return found[0] if found and not without_filler(found[1]) else None


def split_heading(heading: str) -> tuple[Period, str] | None:
    """The period in a heading such as `Cases 03-04-2020`, and the words beside it."""
    tiers = heading.split(TIERS)
    for size in range(len(tiers), 0, -1) if 1 < len(tiers) <= _MOST_TIERS else ():
        for chosen in combinations(range(len(tiers)), size):
            period = period_of(" ".join(tiers[n] for n in chosen))
            if period and (period.kind != "numbered" or period.year):
                return period, " ".join(t for n, t in enumerate(tiers) if n not in chosen)
    if (period := period_of(heading)) and (period.kind != "numbered" or period.year):
        return period, ""
    found = _find(prepare(" ".join(tiers)))
    return found and (found[0], without_filler(found[1]))


def new_year_in(numbers: Sequence[int]) -> int:
    """Where a run of weeks or months starts again, within one season; 0 if it does not."""
    falls = [n for n in range(1, len(numbers)) if numbers[n] < numbers[n - 1]]
    if len(falls) != 1 or numbers[-1] >= numbers[0]:
        return 0
    return falls[0] if numbers[falls[0] - 1] in (12, *range(49, 54)) else 0


def in_year(period: Period, year: int) -> Period:
    return period if period.year or period.day else period._replace(year=str(year))


def _find(prepared: str) -> tuple[Period, str] | None:
    """A period among other words, and those words."""
    if found := _find_range(prepared):
        return found
    if match := find_date(prepared):
        return Period("day", day=match[0]), prepared.replace(match[0], " ")
    for kind, form in _FORMS:
        if (match := form.search(prepared)) and int(match["n"]) <= (12 if kind == "month" else 53):
            parts = match.groupdict("")
            year = parts.get("y", "")
            period = Period(kind, year, int(parts["n"]), weekday=parts.get("weekday", ""))  # type: ignore[arg-type]
            if not year or 1900 < full_year(year) < 2100:
                return period, prepared.replace(match[0], " ")
    return None


def _find_range(prepared: str) -> tuple[Period, str] | None:
    text = _WITHIN_MONTH.sub(r"\2 - \3 \1", _BEFORE_RANGE.sub(" ", prepared)).strip()
    caption = _WORDS_ONLY.match(text)[0]  # type: ignore[index]
    text = text.removeprefix(caption)
    if is_date(text):
        return None
    for until in _UNTIL.finditer(text):
        start, end = text[: until.start()], text[until.end() :]
        if is_date(end) and _START.fullmatch(start):
            numbers = tuple(map(int, re.findall(r"\d+", start)))
            return Period("range", day=end, start=numbers), re.sub(words.SINCE.pattern, "", caption)
    return None


def without_filler(text: str) -> str:
    kept = (
        word for word in re.findall(r"[<>]?[^\W_]+(?:-\d+|\+)?", text) if word not in words.FILLER
    )
    return " ".join(kept)
