"""Dates as people write them. Day and month are told apart by the whole column, never by luck."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, timedelta
from functools import cache, lru_cache

import numpy as np

from epiweave.inputs.questions import Question
from epiweave.inputs.text import words
from epiweave.inputs.text.table import Origin
from epiweave.inputs.text.words import plain_letters, shorten

_WORD = re.compile(r"(?:(?:كانون|تشرين) )?[^\W\d_]+")
_WEEKDAY = re.compile(rf"\b{words.WEEKDAYS.pattern}\b")
_TIME = re.compile(
    r"(?:t|[, ]+)\d\d?:\d\d[\d:.,]*(?: ?[ap]m)?(?: ?(?:z|utc|gmt))?(?: ?[+-][\d:]+)?"
)
_STRAY_MARKS = re.compile(r"(?<=\d) ?([-/._\\])[-/.\\ ]*(?=\d)")
_DAY, _MONTH = r"(?P<d>\d\d?)(?:st|nd|rd|th|er|o)?", r"@(?P<m>\d\d?)@"
_YEAR, _GAP = r"(?P<y>\d{4}|\d\d)", r"(?:[-/.,_ ']|del?|of)*"
_FORMS = [
    re.compile(rf"(?<!\d){form}(?!\d)")
    for form in (
        r"(?P<y>\d{4})[-/._ 年] ?@?(?P<m>\d\d?)@?[-/._ 月] ?(?P<d>\d\d?)日?",
        r"(?P<a>\d\d?)(?P<mark>[-/._])(?P<b>\d\d?)(?P=mark)(?P<c>\d{4}|\d\d)",
        rf"{_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR}",
        rf"{_MONTH}{_GAP}{_DAY}[-/., ]+{_YEAR}",
        r"(?P<y>(?:19|20)\d\d)(?P<m>[01]\d)(?P<d>[0-3]\d)",
    )
]
# In a heading, these could as well be a number beside a year.
_TYPED = re.compile(r"(?P<a>\d\d?)[-/._, ]+(?P<b>\d\d?)[-/._, ]+(?P<c>(?:19|20)\d\d)")
_PART_OF_DATE = re.compile(r"\d[-/.]\d|\d\W?@|@\W?\d")
_SERIAL = re.compile(r"([1-6]\d{4})(?:[.,]\d+)?")
_UNIX_TIME = re.compile(r"([12]\d{9})(?:\d{3})?")
# Korean has its own letters for the signs that Chinese and Japanese put after a number.
_KOREAN_UNITS = dict(zip(map(plain_letters, ("년", "월", "일", "주")), "年月日週", strict=True))
_KOREAN_UNIT = re.compile(rf"(?<=\d) ?({'|'.join(_KOREAN_UNITS)})(?:{plain_letters('차')})?")
_KOREAN_YEAR = re.compile(rf"(?<!\d)\d\d(?={plain_letters('년')})")
_ERAS = {"平成": 1988, "令和": 2018}
_ERA_YEAR = re.compile(rf"({'|'.join(_ERAS)}) ?(\d\d?|元)(?=年)")
_ORDERS = {"day_first": "cba", "month_first": "cab", "year_first": "abc"}
_EPOCH = date(1970, 1, 1)
_SERIAL_OF_EPOCH = 25_569
_LAST_SHORT_YEAR = 40
_STRAY_DAYS = 20

Readings = dict[str, int]
"""Days since 1970, under each order in which a text is a date; under "" if its form is plain."""


def iso(day: float) -> str:
    return str(np.datetime64(int(day), "D"))


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def date_of(day: float) -> date:
    return _EPOCH + timedelta(int(day))


def full_year(year: str) -> int:
    century = 2000 if int(year) <= _LAST_SHORT_YEAR else 1900
    return int(year) + century if len(year) == 2 else int(year)


def is_date(text: str) -> bool:
    """Whether a cell is written as a date. A spreadsheet's serial number is not: ids look alike."""
    return bool(_whole_date(text))


def is_serial(text: str) -> bool:
    return bool(_SERIAL.fullmatch(text))


def looks_like_date(text: str) -> bool:
    return bool(_PART_OF_DATE.search(prepare(text)))


def find_date(prepared: str) -> re.Match[str] | None:
    """The first date among other words."""
    matches = [match for form in _FORMS if (match := form.search(prepared))]
    return min(matches, key=re.Match.start, default=None)


def plain_day(text: str) -> int:
    """Days since 1970, for a file that has no study to settle the order of day and month."""
    if is_date(text) and "" in (readings := readings_of(text)):
        return readings[""]
    raise ValueError(f"the date '{shorten(text)}' is not a day written as in 2020-02-21.")


def day_parser(texts: Iterable[str], origin: Origin, stated: str | None) -> Callable[[str], int]:
    """A parser, into days since 1970, for a column that holds `texts`."""
    readings = {text: readings_of(text) for text in texts}
    order = stated or _settle_order({t: r for t, r in readings.items() if r}, origin)
    if serial := next((t for t in readings if readings[t] and not is_date(t)), None):
        origin.note("serial_dates", f"'{serial}' is read as {iso(readings[serial][''])}, and so on")

    def parse_day(text: str) -> int:
        for key in ("", order):
            if key in readings[text]:
                return readings[text][key]
        if readings[text]:
            raise ValueError(
                f"'{shorten(text)}' is no date when read {order.replace('_', ' ')}. "
                f"Correct it, or {origin.key('date_order')}."
            )
        raise ValueError(
            f"the date '{shorten(text)}' is not a day, a week or a month. Write it as 2020-02-21, "
            "2020-W08 or 2020-02."
        )

    return parse_day


@cache
def _months() -> dict[str, int]:
    """Each name, and each abbreviation that only one month has."""
    meanings: dict[str, set[int]] = {}
    for month, names in enumerate(words.MONTHS, 1):
        for name in names.words:
            for short in {name, name[:3], name[:4]}:
                meanings.setdefault(short, set()).add(month)
    return {word: min(months) for word, months in meanings.items() if len(months) == 1}


@lru_cache(maxsize=100_000)
def prepare(text: str) -> str:
    """Without weekday and time, and with a month's name as @3@."""
    text = _TIME.sub("", _WEEKDAY.sub("", plain_letters(text[:200]).replace("\N{EN DASH}", "-")))
    text = _ERA_YEAR.sub(lambda y: f"{_ERAS[y[1]] + int(y[2].replace('元', '1'))}", text)
    text = _KOREAN_YEAR.sub(lambda year: str(full_year(year[0])), text)
    text = _KOREAN_UNIT.sub(lambda unit: _KOREAN_UNITS[unit[1]], text)
    text = _WORD.sub(lambda w: f"@{_months()[w[0]]}@" if w[0] in _months() else w[0], text)
    return text.strip(" ,.;'`/")


def _whole_date(text: str) -> re.Match[str] | None:
    prepared = _STRAY_MARKS.sub(r"\1", prepare(text)).replace("\\", "/")
    return next(filter(None, (form.fullmatch(prepared) for form in (*_FORMS, _TYPED))), None)


def readings_of(text: str) -> Readings:
    if match := _whole_date(text):
        parts = match.groupdict()
        orders = _ORDERS if "a" in parts else {"": "ymd"}
        days = {order: _day(*(parts[key] for key in keys)) for order, keys in orders.items()}
        return {order: day for order, day in days.items() if day is not None}
    if match := _SERIAL.fullmatch(text):
        return {"": int(match[1]) - _SERIAL_OF_EPOCH}
    if match := _UNIX_TIME.fullmatch(text):
        return {"": int(match[1]) // 86_400}
    return {}


def _day(year: str, month: str, day: str) -> int | None:
    with suppress(ValueError):
        if 1700 <= full_year(year) <= 2200:
            return day_number(date(full_year(year), int(month), int(day)))
    return None


def _settle_order(readings: dict[str, Readings], origin: Origin) -> str:
    open_ = {text: days for text, days in readings.items() if "" not in days}
    if not open_:
        return ""
    fits = {order: sum(order in days for days in open_.values()) for order in _ORDERS}
    orders = [order for order in _ORDERS if fits[order] == max(fits.values())]
    if fits[orders[0]] < len(open_):
        return orders[0]  # and the parser points at the first date that contradicts it

    def span(order: str) -> int:
        return int(np.ptp([days[order] for days in open_.values() if order in days]))

    # Most short dates can be read year first, but then they scatter over decades.
    if len(orders) > 1 and orders[-1] == "year_first" and span("year_first") > span(orders[0]):
        orders.pop()
    # The first days of 15 months are not the first 12 days of one January and 3 of the next.
    monthly = [
        o for o in orders if all(iso(days.get(o, 1))[-2:] == "01" for days in open_.values())
    ]
    if len(monthly) == 1 and min(map(span, orders)) > _STRAY_DAYS * 10:
        orders = monthly
    for text, days in open_.items():
        if len({days.get(order) for order in orders}) > 1:
            fitting = [order for order in orders if order in days]
            meanings = " or ".join(f"{iso(days[order])} ({order})" for order in fitting)
            raise Question(
                f"{origin.source}: the date '{text.replace('@', '')}' may be {meanings}, and no "
                "other date settles it.",
                [origin.choice(iso(days[order]), date_order=order) for order in fitting],
            )
    _refuse_swapped(readings, open_, orders[0], origin)
    origin.detect("date_order", orders[0])
    return orders[0]


def _refuse_swapped(
    readings: dict[str, Readings], open_: dict[str, Readings], order: str, origin: Origin
) -> None:
    """A spreadsheet of another country swaps day and month where it can, and leaves the rest."""

    def swapped(day: int) -> int:
        year, month, number = iso(day).split("-")
        return _day(year, number, month) or day

    days = {text: found.get("", found.get(order)) for text, found in readings.items()}
    styles: dict[str, dict[str, int]] = {}
    for text, day in days.items():
        if day is not None:
            style = re.sub(r"[\d ]", "", prepare(text))[:1] if text in open_ else "plain"
            styles.setdefault(style, {})[text] = day
    for style, own in styles.items():
        others = [day for other in styles if other != style for day in styles[other].values()]
        if not others or any(int(iso(day)[-2:]) > 12 for day in own.values()):
            continue
        as_written = np.ptp([*others, *own.values()])
        if np.ptp([*others, *map(swapped, own.values())]) < as_written - _STRAY_DAYS:
            text = max(own, key=lambda text: abs(own[text] - swapped(own[text])))
            raise Question(
                f"{origin.source}: the dates come in two forms, and '{text}' fits the others "
                "better with day and month swapped, as a spreadsheet leaves them. Write all dates "
                "as 2020-02-21.",
                [origin.choice("they are right as they are", date_order=order)],
            )
