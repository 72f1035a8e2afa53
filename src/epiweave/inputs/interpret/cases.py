"""A table of cases -> new cases by date and locality, with an account of the rest."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats, Ints
from epiweave.core.calendars import MONTHLY, Calendar
from epiweave.inputs.check.outlying_dates import StudyPeriod, refuse_outlying_dates
from epiweave.inputs.check.repairs import Cases
from epiweave.inputs.interpret import cumulative_counts, rolling, series
from epiweave.inputs.interpret.counts import are_blank, read_counts
from epiweave.inputs.interpret.line_lists import tallied
from epiweave.inputs.interpret.overlaps import as_revised
from epiweave.inputs.interpret.report_dates import Versions, changes_of
from epiweave.inputs.interpret.reports import Reports, reports_of
from epiweave.inputs.interpret.screening import screened
from epiweave.inputs.interpret.separation import separate
from epiweave.inputs.interpret.series import ReportSeries
from epiweave.inputs.interpret.steps import calendar_of, days_to_shift, on_one_weekday
from epiweave.inputs.layout.forms import shape_of
from epiweave.inputs.layout.named_periods import with_named_periods
from epiweave.inputs.layout.tables import Stream
from epiweave.inputs.place.gazetteer import NOWHERE, Gazetteer
from epiweave.inputs.place.labels import (
    entries_of,
    refuse_unmatched,
    without_totals,
)
from epiweave.inputs.place.lone_totals import with_lone_totals
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import iso
from epiweave.study.inputs import CasesOptions


def cases_of(
    stream: Stream,
    options: CasesOptions,
    gazetteer: Gazetteer,
    period: StudyPeriod,
    interval_of: Callable[[int], int],
) -> Cases:
    """`interval_of` gives the steps between the ends of windows, from the days in a step."""
    origin, ledger = stream.head.origin, stream.head.origin.ledger
    own_headings = stream.head.header
    stream, shape = shape_of(with_named_periods(stream, options), options, gazetteer)
    # A column that was made from the files' names is none that a study could name.
    made, detected = stream.head.header[len(own_headings) :], ledger.detected.get("cases", {})
    for key in [key for key in ("date", "year") if detected.get(key) in made]:
        del detected[key]
    is_list = shape.form == "line_list" or shape.case_id is not None
    ledger.has_patients = is_list or any(map(words.names_people, stream.head.header))
    origin.detect("form", shape.form)
    ledger.disease = words.disease_in(" ".join([*stream.head.titles, *set(shape.captions)]))
    if shape.form == "line_list":
        table, shape = tallied(stream, shape, options)
    else:
        table = screened(stream.whole(), shape, options)
    reports = on_one_weekday(reports_of(table, shape, options, gazetteer), options)
    reports = with_lone_totals(reports, gazetteer)
    entries = entries_of(reports, gazetteer)
    places = np.array([*(entry.place for entry in gazetteer.entries), NOWHERE, NOWHERE])[entries]
    reports = as_revised(reports, series.series_keys(reports, entries), options)
    reports, versions = _counted_once(reports, entries, places, options)
    reports = read_counts(reports, options)
    reports = reports.keep(without_totals(reports, entries, options, gazetteer))
    refuse_unmatched(reports, entries, options, gazetteer)

    dated = reports.keep(~np.isnan(reports.day))
    refuse_outlying_dates(dated, period)
    calendar = calendar_of(dated, options, period)
    dated = replace(dated, day=_month_starts(dated.day)) if calendar == MONTHLY else dated
    own = series.series_of(dated, entries, gazetteer)
    if shape.form == "long" and not options.group:
        _note_sums(dated, own)
    interval = interval_of(calendar.step_days)
    own, counts, listed = _new_cases(reports, dated, own, calendar, interval, options)

    counts[~listed] = np.nan if options.absent == "missing" else 0
    for locality in gazetteer.ids[~listed.any(axis=0)]:
        ledger.note("never_listed", "the table of cases does not name it", locality)
    dates = pd.to_datetime(own.days, unit="D")
    frames = (pd.DataFrame(grid, dates, gazetteer.ids, copy=False) for grid in (counts, listed))
    shift = days_to_shift(dated, calendar, options)
    if (changes := changes_of(dated, versions, places, options)) is not None:
        days = changes["day"].to_numpy()
        changes["day"] = _month_starts(days) if calendar == MONTHLY else days + shift
    numbered = dated.times.calendar is not None
    return Cases(next(frames), next(frames), calendar, shift, numbered, changes)


def _month_starts(days: Floats) -> Floats:
    months = days.astype(np.int64).astype("datetime64[D]").astype("datetime64[M]")
    return months.astype("datetime64[D]").astype(float)


def _counted_once(
    reports: Reports, entries: Ints, places: Ints, options: CasesOptions
) -> tuple[Reports, Versions | None]:
    if reports.shape.form == "line_list":
        return reports, None
    placed = (places != NOWHERE)[reports.label]
    # Blanks are no case, also where parts are compared with their total.
    if (blank := are_blank(reports, options)).any():
        reports = replace(reports, count=np.where(blank, 0, reports.count))
    return separate(reports, series.series_keys(reports, entries), placed, options)


def _new_cases(
    reports: Reports,
    dated: Reports,
    own: ReportSeries,
    calendar: Calendar,
    interval: int,
    options: CasesOptions,
) -> tuple[ReportSeries, Floats, np.ndarray]:
    """Decide what a number is: new cases, a rolling sum or a cumulative count."""
    origin, listed = dated.table.origin, own.by_locality(own.add()) > 0
    if dated.shape.form == "line_list":
        origin.detect("cumulative", False)
        return own, series.from_new_cases(reports, dated, own), listed
    captions = dated.shape.captions
    caption = " ".join(dict.fromkeys(captions[n] for n in pd.unique(dated.column)))

    window = options.rolling or calendar.steps_nearest(dated.times.rolling or 0)
    if not options.cumulative and options.rolling != 1 and own.is_compact(calendar):
        every = own.on_every_step(calendar)
        window = window or rolling.window_of(
            series.sums_of(dated, every), caption, calendar, interval, origin
        )
        if window > 1:
            origin.detect("rolling", window)
            counts = series.from_rolling_sums(dated, every, window, interval, calendar.unit)
            return every, counts, np.maximum.accumulate(every.by_locality(every.add()) > 0)

    # Between two cumulative counts, a blank is no report.
    written = ~are_blank(dated, options)
    totals, of_totals = dated.keep(written), replace(own, cell=own.cell[written])
    restarts = _restarts_if_cumulative(totals, of_totals, caption, options)
    origin.detect("cumulative", restarts is not None)
    if restarts is None:
        return own, series.from_new_cases(reports, dated, own), listed
    for step in restarts:
        detail = "the running totals start again, as totals for the year to date do"
        origin.ledger.note("totals_restart", detail, date=iso(own.days[step]))
    counts = series.from_totals(reports, totals, of_totals, restarts)
    return own, counts, own.by_locality(of_totals.add()) > 0


def _restarts_if_cumulative(
    reports: Reports, own: ReportSeries, caption: str, options: CasesOptions
) -> list[int] | None:
    """The steps at which cumulative counts start again; None if these are new cases."""
    if options.cumulative is False:
        return None
    grid, stated = own.grid(reports.count), options.restarts or words.YEAR_TO_DATE.occur_in(caption)
    restarts = cumulative_counts.restarts_in(grid, own.days, yearly=stated)
    restarts = [] if options.restarts is False else restarts
    yearly = any(cumulative_counts.at_new_year(own.days, step) for step in restarts)
    grid, origin = cumulative_counts.carried_on(grid, restarts), reports.table.origin
    if options.cumulative or cumulative_counts.are_cumulative(grid, caption, origin, yearly=yearly):
        return restarts
    return None


def _note_sums(reports: Reports, own: ReportSeries) -> None:
    rows, ledger = own.add(), reports.table.origin.ledger
    several = (rows > 1) & (own.places != NOWHERE)
    grid = own.add(reports.count) if several.any() else rows
    for column in np.flatnonzero(several.any(axis=0)):
        dates = several[:, column]
        ledger.note(
            "rows_summed", f"rows were added up on {dates.sum()} dates", own.names[column],
            iso(own.days[dates][0]), cases=np.nansum(grid[dates, column]),
            cells=rows[dates, column].sum(),
        )  # fmt: skip
