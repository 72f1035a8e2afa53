"""What a time step is, and all arithmetic between steps and days.

A panel's dates say which calendar it has. A month is dated by its first day. So is a week, unless
its date is a Saturday or a Friday: that is its last day, as in CDC's "week ending".
"""

from dataclasses import dataclass
from datetime import date, timedelta
from math import ceil, floor
from typing import Self

import numpy as np
import pandas as pd

from epiweave.core.arrays import Ints
from epiweave.core.notices import Notice, count_of

DAYS_IN_WEEK = 7
DAYS_IN_YEAR = 365.25
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_UNITS = {1: "day", DAYS_IN_WEEK: "week", 14: "fortnight", 30: "month"}
_CLOSING_DAYS = (WEEKDAYS.index("friday"), WEEKDAYS.index("saturday"))


@dataclass(frozen=True)
class Weeks:
    """A numbering of weeks. In each, week 1 is the one that holds 4 January."""

    first_weekday: int
    """Monday is 0."""

    @classmethod
    def named(cls, name: str) -> Self:
        """`iso`, `mmwr`, or the day on which a week starts."""
        return cls(WEEKDAYS.index({"iso": "monday", "mmwr": "sunday"}.get(name, name)))

    @classmethod
    def dated(cls, day: date) -> Self:
        """The weeks of a panel that has this date."""
        return cls(day.weekday() + (day.weekday() in _CLOSING_DAYS))

    @property
    def name(self) -> str:
        weekday = WEEKDAYS[self.first_weekday]
        return {"monday": "iso", "sunday": "mmwr"}.get(weekday, weekday)

    @property
    def days_to_date(self) -> int:
        """From a week's first day to the date that a new panel gives it."""
        return DAYS_IN_WEEK - 1 if self.first_weekday == WEEKDAYS.index("saturday") else 0

    def __str__(self) -> str:
        kind = self.name.upper() if self.name in ("iso", "mmwr") else "epidemiological"
        first, last = (WEEKDAYS[self.first_weekday - back].title() for back in (0, 1))
        return f"{kind} weeks, {first} to {last}"

    def start_of(self, day: date) -> date:
        """The first day of the week that holds this one."""
        return day - timedelta((day.weekday() - self.first_weekday) % DAYS_IN_WEEK)

    def first_day(self, year: int, number: int) -> date:
        return self.start_of(date(year, 1, 4)) + timedelta(weeks=number - 1)

    def in_year(self, year: int) -> int:
        """52 or 53."""
        return (self.first_day(year + 1, 1) - self.first_day(year, 1)) // timedelta(weeks=1)

    def number_of(self, day: date) -> tuple[int, int]:
        """The year and the number of the week that holds a day."""
        start = self.start_of(day)
        year = (start + timedelta(3)).year
        return year, (start - self.first_day(year, 1)) // timedelta(weeks=1) + 1


ISO, MMWR = Weeks.named("iso"), Weeks.named("mmwr")


@dataclass(frozen=True)
class Calendar:
    unit: str
    step_days: int
    """30 stands for a month, whatever its length."""

    @classmethod
    def of(cls, dates: pd.DatetimeIndex) -> Self:
        """From a panel's dates. A single one is a day."""
        if len(dates) < 2:
            return cls.every(1)
        if dates[0].day == 1 and dates[1] == dates[0] + pd.offsets.MonthBegin():
            return cls.named("month")
        return cls.every((dates[1] - dates[0]).days)

    @classmethod
    def kept_by(cls, dates: pd.DatetimeIndex) -> tuple[Self, int | None]:
        """The calendar of sorted dates, and the position of the first that is out of step."""
        least = min(dates.diff()[1:].days, default=1)
        monthly = least > 1 and (dates.day == 1).all()
        calendar = cls.named("month" if monthly else _UNITS.get(least, "day"))
        wrong = np.flatnonzero(dates[1:] != calendar.dates_after(dates[0], len(dates) - 1)) + 1
        return calendar, int(wrong[0]) if len(wrong) else None

    @classmethod
    def every(cls, days: int) -> Self:
        return cls(_UNITS.get(days, f"{days} days"), days)

    @classmethod
    def named(cls, unit: str) -> Self:
        return cls(unit, next(days for days in _UNITS if _UNITS[days] == unit))

    @property
    def mean_days(self) -> float:
        return DAYS_IN_YEAR / 12 if self.unit == "month" else self.step_days

    @property
    def steps_in_week(self) -> int:
        return max(1, DAYS_IN_WEEK // self.step_days)

    @property
    def steps_in_year(self) -> float:
        return DAYS_IN_YEAR / self.mean_days

    @property
    def step_weeks(self) -> float:
        return self.mean_days / DAYS_IN_WEEK

    def steps_covering(self, days: float) -> int:
        return ceil(days / self.mean_days)

    def steps_nearest(self, days: float) -> int:
        return round(days / self.mean_days)

    def days_in(self, steps: int) -> int:
        return floor(steps * self.mean_days)

    def first_days(self, steps: int) -> Ints:
        """The day on which each of so many steps starts, from 0."""
        return (self.mean_days * np.arange(steps)).astype(np.int64)

    def shifted(self, day: date, steps: int) -> date:
        if self.unit == "month":
            return (pd.Timestamp(day) + pd.DateOffset(months=steps)).date()
        return day + timedelta(steps * self.step_days)

    def steps_between(self, first: date, day: date) -> int:
        """The whole steps from a panel's date to any day."""
        if self.unit == "month":
            return 12 * (day.year - first.year) + day.month - first.month
        return (day - first).days // self.step_days

    def dates_from(self, first: pd.Timestamp, steps: int) -> pd.DatetimeIndex:
        return pd.date_range(first, periods=steps, freq=self._frequency)

    def dates_after(self, last: pd.Timestamp, steps: int) -> pd.DatetimeIndex:
        return self.dates_from(last, steps + 1)[1:]

    def dates_between(
        self, first: pd.Timestamp, last: pd.Timestamp, like: pd.Timestamp
    ) -> pd.DatetimeIndex:
        """The dates from `first` to `last` of a panel that has the date `like`."""
        if self.unit != "month":
            first += pd.Timedelta(days=(like - first).days % self.step_days)
        return pd.date_range(first, last, freq=self._frequency)

    def starts(self, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """Each period's first day."""
        if self.unit != "week":
            return dates
        return dates - pd.to_timedelta(
            dates.day_of_week.isin(_CLOSING_DAYS) * (DAYS_IN_WEEK - 1), "D"
        )

    def ends(self, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """Each period's last day."""
        if self.unit == "month":
            return dates + pd.offsets.MonthEnd(0)
        return self.starts(dates) + pd.Timedelta(days=self.step_days - 1)

    def bounds(self, day: date | str) -> tuple[date, date]:
        """The first and the last day of the period with this date."""
        dates = pd.DatetimeIndex([day])
        return self.starts(dates)[0].date(), self.ends(dates)[0].date()

    def span(self, days: float) -> str:
        """The steps that cover so many days, as "20 days", "3 weeks" or "1 month"."""
        return str(self.length(self.steps_covering(days)))

    def length(self, steps: int) -> Notice:
        """So many steps, to be worded in any language."""
        if self.step_days in _UNITS:
            return count_of(steps, f"{self.unit}s")
        return count_of(self.days_in(steps), "days")

    @property
    def period(self) -> str:
        """The unit in which counts are told: days are told by the week."""
        return "week" if self.unit == "day" else self.unit

    def step_at(self, day: date | str) -> Notice:
        """The one name of the step with this date, as "the week to 28 December 2024"."""
        unit = _UNITS.get(self.step_days, "day")
        return Notice(f"step_{unit}", {"end": self.bounds(day)[1]})

    def steps_to(self, day: date | str, steps: int) -> Notice:
        """The name of so many steps, of which the last has this date."""
        end = self.bounds(day)[1]
        if steps == 1:
            return self.step_at(day)
        if self.days_in(steps) == DAYS_IN_WEEK:
            return Notice("step_week", {"end": end})
        return Notice("steps", {"span": self.length(steps), "end": end})

    def labels(self, dates: pd.DatetimeIndex) -> list[str]:
        """As 2024-03-04, 2024-W10 or 2024-03."""
        if self.unit == "week":
            return ["{}-W{:02d}".format(*Weeks.dated(day).number_of(day)) for day in dates.date]
        return dates.strftime("%Y-%m" if self.unit == "month" else "%Y-%m-%d").tolist()

    def describe(self, dates: pd.DatetimeIndex) -> str:
        """As "days", or "ISO weeks, Monday to Sunday"."""
        return str(Weeks.dated(dates[0].date())) if self.unit == "week" else f"{self.unit}s"

    @property
    def _frequency(self) -> str:
        return "MS" if self.unit == "month" else f"{self.step_days}D"


CALENDARS = DAILY, WEEKLY, FORTNIGHTLY, MONTHLY = tuple(map(Calendar.every, _UNITS))
