"""Reports -> new cases by date and locality, whatever kind of number they are."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epiweave.core.arrays import Floats, Ints
from epiweave.core.calendars import Calendar
from epiweave.inputs import limits
from epiweave.inputs.interpret import cumulative_counts, rolling
from epiweave.inputs.interpret.counts import are_suppressed
from epiweave.inputs.interpret.reports import Reports
from epiweave.inputs.place.gazetteer import NOWHERE, Gazetteer
from epiweave.inputs.quality import Ledger
from epiweave.inputs.text.dates import iso
from epiweave.inputs.text.table import Mask, grouped

_BUSY = 10


@dataclass(frozen=True)
class ReportSeries:
    """The reports added up by date and series. A locality that was merged has several series."""

    days: Ints
    names: list[str]
    places: Ints
    cell: Ints
    """For each report, its position in the flattened grid."""
    ids: pd.Index

    def add(self, values: Floats | Mask | None = None) -> Floats:
        shape = (len(self.days), len(self.names))
        sums = np.bincount(self.cell, values, shape[0] * shape[1])
        return sums.reshape(shape).astype(float, copy=False)

    def grid(self, values: Floats) -> Floats:
        """NaN where there is no report."""
        return np.where(self.add() > 0, self.add(values), np.nan)

    def by_locality(self, grid: Floats) -> Floats:
        sums = np.zeros((len(grid), len(self.ids)))
        for column in np.flatnonzero(self.places != NOWHERE).tolist():
            sums[:, self.places[column]] += grid[:, column]
        return sums

    def is_compact(self, calendar: Calendar) -> bool:
        """Whether its every step fits in memory, which a far stray date would prevent."""
        return (
            calendar.steps_covering(int(np.ptp(self.days))) * len(self.names) <= limits.MAX_COUNTS
        )

    def on_every_step(self, calendar: Calendar) -> "ReportSeries":
        first, last = pd.to_datetime(self.days[[0, -1]], unit="D")
        every = (
            calendar.dates_between(first, last, first).to_numpy("datetime64[D]").astype(np.int64)
        )
        days = np.union1d(every, self.days)
        step, column = np.divmod(self.cell, len(self.names))
        cell = np.searchsorted(days, self.days)[step] * len(self.names) + column
        return replace(self, days=days, cell=cell)


def series_keys(reports: Reports, entries: Ints) -> Ints:
    """Spellings of one locality share a series; each label without a locality has its own."""
    return np.where(entries >= 0, entries, -1 - np.arange(len(entries)))[reports.label]


def series_of(reports: Reports, entries: Ints, gazetteer: Gazetteer) -> ReportSeries:
    column, used = pd.factorize(series_keys(reports, entries))
    known = [
        gazetteer.entries[key] if key >= 0 else (reports.labels[-1 - key], "", NOWHERE)
        for key in used
    ]
    row, days = pd.factorize(reports.day, sort=True)
    size = len(days) * max(len(used), len(gazetteer.ids))
    limits.check_size(size, limits.MAX_COUNTS, reports.table.source, "dates times localities")
    names, places = [entry[0] for entry in known], np.array([entry[2] for entry in known])
    return ReportSeries(
        days.astype(np.int64), names, places, row * len(used) + column, gazetteer.ids
    )


def sums_of(reports: Reports, series: ReportSeries) -> Floats:
    """Rolling sums on every step. One that was not published stays as it was."""
    grid = pd.DataFrame(series.add(reports.count))
    listed = series.add().any(axis=1)
    busy = grid[listed].sum(axis=1).reindex(grid.index).ffill() >= _BUSY
    grid[~listed & busy] = np.nan
    return grid.mask(_missing_rows(reports, series)).ffill().fillna(0).to_numpy()


def _missing_rows(reports: Reports, series: ReportSeries) -> NDArray:
    """Where a series has no row, in a file that has written a zero by then."""
    listed = series.add() > 0
    writes_zeros = np.maximum.accumulate((listed & (series.add(reports.count) == 0)).any(axis=1))
    is_due = np.maximum.accumulate(listed) & (writes_zeros & listed.any(axis=1))[:, None]
    return is_due & ~listed


def _totals_of(reports: Reports, series: ReportSeries, restarts: list[int]) -> Floats:
    """Cumulative counts. A part of the whole that has no row on a date keeps its last total."""
    grid = series.grid(reports.count)
    if not reports.part.any():
        return cumulative_counts.carried_on(grid, restarts)
    step, column = np.divmod(series.cell, len(series.names))
    line = grouped(column, reports.part, np.searchsorted(restarts, step, "right"))
    totals = pd.Series(reports.count).groupby([series.cell, line]).sum(min_count=1).dropna()
    changes = totals - totals.groupby(level=1).shift(fill_value=0)
    cells = changes.index.get_level_values(0).to_numpy()
    growth = replace(series, cell=cells).add(changes.to_numpy())
    return np.where(np.isnan(grid), np.nan, growth.cumsum(axis=0))


def from_rolling_sums(
    reports: Reports, series: ReportSeries, window: int, interval: int, unit: str
) -> Floats:
    origin, sums = reports.table.origin, sums_of(reports, series)
    cases = rolling.undo(sums, window, interval)
    detail = f"each count is the sum of the last {window} {unit}s; undone"
    if (cases[0] != sums[0]).any():
        detail += f". They begin midway, so how each sum is shared among its {unit}s is a guess"
    origin.note("rolling_sums", detail)
    for column, missing in enumerate(_missing_rows(reports, series).T):
        if missing.any():
            detail = "no row, in a file that writes its zeros; the sum before is carried forward"
            latest = iso(series.days[missing][-1])
            origin.ledger.note(
                "not_reported", detail, series.names[column], latest, cells=missing.sum()
            )
    origin.ledger.note(
        "file_total", "the new cases behind the file's rolling sums", cases=cases.sum()
    )
    hidden = series.add(are_suppressed(reports)).sum(axis=0)
    _note_suppressed(origin.ledger, series.names, hidden, 0 * hidden)
    _note_unplaced(origin.ledger, series, cases.sum(axis=0))
    return series.by_locality(cases)


def from_new_cases(everything: Reports, dated: Reports, series: ReportSeries) -> Floats:
    ledger, known = dated.table.origin.ledger, np.nan_to_num(everything.count)
    suppressed, ids = are_suppressed(everything), series.ids
    # The rows of a line list that are no cases were left out before.
    in_file = known[~suppressed].sum() - sum(note.change for note in ledger.notes)
    ledger.note("file_total", "the sum of the file's counts", cases=in_file)
    hidden = everything.label[suppressed]
    imputed = np.bincount(hidden, known[suppressed])
    _note_suppressed(ledger, everything.labels, np.bincount(hidden), imputed)
    undated = np.isnan(everything.day)
    for label, own in pd.Series(known[undated]).groupby(everything.label[undated]):
        cases, name = own.sum(), everything.labels[label]
        rows = cases if dated.shape.form == "line_list" else len(own)
        if cases or dated.shape.date is not None:
            ledger.note(
                "undated", "no date; left out", name, cases=cases, change=-cases, cells=rows
            )

    grid = series.add(np.nan_to_num(dated.count))
    _note_unplaced(ledger, series, grid.sum(axis=0))
    counts = series.by_locality(grid)
    unknown = series.by_locality(series.add(np.isnan(dated.count))) > 0
    for step, place in np.argwhere(unknown & (counts != 0)):
        cases, day = counts[step, place], iso(series.days[step])
        detail = "another count of this date and locality is unknown, so their sum is too"
        ledger.note("partly_known", detail, ids[place], day, cases=cases, change=-cases)
    return np.where(unknown, np.nan, counts)


def from_totals(
    everything: Reports, dated: Reports, series: ReportSeries, restarts: list[int]
) -> Floats:
    grid = _totals_of(dated, series, restarts)
    ledger, suppressed, ids = dated.table.origin.ledger, are_suppressed(dated), series.ids
    if (undated := np.isnan(everything.day) & (np.nan_to_num(everything.count) != 0)).any():
        row = everything.row[undated.argmax()]
        raise dated.table.fault(row, "a running total needs a date. Give it one.")
    totals = np.full((len(grid), len(ids)), np.nan)
    for place, columns in pd.Series(series.places).groupby(series.places).indices.items():
        if place != NOWHERE:
            parts = grid[:, columns]
            totals[:, place] = cumulative_counts.combine(parts) if len(columns) > 1 else parts[:, 0]

    written, lasts = cumulative_counts.last_known(totals), cumulative_counts.last_known(grid)
    imputed = series.add(np.where(suppressed, dated.count, 0))
    imputed = cumulative_counts.last_known(np.where(np.isnan(grid), np.nan, imputed))
    in_file = written.sum() + lasts[series.places == NOWHERE].sum() - imputed.sum()
    ledger.note("file_total", "the sum of the file's last running totals", cases=in_file)
    _note_suppressed(ledger, series.names, series.add(suppressed).sum(axis=0), imputed)
    _note_unplaced(ledger, series, lasts)

    gone = cumulative_counts.vanished(totals)
    totals[gone] = np.nan
    kept = cumulative_counts.last_known(totals)
    for place in np.flatnonzero(gone.any(axis=0)):
        before = totals[: gone[:, place].argmax(), place]
        last = np.flatnonzero(before > 0)[-1]
        ledger.note(
            "total_vanishes", "the running total is 0 after this date; those zeros are not data",
            ids[place], iso(series.days[last]), cases=before[last],
            change=kept[place] - written[place], cells=gone[:, place].sum(),
        )  # fmt: skip
    if opening := np.nansum(totals[0]):
        detail = "the first running totals count as new on their date; a later `start` omits them"
        ledger.note("opening_total", detail, date=iso(series.days[0]), cases=opening)
    return cumulative_counts.increments(totals)


def _note_suppressed(ledger: Ledger, names: list[str], cells: NDArray, added: NDArray) -> None:
    for n in np.flatnonzero(cells):
        detail = f"{cells[n]:.0f} suppressed counts, taken as `cases.suppressed` says"
        ledger.note("suppressed", detail, names[n], cases=added[n], change=added[n], cells=cells[n])


def _note_unplaced(ledger: Ledger, series: ReportSeries, totals: Floats) -> None:
    for column in np.flatnonzero(series.places == NOWHERE):
        name, cases = series.names[column], totals[column]
        detail = "not a locality of the study; left out" if name else "no locality; left out"
        ledger.note("unplaced", detail, name, cases=cases, change=-cases)
