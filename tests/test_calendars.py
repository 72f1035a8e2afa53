import re
from datetime import timedelta

import epiweeks
import pandas as pd
import pytest
from small_study import ROOT

from epiweave.core.calendars import DAILY, FORTNIGHTLY, ISO, MMWR, MONTHLY, WEEKLY, Calendar, Weeks


@pytest.mark.parametrize(
    ("days", "day", "first", "last", "span"),
    [
        (1, "2024-02-05", "2024-02-05", "2024-02-05", "20 days"),
        (7, "2024-02-05", "2024-02-05", "2024-02-11", "3 weeks"),
        (7, "2024-02-10", "2024-02-04", "2024-02-10", "3 weeks"),
        (30, "2024-02-01", "2024-02-01", "2024-02-29", "1 month"),
    ],
)
def test_a_step_is_worded_by_its_own_days(days, day, first, last, span):
    calendar = Calendar.every(days)
    assert [*map(str, calendar.bounds(day)), calendar.span(20)] == [first, last, span]


def test_a_calendar_is_found_from_its_dates():
    assert Calendar.of(pd.date_range("2020-01-04", periods=3, freq="W-SAT")) == WEEKLY
    assert Calendar.of(pd.date_range("2020-01-04", periods=3)) == DAILY


def test_days_become_steps():
    assert [WEEKLY.steps_covering(days) for days in (1, 7, 8, 20)] == [1, 1, 2, 3]
    assert [WEEKLY.steps_nearest(days) for days in (3, 4, 12)] == [0, 1, 2]
    after = WEEKLY.dates_after(pd.Timestamp("2020-12-26"), 2)
    assert after.strftime("%Y-%m-%d").tolist() == ["2021-01-02", "2021-01-09"]


def test_months_are_steps_of_unequal_length():
    months = pd.date_range("2023-12-01", periods=3, freq="MS")
    assert Calendar.of(months[1:]) == Calendar.every(MONTHLY.step_days) == MONTHLY
    assert MONTHLY.dates_after(months[0], 2).equals(months[1:])
    assert MONTHLY.ends(months).day.tolist() == [31, 31, 29]
    assert (MONTHLY.days_in(12), MONTHLY.steps_nearest(365)) == (365, 12)
    assert all(MONTHLY.steps_covering(MONTHLY.days_in(n)) == n for n in range(200))


@pytest.mark.parametrize(("weeks", "system"), [(ISO, "iso"), (MMWR, "cdc")])
def test_weeks_are_numbered_as_epiweeks_numbers_them(weeks, system):
    for day in pd.date_range("1999-12-20", "2030-01-10", freq="3D").date:
        week = epiweeks.Week.fromdate(day, system)
        assert weeks.number_of(day) == week.weektuple()
        assert weeks.first_day(*week.weektuple()) == week.startdate()
        assert weeks.in_year(week.year) == epiweeks.Year(week.year, system).totalweeks()


@pytest.mark.parametrize(
    ("calendar", "day", "label", "first", "last", "words"),
    [
        (DAILY, "2024-03-09", "2024-03-09", "03-09", "03-09", "days"),
        (WEEKLY, "2025-12-29", "2026-W01", "12-29", "01-04", "ISO weeks, Monday to Sunday"),
        (WEEKLY, "2025-12-28", "2025-W53", "12-28", "01-03", "MMWR weeks, Sunday to Saturday"),
        (WEEKLY, "2026-01-03", "2025-W53", "12-28", "01-03", "MMWR weeks, Sunday to Saturday"),
        (WEEKLY, "2024-01-05", "2024-W01", "12-30", "01-05", "Saturday to Friday"),
        (FORTNIGHTLY, "2024-03-09", "2024-03-09", "03-09", "03-22", "fortnights"),
        (MONTHLY, "2024-02-01", "2024-02", "02-01", "02-29", "months"),
    ],
)
def test_a_date_tells_its_period(calendar, day, label, first, last, words):
    dates = pd.DatetimeIndex([day])
    assert calendar.labels(dates) == [label]
    assert f"{calendar.starts(dates)[0]:%m-%d} {calendar.ends(dates)[0]:%m-%d}" == f"{first} {last}"
    assert calendar.describe(dates).endswith(words)


@pytest.mark.parametrize("name", ["iso", "mmwr", "wednesday", "thursday", "saturday"])
def test_the_date_of_a_week_gives_its_numbering_back(name):
    weeks = Weeks.named(name)
    assert Weeks.dated(weeks.first_day(2024, 9) + timedelta(weeks.days_to_date)).name == name


def test_no_other_code_multiplies_days_by_seven():
    seven = re.compile(r"(?<![\w.])7 (\*|//|/) |(\*|//|/) 7(?![\d.])")
    paths = (ROOT / "src" / "epiweave").rglob("*.py")
    # There, 7 is a font's size and a term of a series.
    others = [p for p in paths if "report" not in p.parts and p.name != "arithmetic.py"]
    assert len(others) > 100
    assert [path.name for path in others if seven.search(path.read_text())] == []
