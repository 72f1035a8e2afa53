"""A few mistyped dates would stretch the study, and become its latest window."""

from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats, Ints
from epiweave.core.calendars import DAYS_IN_WEEK
from epiweave.core.revisions import STRAY_COUNTS
from epiweave.inputs.check.repairs import Cases
from epiweave.inputs.interpret.reports import Reports
from epiweave.inputs.quality import Ledger
from epiweave.inputs.questions import Choice, Question
from epiweave.inputs.text.dates import date_of, day_number

StudyPeriod = tuple[date | None, date | None]
_LONGEST_GAP, _SEASON, _SHORTEST_GAP, _RECENT_DAYS = 300, 90, 14, 14
_BUSY, _LONG_WEEKEND = 10, 3


def refuse_outlying_dates(reports: Reports, period: StudyPeriod) -> None:
    """A date that the study's `start` or `end` takes in or leaves out is not questioned."""
    which, days = pd.factorize(reports.day, sort=True)
    cases = np.bincount(which, np.abs(np.nan_to_num(reports.count)))
    rows = cases if reports.shape.form == "line_list" else np.bincount(which)
    inside = (days >= day_number(period[0] or date.min)) & (
        days <= day_number(period[1] or date.max)
    )
    for key, stated, way in ("end", period[1], 1), ("start", period[0], -1):
        if not stated:
            own = (values[inside][::way] for values in (days.astype(np.int64), rows, cases))
            _check_last(reports, key, *own)


def stray_steps(cases: Cases, ledger: Ledger) -> int:
    """The last steps that a date mistyped ahead seems to have brought, by too little to refuse it.

    They begin with a step that has no row, though it was busy a week before. After it come a few
    rows; or those of one date, if the gap is too long for a holiday.
    """
    rows, national = cases.listed.sum(axis=1), cases.counts.sum(axis=1)
    is_gap = (rows == 0) & (national.shift(cases.calendar.steps_in_week) >= _BUSY)
    rows_left, gaps_left = rows[::-1].cumsum()[::-1], is_gap[::-1].cumsum()[::-1]
    is_one_date = (rows_left == rows.iloc[-1]) & (gaps_left > _LONG_WEEKEND)
    starts = np.flatnonzero(is_gap & ((rows_left <= STRAY_COUNTS) | is_one_date))
    if not (len(starts) and rows.iloc[-1]):
        return 0
    if all(note.kind != "late_dates" for note in ledger.notes):
        before = rows[: starts[0]].loc[lambda each: each > 0].index[-1]
        detail = f"the other rows end on {before.date()}; check this date"
        late = national.iloc[starts[0] :].sum()
        ledger.note("late_dates", detail, date=str(rows.index[-1].date()), cases=late)
    return len(rows) - int(starts[0])


def _check_last(reports: Reports, key: str, days: Ints, rows: Floats, cases: Floats) -> None:
    """The days run towards the end of the study that `key` sets."""
    gaps, left = np.abs(np.diff(days)), np.arange(len(days), 0, -1)
    few_dates = left <= min(max(2, len(days) // 50), len(days) / 2)
    few_rows = (rows[::-1].cumsum()[::-1] <= max(3, 0.02 * rows.sum())) & (left <= len(days) / 4)
    for cut in np.flatnonzero(few_dates | few_rows).tolist():
        gap, outliers, usual = gaps[cut - 1], days[cut:], gaps[: cut - 1].max(initial=1)
        apart = cut >= 6 and gap >= max(_SHORTEST_GAP, 4 * usual) and cases[cut:].any()
        # A mistyped year or month would move a week's date off its weekday.
        on_weekday = not reports.times.calendar and cut > 2 and np.ptp(days % DAYS_IN_WEEK) == 0
        if gap > _LONGEST_GAP and few_dates[cut] and not on_weekday:
            sign = "Check its year"
        elif not apart:
            continue
        elif _out_of_order(reports, outliers[0]):
            sign = "Its row stands among those of other dates"
        elif key == "end" and _cut_off(days[:cut], cases[:cut], gap):
            sign = "Cases were still coming in before that gap"
        elif gap > _SEASON and not on_weekday and _fits_if_mended(outliers[0], days[:cut]):
            sign = "With another year, or with day and month swapped, it would fit the others"
        else:
            if key == "end":
                detail = f"the last cases come {gap} days after the others; check their dates"
                ledger = reports.table.origin.ledger
                ledger.note(
                    "late_dates", detail, date=str(date_of(outliers[0])), cases=cases[cut:].sum()
                )
            return
        named = ", ".join(str(date_of(day)) for day in outliers[:5])
        raise Question(
            f"{reports.at((reports.day == outliers[0]).argmax())}: the date {date_of(outliers[0])} "
            f"lies {gap:,} days from the next, {date_of(days[cut - 1])}, and may be mistyped. "
            f"{sign}.",
            [
                Choice("", {key: date_of(days[cut - 1])}, f"leave out {named}"),
                Choice("", {key: date_of(days[-1])}, "the dates are right"),
            ],
        )


def _out_of_order(reports: Reports, day: int) -> bool:
    """Whether the file is sorted by date, but for this one."""
    days = reports.day[np.diff(reports.day, prepend=np.nan) != 0]
    inner = np.flatnonzero(days[1:-1] == day)
    between = (days[inner] <= days[inner + 2]) & ((day < days[inner]) | (day > days[inner + 2]))
    return bool((np.diff(days) > 0).mean() > 0.85 and between.any())


def _cut_off(days: Ints, cases: Floats, gap: int) -> bool:
    """Whether the series was in full swing, so that the gap would have had many cases."""
    span = max(_RECENT_DAYS, 2 * int(np.median(np.diff(days))))
    recent = cases[days > days[-1] - span].sum()
    usual = span * cases.sum() / (np.ptp(days) + 1)
    return bool(recent * gap / span >= 20 and recent >= max(10, 0.25 * usual))


def _fits_if_mended(day: int, others: Ints) -> bool:
    own, mended = date_of(day), []
    for parts in (
        (own.year - 1, own.month, own.day),
        (own.year + 1, own.month, own.day),
        (own.year, own.day, own.month),
    ):
        with suppress(ValueError):
            mended.append(day_number(date(*parts)))
    return any(others.min() <= number <= others.max() for number in mended)
