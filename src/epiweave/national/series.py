"""A country's series of cases, and the checks that models make of it."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.calendars import CALENDARS, DAILY, FORTNIGHTLY, Calendar
from epiweave.core.errors import InputError
from epiweave.core.notices import Notice


class Unsuited(InputError):
    """The model does not suit this series. The message says why."""


@dataclass(frozen=True, eq=False)
class Series:
    """Cumulative counts, every `step` days (30: a month) from `start`. Revisions may lower them."""

    name: str
    start: date
    cumulative: Floats
    population: float | None = None
    recovered: Floats | None = None
    deaths: Floats | None = None
    step: int = 1

    def __post_init__(self) -> None:
        if self.calendar not in CALENDARS:
            raise InputError(
                f"{self.name}: rows must be 1, 7, 14 or 30 days apart, not {self.step}."
            )
        for key in ("cumulative", "recovered", "deaths"):
            if getattr(self, key) is None:
                continue
            totals = np.array(getattr(self, key), dtype=float)
            if totals.ndim != 1 or not len(totals) or len(totals) != len(self.cumulative):
                raise InputError(f"{self.name}: '{key}' needs one running total for each date.")
            if not (np.isfinite(totals) & (totals >= 0)).all():
                raise InputError(f"{self.name}: '{key}' must hold numbers of zero or more.")
            object.__setattr__(self, key, totals)

    @classmethod
    def from_cases(cls, cases: pd.Series, population: float | None = None) -> Self:
        """From new cases indexed by date, with a row for every day, week, fortnight or month."""
        name = str(cases.name or "series")
        if cases.empty or pd.api.types.is_numeric_dtype(cases.index):
            raise InputError(f"{name}: give the cases, with their dates as the index.")
        cases = cases.set_axis(pd.to_datetime(cases.index).date).sort_index()
        calendar, gap = Calendar.kept_by(pd.DatetimeIndex(cases.index))
        # Two dates alone cannot tell a fortnight from a week that is missing.
        if gap is not None or (calendar == FORTNIGHTLY and len(cases) < 3):
            raise InputError(f"{name}: give one row for every day, or for every week or month.")
        totals = cases.to_numpy(float, na_value=np.nan).cumsum()
        return cls(name, cases.index[0], totals, population, step=calendar.step_days)

    def __len__(self) -> int:
        return len(self.cumulative)

    @property
    def calendar(self) -> Calendar:
        return Calendar.every(self.step)

    @property
    def cases(self) -> Floats:
        return np.diff(self.cumulative, prepend=0.0)

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.calendar.dates_from(pd.Timestamp(self.start), len(self))

    @property
    def end(self) -> date:
        return self.date_of(len(self) - 1)

    def date_of(self, row: int) -> date:
        return self.calendar.shifted(self.start, int(row))

    def row_of(self, day: date) -> int:
        """The last row dated on or before a day; it may lie outside the series."""
        return self.calendar.steps_between(self.start, day)

    def until(self, day: date) -> Self:
        if day < self.start:
            raise Unsuited(Notice("no_case_before", {"day": day}))
        return self._rows(0, self.row_of(day) + 1)

    def from_first_case(self) -> Self:
        if not self.cumulative.any():
            raise Unsuited(Notice("all_zeros"))
        return self._rows(int(np.argmax(self.cumulative > 0)), len(self))

    def weeks(self, first: int, last: int) -> tuple[int, Floats]:
        """Whole weeks between two rows, counted back: the row before them, and their cases."""
        edges = np.arange(last, first - 1, -self.calendar.steps_in_week)[::-1]
        return int(edges[0]), np.diff(self.cumulative[edges]).clip(0)

    def need_daily_rows(self) -> None:
        self.need_steps_within(DAILY)

    def need_steps_within(self, longest: Calendar) -> None:
        if self.step > longest.step_days:
            code = "needs_daily" if longest == DAILY else "needs_weekly"
            raise Unsuited(Notice(code, {"step": f"{self.calendar.unit}ly"}))

    def need_days(self, days: int) -> None:
        if len(self) * self.step < days:
            values = {"needed": days, "days": len(self) * self.step, "end": self.end}
            raise Unsuited(Notice("series_too_short", values))

    def need_population(self) -> float:
        if self.population is None:
            raise Unsuited(Notice("no_population"))
        if not self.cumulative.max() < self.population < np.inf:
            values = {"population": self.population, "cases": self.cumulative.max()}
            raise Unsuited(Notice("population_too_small", values))
        return float(self.population)

    def _rows(self, first: int, stop: int) -> Self:
        return replace(
            self,
            start=self.date_of(first),
            cumulative=self.cumulative[first:stop],
            recovered=None if self.recovered is None else self.recovered[first:stop],
            deaths=None if self.deaths is None else self.deaths[first:stop],
        )


def pad(values: Floats, length: int) -> Floats:
    """The first `length` values, NaN where there are no more."""
    return np.concatenate([values, np.full(max(length - len(values), 0), np.nan)])[:length]
