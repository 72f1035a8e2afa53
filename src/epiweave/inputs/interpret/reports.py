"""A table of cases in any form -> one list of reports: a date, a label and a count each."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epiweave.core.arrays import Floats, Ints
from epiweave.core.errors import InputError
from epiweave.inputs import limits
from epiweave.inputs.interpret.times import Times, read_period, times_of
from epiweave.inputs.layout.shape import Shape
from epiweave.inputs.place.gazetteer import Gazetteer
from epiweave.inputs.questions import placed
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import iso
from epiweave.inputs.text.numbers import rough_number
from epiweave.inputs.text.periods import Period, in_year, is_period, period_of, short_year_in
from epiweave.inputs.text.table import Mask, TextTable
from epiweave.inputs.text.words import shorten
from epiweave.study.inputs import CasesOptions

Positions = NDArray[np.int32]


@dataclass(frozen=True)
class Reports:
    table: TextTable
    shape: Shape
    times: Times
    labels: list[str]
    """The places as the file writes them."""
    label: Positions
    day: Floats
    """Days since 1970; NaN where the file gives no date."""
    count: Floats
    """A rough reading, until `read_counts` has settled it."""
    row: Positions
    column: Positions
    """Which of the shape's columns of counts."""
    part: Positions
    """Which part of its date and locality's whole, such as an age group; 0 if there are none."""

    def __len__(self) -> int:
        return len(self.row)

    @property
    def codes(self) -> Positions:
        """Each count's text, as its position in the table's."""
        return self.table.codes[self.row, np.array(self.shape.counts, np.int32)[self.column]]

    def keep(self, kept: Mask) -> Self:
        if kept.all():
            return self
        if not kept.any():
            raise InputError(f"{self.table.source} has no row with a date and a locality.")
        names = ("label", "day", "count", "row", "column", "part")
        return replace(self, **{name: getattr(self, name)[kept] for name in names})

    def at(self, report: int | np.integer) -> str:
        """A report's place in the file."""
        columns = self.shape.counts
        return self.table.at(
            self.row[report], columns[self.column[report]] if columns[1:] else None
        )

    def label_at(self, label: int) -> str:
        if self.shape.locality is None:
            return f"{self.table.source}, header"
        return self.table.at(self.row[(self.label == label).argmax()])


def reports_of(
    table: TextTable, shape: Shape, options: CasesOptions, gazetteer: Gazetteer
) -> Reports:
    limits.check_size(len(table) * len(shape.counts), limits.MAX_COUNTS, table.source, "counts")
    table = _without_asides(table, shape, gazetteer).keep(slice(None))
    count = table.parse(shape.counts, rough_number, float)
    if shape.date is None:
        periods, when = _periods_across(table, shape)
    else:
        texts, when = table.distinct([shape.date])
        periods = [None if words.is_unknown(text) else read_period(text) for text in texts]
    if shape.locality is None:
        label, names = pd.factorize(np.array(shape.labels, object))
        labels, label = names.tolist(), label[None, :]
    else:
        labels, label = table.distinct([shape.locality])

    def flat(values: NDArray) -> Positions:
        return np.broadcast_to(values.astype(np.int32), count.shape).ravel()

    period, row, column = map(flat, (when, *np.indices(count.shape, sparse=True)))
    busy = {periods[n] for n in pd.unique(period[np.nan_to_num(count.ravel()) != 0])}
    known = [period for period in dict.fromkeys(periods) if period]
    times = times_of(known, shape.dates_heading, table, options, set(known) - busy)
    days = np.full(len(periods), np.nan)
    for n, each in enumerate(periods):
        try:
            days[n] = times.day_of(each) if each else np.nan
        except ValueError as error:
            place = table.at(row[(period == n).argmax()]) if shape.date is not None else ""
            raise placed(error, place or f"{table.source}, header") from None
    if shape.date is None and shape.year is None and not table.origin.pieces:
        _refuse_two_columns(table, shape, days)
    reports = Reports(
        table,
        shape,
        times,
        labels,
        flat(label),
        days[period],
        count.ravel(),
        row,
        column,
        np.array([each in times.halves for each in periods], np.int32)[period],
    )
    unheld = np.isnan(days) & np.array([period is not None for period in periods])
    if not table.origin.pieces:
        return reports.keep(~unheld[period])
    # Of several tables, each has only its own columns.
    has = np.array([np.isin(shape.counts, piece.columns) for piece in table.origin.pieces])
    return reports.keep(~unheld[period] & (has[table.pieces].ravel() | (shape.form == "line_list")))


def _periods_across(table: TextTable, shape: Shape) -> tuple[list[Period | None], Ints]:
    """The periods, and which of them each count has."""
    columns = np.arange(len(shape.periods))[None, :]
    if shape.year is None:
        return shape.periods, columns

    def read_year(text: str) -> int:
        if (year := short_year_in(text)) is None:
            raise ValueError(f"'{shorten(text)}' is no year. Write it as 2020.")
        return year

    which, years = pd.factorize(table.parse(shape.year, read_year))
    periods = [period and in_year(period, year) for year in years for period in shape.periods]
    return periods, which[:, None] * len(shape.periods) + columns


def _refuse_two_columns(table: TextTable, shape: Shape, days: Floats) -> None:
    keys = pd.DataFrame({"day": days, "caption": shape.captions})
    # Two ranges may be the halves of a week.
    whole = [period is not None and not period.start for period in shape.periods]
    if (again := (keys.duplicated() & keys["day"].notna() & np.array(whole)).to_numpy()).any():
        raise InputError(
            f"{table.source}, header: {iso(days[again][0])} has two columns, the second "
            f"'{shorten(table.header[shape.counts[again.argmax()]])}'. Correct or remove one."
        )


def _without_asides(table: TextTable, shape: Shape, gazetteer: Gazetteer) -> TextTable:
    """Leave out rows of units, subheadings, totals over time, and what follows the totals."""
    data = np.zeros(len(table), bool)
    if shape.locality is not None:
        data |= table.parse(shape.locality, gazetteer.knows, bool)
    if shape.date is not None:
        data |= table.parse(shape.date, _is_figure, bool)
    if shape.date is not None and shape.form == "line_list":
        data |= table.parse(shape.date, words.is_unknown, bool)
    else:
        data |= table.parse(shape.counts, words.has_digit, bool).any(axis=1)
    table = table.skip(~data, "not data").keep(slice(None))

    if (time := shape.year if shape.date is None else shape.date) is not None:
        total = table.parse(time, lambda text: words.is_total(text) and not is_period(text))
        table = table.skip(total, "a total").keep(slice(None))
    if shape.date is not None or shape.locality is None:
        return table
    known = table.parse(shape.locality, gazetteer.knows)
    total = table.parse(shape.locality, words.is_total) & ~known

    def so_far(marks: Mask, step: int = 1) -> Ints:
        """Counted down each file or sheet, or up it."""
        return pd.Series(marks[::step]).groupby(table.pieces[::step]).cumsum().to_numpy()[::step]

    after_gap = np.diff(table.lines, prepend=table.lines[0]) > 1
    below = so_far(after_gap & (so_far(total & (so_far(known, -1) == 0)) > total)) > 0
    table = table.skip(below & ~table.parse(shape.locality, words.is_unknown), "below the totals")
    if shape.year is None:
        return table
    return table.skip(table.parse(shape.locality, words.is_plain_total), "a total")


def _is_figure(text: str) -> bool:
    """Whether a cell is a date, or was meant to be one."""
    return (text[:1].isdecimal() and sum(map(str.isalpha, text)) < 10) or bool(period_of(text))
