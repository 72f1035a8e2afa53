"""Covariates by date, by locality, or by both."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats, Ints
from epiweave.core.calendars import WEEKLY, Calendar, Weeks
from epiweave.core.errors import InputError
from epiweave.core.panel import Panel
from epiweave.inputs.interpret.times import read_period, times_of
from epiweave.inputs.layout.date_columns import date_columns, serial_columns
from epiweave.inputs.place.gazetteer import Gazetteer
from epiweave.inputs.place.joins import likely_columns
from epiweave.inputs.place.links import without_asides
from epiweave.inputs.text import words
from epiweave.inputs.text.numbers import read_numbers
from epiweave.inputs.text.table import TextTable
from epiweave.study.inputs import CasesOptions
from epiweave.study.model import ModelSettings


def covariates_of(
    table: TextTable,
    names: Sequence[str],
    dates: pd.DatetimeIndex,
    gazetteer: Gazetteer,
    date_order: str | None = None,
) -> dict[str, Floats]:
    """Each as dates by localities, with one row or one column where the table has no such key."""
    values = [table.named(name, "Correct the name under `model`.") for name in names]
    others = [column for column in table.columns if column not in values]
    by_date = table.find(
        "date", lambda: date_columns(table, others) or serial_columns(table, others)
    )
    keys = [
        column
        for column in table.columns
        if column not in (*values, by_date) and words.KEY.occur_in(table.header[column])
    ]
    by_locality = table.find("locality", lambda: likely_columns(table, keys, gazetteer))
    keys = [column for column in (by_date, by_locality) if column is not None]
    if not keys:
        raise table.lacks("'date' or 'locality'", "Add one, or both.")
    table = without_asides(table, keys, values, gazetteer)

    rows = columns = np.zeros(len(table), dtype=int)
    if by_date is not None:
        rows = _steps(table, by_date, dates, date_order)
    if by_locality is not None:
        columns = gazetteer.places(table, by_locality)
    inside = (rows >= 0) & (columns >= 0)
    repeated = pd.MultiIndex.from_arrays([rows, columns]).duplicated() & inside
    if repeated.any():
        raise table.fault(
            repeated.argmax(),
            "an earlier row is for the same date and locality. Keep one, or choose by "
            "`covariates.where`.",
        )

    ids = gazetteer.ids
    covered = np.zeros(
        (1 if by_date is None else len(dates), 1 if by_locality is None else len(ids)), bool
    )
    cells = rows[inside], columns[inside]
    covered[cells] = True
    if not covered.all():
        step, place = np.argwhere(~covered)[0]
        where = [] if by_date is None else [f"{dates[step]:%Y-%m-%d}"]
        where += [] if by_locality is None else [f"the locality '{ids[place]}'"]
        raise InputError(
            f"{table.source} has no row for {' and '.join(where)}. Covariates must cover "
            "the whole study: add the row, or change `start` or `end`."
        )
    table = table.keep(inside)
    covariates = {name: np.zeros(covered.shape) for name in names}
    for name, column in zip(names, values, strict=True):
        covariates[name][cells] = read_numbers(table, column, name)
    return covariates


def refuse_impossible_offsets(panel: Panel, model: ModelSettings, source: str) -> None:
    """No rate is negative, and travel must be able to explain any case."""
    for name, components in model.offsets.items():
        values = np.broadcast_to(panel.covariates[name], panel.counts.shape)
        forbids = (values == 0) & (panel.counts > 0) & ("travel" in components)
        if len(faults := np.argwhere((values < 0) | forbids)):
            step, place = faults[0]
            raise InputError(
                f"{source}: the offset '{name}' is {values[step, place]:g} for "
                f"'{panel.ids[place]}' on {panel.dates[step]:%Y-%m-%d}. It multiplies a rate: give "
                "it as it is, not as a log, and above 0 wherever there are cases."
            )


def days_in(
    table: TextTable, column: int, order: str | None, **keys: str | None
) -> pd.DatetimeIndex:
    """Each row's day. `keys` are those of a study's `cases` that say how periods are read."""
    options = CasesOptions.model_validate({"date_order": order, **keys})
    periods = list(dict.fromkeys(map(read_period, table.distinct(column)[0])))
    times = times_of(periods, table.header[column], table, options)
    return pd.to_datetime(table.parse(column, lambda t: times.day_of(read_period(t))), unit="D")


def _steps(table: TextTable, column: int, dates: pd.DatetimeIndex, order: str | None) -> Ints:
    """Each row's time step, or -1. Where a period has one date, any of its days will do."""
    calendar = Calendar.of(dates)
    weeks = Weeks.dated(dates[0].date()).name if calendar == WEEKLY else None
    step = "month" if calendar.unit == "month" else "week"
    days = days_in(table, column, order, weeks=weeks, step=step)
    steps = calendar.starts(dates).searchsorted(days, side="right") - 1
    steps[days > calendar.ends(dates)[-1]] = -1
    several = pd.Series(days).groupby(steps).nunique().drop(-1, errors="ignore").gt(1).any()
    return dates.get_indexer(days) if several else steps
