"""The time step that a file's dates show, and the date that the panel gives each period."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from epiweave.core.arrays import Ints
from epiweave.core.calendars import (
    DAILY,
    DAYS_IN_WEEK,
    FORTNIGHTLY,
    MONTHLY,
    WEEKLY,
    Calendar,
    Weeks,
)
from epiweave.inputs.check.outlying_dates import StudyPeriod
from epiweave.inputs.interpret.reports import Reports
from epiweave.inputs.questions import Question
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import date_of, iso
from epiweave.study.inputs import CasesOptions

_FEWEST_DATES, _FEWEST_FORTNIGHTS = 4, 6


def calendar_of(reports: Reports, options: CasesOptions, period: StudyPeriod) -> Calendar:
    """Dates outside the study's period have no say, so that `end` can leave a mistyped one out."""
    days = np.sort(pd.unique(reports.day[~np.isnan(reports.day)])).astype(np.int64)
    dates = pd.to_datetime(days, unit="D")
    first, last = pd.Timestamp(period[0] or dates[0]), pd.Timestamp(period[1] or dates[-1])
    if (inside := (dates >= first) & (dates <= last)).sum() >= _FEWEST_FORTNIGHTS:
        days = days[inside]
    origin = reports.table.origin

    def ask(day: int, problem: str, *units: str) -> Question:
        place = reports.at((reports.day == day).argmax())
        effects = {unit: f"each count is that of one {unit}" for unit in units}
        return Question(f"{place}: {problem}", [origin.choice(effects[u], step=u) for u in units])

    calendar = Calendar.named(options.step) if options.step else reports.times.calendar
    calendar = calendar or _shown_by(days, reports, ask)
    if len(odd := _odd_days(days, calendar)):
        raise ask(
            odd[0],
            f"the dates are {np.median(np.diff(days)):.0f} days apart, but {iso(odd[0])} is not "
            f"whole {calendar.unit}s from the others. Correct it. Only days, weeks, fortnights "
            "and months can be modelled.",
            "day",
        )
    # `init` writes down what is detected, and the next week's date may show that these are weeks.
    if calendar != DAILY or len(_odd_days(days, WEEKLY)):
        origin.detect("step", calendar.unit)
    return calendar


def on_one_weekday(reports: Reports, options: CasesOptions) -> Reports:
    """Weeks in a row whose first day moves, all dated by the weekday of the first of them."""
    days = np.sort(pd.unique(reports.day[~np.isnan(reports.day)]))
    gaps, week = np.diff(days), DAYS_IN_WEEK
    if options.step not in (None, "week") or (gaps == week).sum() < max(3, 0.75 * len(gaps)):
        return reports
    first = days[np.argmax(gaps == week)]
    steps = np.round((days - first) / week)
    moved = days[first + week * steps != days]
    if not len(moved) or (np.diff(steps) != np.maximum(np.round(gaps / week), 1)).any():
        return reports
    detail = (
        f"the week's first day moves; {len(moved)} dates from this one on are shifted by up to "
        f"three days, to a {date_of(first):%A}. A longer or shorter week keeps its cases"
    )
    reports.table.origin.ledger.note("week_moves", detail, date=iso(moved[0]), cells=len(moved))
    return replace(reports, day=first + week * np.round((reports.day - first) / week))


def days_to_shift(reports: Reports, calendar: Calendar, options: CasesOptions) -> int:
    """From the file's date of a period to the panel's, which must tell the calendar by itself."""
    if calendar not in (WEEKLY, FORTNIGHTLY):
        return 0
    dated_by, heading = options.dated_by, reports.shape.dates_heading
    if reports.times.calendar:
        dated_by = "first_day"
    elif not dated_by and words.ENDING.occur_in(heading) != words.BEGINNING.occur_in(heading):
        dated_by = "last_day" if words.ENDING.occur_in(heading) else "first_day"
        reports.table.origin.detect("dated_by", dated_by)
    shift = 1 - calendar.step_days if dated_by == "last_day" else 0
    if dated_by and calendar == WEEKLY:
        day = float(np.nanquantile(reports.day, 0.5, method="lower"))
        weeks = Weeks(date_of(day + shift).weekday())
        shift += weeks.days_to_date
        # No date stands for a week that starts on Friday, so it keeps the file's.
        shift *= Weeks.dated(date_of(day + shift)) == weeks
    if shift:
        side = "first" if shift < 0 else "last"
        reports.table.origin.note("calendar", f"each {calendar.unit} is dated by its {side} day")
    return shift


def _shown_by(days: Ints, reports: Reports, ask: Callable[..., Question]) -> Calendar:
    heading, gaps = reports.shape.dates_heading, np.diff(days)
    listed = reports.shape.form == "line_list"
    dates = pd.to_datetime(days, unit="D")
    one_a_month = dates.day.nunique() == 1 or dates.is_month_end.all()
    few = len(days) < _FEWEST_DATES
    plainly = not few or (len(days) > 1 and not listed and dates[0].day == 1)
    if plainly and one_a_month and np.median(gaps) <= 31:
        return MONTHLY
    weekly = not len(_odd_days(days, WEEKLY))
    # A daily table that writes out a date without a case would have the days between too.
    has_empty_date = few and not np.isin(days, reports.day[reports.count != 0]).all()
    if few and not words.WEEK.occur_in(heading) and not (weekly and has_empty_date):
        if len(days) > 1 and weekly:
            detail = "read as single days; if not, set `cases.step: week`"
            reports.table.origin.note("maybe_weekly", detail)
        return DAILY
    if weekly and len(days) >= _FEWEST_FORTNIGHTS and gaps.min() > DAYS_IN_WEEK:
        if gaps.min() == np.median(gaps) == FORTNIGHTLY.step_days == np.gcd.reduce(gaps):
            return FORTNIGHTLY
        if np.gcd.reduce(gaps) > DAYS_IN_WEEK:
            raise ask(
                days[1],
                f"the dates are {np.median(gaps):.0f} days apart. Only days, weeks, fortnights "
                "and months can be modelled, and the weeks between would have no cases.",
                "week",
            )
    daily_stretch = len(days) > DAYS_IN_WEEK and (gaps == 1).sum() >= DAYS_IN_WEEK
    if not weekly and (listed or daily_stretch or (gaps >= 5).mean() < 0.75):
        return DAILY
    return WEEKLY


def _odd_days(days: Ints, calendar: Calendar) -> Ints:
    if calendar == MONTHLY:
        return days[pd.Index(days.astype("datetime64[D]").astype("datetime64[M]")).duplicated()]
    return days[days % calendar.step_days != np.bincount(days % calendar.step_days).argmax()]
