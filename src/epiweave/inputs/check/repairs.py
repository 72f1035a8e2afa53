"""From the file's cases to the model's: the study period, and what is moved between days.

Cases move only backwards and only within their interval, so that closed windows never change.
"""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.calendars import DAYS_IN_WEEK, WEEKLY, Calendar, Weeks
from epiweave.core.errors import InputError
from epiweave.inputs import limits
from epiweave.inputs.quality import Ledger
from epiweave.inputs.text.table import Origin

STEADY_CASES = 5  # a time step, in the whole country


@dataclass(frozen=True)
class Cases:
    counts: pd.DataFrame
    """New cases on each date that the file has; NaN where unknown."""
    listed: pd.DataFrame
    """Whether the file has a report for the date and locality."""
    calendar: Calendar
    shift: int
    """The days from the file's date of a period to the panel's."""
    numbered: bool
    """Whether the file numbers its periods, and does not date them."""
    changes: pd.DataFrame | None = None
    """When the cases became known, as `changes_of` gives it, by the panel's dates."""


def cut_to_period(
    cases: Cases, start: date | None, end: date | None, absent: float, origin: Origin
) -> Cases:
    """Every time step of the study period. Dates that the file lacks get the value `absent`."""
    grid, step, ledger = cases.counts, cases.calendar.step_days, origin.ledger
    with_cases = grid.index[(grid > 0).any(axis=1)]
    first = pd.Timestamp(start or (with_cases if len(with_cases) else grid.index)[0])
    last = pd.Timestamp(end or grid.index[-1])
    days = (last - first).days + 1
    if days > limits.MAX_DAYS or days // step * grid.shape[1] > limits.MAX_COUNTS:
        raise InputError(
            f"{origin.source}: {first.date()} to {last.date()} is past the limit of "
            f"{limits.MAX_DAYS:,} days or {limits.MAX_COUNTS:,} counts. Check `start` and `end`."
        )
    like = grid.index[min(grid.index.searchsorted(first), len(grid) - 1)]
    dates = cases.calendar.dates_between(first, last, like)
    if not (len(dates) and dates[0] <= grid.index[-1] and last >= grid.index[0]):
        raise InputError(
            f"{origin.source} runs from {grid.index[0].date()} to {grid.index[-1].date()}, and has "
            f"nothing from {first.date()} to {last.date()}. Correct `start` or `end`."
        )

    for side, outside in (("before_start", grid.index < first), ("after_end", grid.index > last)):
        dropped = grid[outside].sum()
        for locality, total in dropped[dropped != 0].items():
            detail = "outside the study period; left out"
            ledger.note(side, detail, locality, cases=total, change=-total)
    if absent == 0:
        _refuse_invented_zeros(grid, last, step, origin)
    beyond = dates[(dates < grid.index[0]) | (dates > grid.index[-1])]
    if len(beyond):
        taken_as = "zeros" if absent == 0 else "missing"
        detail = f"{len(beyond)} dates of the period lie outside the file; taken as {taken_as}"
        ledger.note("beyond_file", detail, date=str(beyond[0].date()), cells=len(beyond))
    listed = cases.listed.reindex(dates, fill_value=False)
    counts = grid.reindex(dates, fill_value=absent)
    counts.index = listed.index = dates + pd.Timedelta(days=cases.shift)
    if cases.calendar == WEEKLY:
        counts.iloc[_weeks_not_held(counts, listed, cases.numbered, ledger)] = np.nan
    return replace(cases, counts=counts, listed=listed, shift=0)


def _weeks_not_held(
    counts: pd.DataFrame, listed: pd.DataFrame, numbered: bool, ledger: Ledger
) -> list[int]:
    """Many sources have 52 weeks in every year. A week 53 that they pass over is unknown."""
    days, held = counts.index.date, listed.any(axis=1).to_numpy()
    extra = [n for n, day in enumerate(days) if Weeks.dated(day).number_of(day)[1] == 53]
    busy = held if numbered else counts.sum(axis=1).to_numpy() >= STEADY_CASES
    if held[extra].any():
        return []
    passed = [n for n in extra if 0 < n < len(days) - 1 and busy[n - 1] and busy[n + 1]]
    for n in passed:
        detail = "the file has no week 53 in any year; this one is unknown, and not a week of zeros"
        ledger.note("missing_week", detail, date=str(days[n]), cells=counts.shape[1])
    return passed


def _refuse_invented_zeros(
    grid: pd.DataFrame, last: pd.Timestamp, step: int, origin: Origin
) -> None:
    """A file may end early because cases did. It is a slip if they were still coming in."""
    final = grid.index[-1]
    week = pd.Timedelta(days=DAYS_IN_WEEK * step)
    recent = grid[grid.index > final - week].sum(axis=1)
    if last - final > week and (recent >= STEADY_CASES).sum() == DAYS_IN_WEEK:
        raise InputError(
            f"{origin.source} ends on {final.date()} with cases still coming in, but `end` is "
            f"{last.date()}, so the dates between would count as zeros. Correct `end`, or leave "
            "it out. If there really were no cases, add a row of 0 for that date."
        )


def absorb_negatives(
    counts: Floats, days: list[str], ids: list[str], interval: int, ledger: Ledger
) -> None:
    """Take each negative count from its locality's preceding days, the latest first."""
    for t, i in np.argwhere(counts < 0).tolist():
        owed, counts[t, i] = int(-counts[t, i]), 0
        for earlier in range(t - 1, t - t % interval - 1, -1):
            if not owed:
                break
            if counts[earlier, i] > 0:
                taken = min(owed, int(counts[earlier, i]))
                counts[earlier, i] -= taken
                owed -= taken
                detail = f"taken from {days[earlier]}"
                ledger.note("negative_count", detail, ids[i], days[t], cases=taken)
        if owed:
            detail = "more than the interval's earlier days hold; not subtracted"
            ledger.note("negative_remainder", detail, ids[i], days[t], cases=owed, change=owed)


def even_shares(cases: Floats, steps: int) -> Floats:
    """Whole shares of each number, a row a step. What does not divide is spaced over the steps."""
    reached = np.floor(np.multiply.outer(np.arange(steps + 1), cases) / steps)
    return np.diff(reached, axis=0)
