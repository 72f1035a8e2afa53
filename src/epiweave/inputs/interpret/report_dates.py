"""When each count became known: from `cases.report_date`, or from the versions in a file."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats, Ints
from epiweave.core.errors import InputError
from epiweave.core.revisions import MOST_VERSIONS
from epiweave.inputs.interpret.counts import read_counts
from epiweave.inputs.interpret.reports import Reports
from epiweave.inputs.interpret.times import read_period, times_of
from epiweave.inputs.place.gazetteer import NOWHERE
from epiweave.inputs.quality import Ledger
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import iso
from epiweave.inputs.text.periods import is_period
from epiweave.inputs.text.table import TextTable, firsts, grouped
from epiweave.study.inputs import CasesOptions

# The last report dates are taken as mistyped if they are this few, and this long after the rest.
OUTLIER_SHARE, OUTLIER_DAYS, OUTLIER_GAPS = 0.01, 14, 5


@dataclass(frozen=True)
class Versions:
    """The reports of every version in a file, the superseded ones too."""

    reports: Reports
    rank: Floats
    """Of each report's version."""
    names: list[str]
    """Of the versions, by rank from 1."""
    are_whole: bool
    """Whether each version lists all of its counts, and not just those that changed."""


def report_column(table: TextTable, options: CasesOptions) -> int | None:
    if options.report_date is None:
        return None
    return table.named(options.report_date, f"Correct {table.origin.key('report_date')}.")


def changes_of(
    reports: Reports, versions: Versions | None, places: Ints, options: CasesOptions
) -> pd.DataFrame | None:
    """The `cases` that were added to a `day` and `place` on a `report_day`; days are since 1970.

    `reports` are those that are counted, and `places` has the locality of each label.
    """
    origin, column = reports.table.origin, report_column(reports.table, options)
    are_totals = origin.detected("cumulative")
    if versions is None and column is None:
        return None
    if (origin.detected("rolling") or 1) > 1 or (are_totals and versions is None):
        detail = "rolling sums, and running totals without versions, show no reporting delay"
        origin.note("delay_not_learnt", detail)
        return None
    if versions is not None:
        return _of_versions(versions, places, options, are_totals=bool(are_totals))
    assert column is not None
    reports = reports.keep(places[reports.label] != NOWHERE)
    return _of_increments(reports, column, places[reports.label], options)


def _of_increments(
    reports: Reports, column: int, place: Ints, options: CasesOptions
) -> pd.DataFrame:
    table, cases = reports.table, np.nan_to_num(reports.count)
    quiet = replace(table, origin=replace(table.origin, ledger=Ledger()))
    order = options.date_order or table.origin.detected("date_order")
    days = _days_of(
        table.distinct(column)[0], quiet, options.model_copy(update={"date_order": order})
    )
    reported = table.parse(column, days, float)[reports.row]
    if np.isnan(reported).all():
        raise table.fault(
            0, f"no row has a date. Correct {table.origin.key('report_date')}.", column
        )
    for rows, what in (
        (np.isnan(reported), "no report date"),
        (reported < reports.day, "a report date before their date"),
    ):
        if rows.any():
            detail = f"cases: these have {what}; they count as reported without delay"
            table.origin.ledger.note(
                "report_date", detail, cases=cases[rows].sum(), cells=rows.sum()
            )
    early = reported < reports.day
    if early.sum() > (reported > reports.day).sum():
        raise table.fault(
            reports.row[early.argmax()],
            "most report dates are before their dates. Swap "
            f"{table.origin.key('date')} and {table.origin.key('report_date')}.",
            column,
        )
    _refuse_outliers(reports, column, reported)
    reported = np.fmax(reported, reports.day)
    changes = {"day": reports.day, "report_day": reported, "place": place, "cases": cases}
    return pd.DataFrame(changes)


def _days_of(texts: list[str], table: TextTable, options: CasesOptions) -> Callable[[str], float]:
    periods = {text: read_period(text) for text in texts if not words.is_unknown(text)}
    times = times_of(list(dict.fromkeys(periods.values())), "", table, options)
    return lambda text: times.day_of(periods[text]) if text in periods else np.nan


def _refuse_outliers(reports: Reports, column: int, reported: Floats) -> None:
    """The last report date is taken as today, so a mistyped one would hide what is to come."""
    days = np.unique(reported[~np.isnan(reported)])
    gaps = np.diff(days)
    for gap in (
        np.flatnonzero(gaps > max(OUTLIER_DAYS, OUTLIER_GAPS * np.median(gaps)))
        if len(gaps)
        else ()
    ):
        late = reported > days[gap]
        if late.mean() <= OUTLIER_SHARE and reports.day.max() <= days[gap]:
            raise reports.table.fault(
                reports.row[late.argmax()],
                f"the report date {iso(reported[late][0])} is {gaps[gap]:.0f} days or more after "
                f"all but {late.sum()} rows, which end on {iso(days[gap])}. Correct it, or leave "
                "it empty.",
                column,
            )


def _of_versions(
    versions: Versions, places: Ints, options: CasesOptions, *, are_totals: bool
) -> pd.DataFrame:
    """A day that a version does not hold stays as it was. One that is new in it is no change."""
    reports = versions.reports
    quiet = replace(reports.table, origin=replace(reports.table.origin, ledger=Ledger()))
    # What cannot be read in a superseded version is unknown, and stops nothing.
    with suppress(InputError):
        if len(settled := read_counts(replace(reports, table=quiet), options)) == len(reports):
            reports = settled
    row, days = pd.factorize(reports.day, sort=True)
    line = grouped(
        places[reports.label],
        np.zeros(len(reports), int) if versions.are_whole else reports.label,
        reports.part,
    )
    place, lines = places[reports.label][firsts(line)], line.max() + 1
    absent = 0.0 if options.absent != "missing" and not are_totals else np.nan
    state, last_day, found = np.full((len(days), lines), np.nan), -np.inf, []
    published = _published(versions.names, quiet, options)

    by_version = pd.Series(versions.rank).groupby(versions.rank).indices
    for number, (rank, own) in enumerate(sorted(by_version.items())):
        which, held = pd.factorize(row[own], sort=True)
        cell, size = which * lines + line[own], len(held) * lines
        listed = np.bincount(cell, minlength=size).reshape(-1, lines) > 0
        stated = np.bincount(cell, reports.count[own], size).reshape(-1, lines)
        before = state[held]
        if not versions.are_whole:
            before[(days[held] <= last_day)[:, None] & np.isnan(before)] = absent
        state[held] = np.where(listed, stated, absent if versions.are_whole else before)
        last_day = max(last_day, days[held[-1]])
        if number < len(by_version) - MOST_VERSIONS:
            continue
        change = state[held] - before
        if are_totals:
            change = np.diff(np.nan_to_num(change), axis=0, prepend=0) * np.isfinite(change)
        at, of = np.nonzero(np.nan_to_num(change))
        report_day = np.nan_to_num(published[int(rank)], nan=last_day)
        # The first row stands for the version itself, which may have changed nothing.
        columns = {
            "day": [last_day, *days[held[at]]],
            "place": [0, *place[of]],
            "cases": [0, *change[at, of]],
        }
        found.append(pd.DataFrame(columns).assign(report_day=report_day))
    return pd.concat(found, ignore_index=True)


def _published(names: list[str], table: TextTable, options: CasesOptions) -> Floats:
    """Each version's day, by its rank. NaN for numbered ones, which go by their last day."""
    with suppress(ValueError):
        if all(map(is_period, names)):
            return np.array([np.nan, *map(_days_of(names, table, options), names)])
    return np.full(len(names) + 1, np.nan)
