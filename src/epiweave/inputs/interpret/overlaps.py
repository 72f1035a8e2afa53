"""Tables of one series that repeat a period: the later one revises the earlier."""

from dataclasses import replace

import numpy as np
import pandas as pd

from epiweave.core.arrays import Ints
from epiweave.inputs.interpret.reports import Reports
from epiweave.inputs.questions import Question
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import iso
from epiweave.inputs.text.numbers import is_number
from epiweave.inputs.text.table import Mask
from epiweave.inputs.text.table_names import period_in_name, without_period
from epiweave.study.inputs import CasesOptions

_FEWEST_CASES, _FEWEST_DATES = 5, 4


def as_revised(reports: Reports, series: Ints, options: CasesOptions) -> Reports:
    """Without the reports that a later table gives again, for localities that it names."""
    origin, day = reports.table.origin, reports.day
    if not origin.pieces[1:]:
        return reports
    piece, kept = reports.table.pieces[reports.row], np.ones(len(reports), bool)
    listed, written = reports.shape.form == "line_list", (reports.codes > 0) & ~np.isnan(day)
    for n in range(1, len(origin.pieces)) if options.overlap != "addition" else ():
        if not len(days := day[(later := piece == n) & written]):
            continue
        within = (piece < n) & kept & (day >= days.min()) & (day <= days.max())
        # A line list has no row for a date without a case.
        within[within] = listed or np.isin(day[within], days)
        for earlier in pd.unique(piece[within]).tolist():
            old = within & (piece == earlier)
            named = old & np.isin(series, series[later])
            old = old if listed and named.sum() > old.sum() / 2 else named
            if old.any() and not _told_apart(reports, old, later):
                _revise(reports, series, old, later, (earlier, n), options)
                kept &= ~old
        # A form may leave empty the periods of the other tables.
        kept &= ~later | written | ~np.isin(day, np.setdiff1d(day[(piece < n) & written], days))
    if options.overlap == "addition":
        return replace(reports, part=(reports.part + 2 * piece).astype(np.int32))
    return reports.keep(kept)


def _told_apart(reports: Reports, old: Mask, new: Mask) -> bool:
    """Whether a column says why both are there, as one of sexes or of versions does."""
    table = reports.table
    return any(
        not np.isin(*(table.codes[reports.row[rows], column] for rows in (old, new))).any()
        for column in reports.shape.others[:100]
        if words.STRATA.occur_in(table.header[column]) or not table.holds(column, is_number)
        if table.header[column] not in words.ASIDE
    )


def _revise(
    reports: Reports,
    series: Ints,
    old: Mask,
    new: Mask,
    pair: tuple[int, int],
    options: CasesOptions,
) -> None:
    """Record the revision; or ask, if the later table does not look like one."""
    origin, day = reports.table.origin, reports.day
    first, second = (origin.pieces[n] for n in pair)
    was, now = (
        pd.Series(reports.count[rows]).groupby([day[rows], series[rows]]).sum()
        for rows in (old, new)
    )
    now, dates = now.reindex(was.index, fill_value=0), np.unique(day[old])
    whole = day[reports.table.pieces[reports.row] == pair[0]]
    if reports.shape.form == "line_list":
        doubtful = np.minimum(was, now).sum() < max(0.8 * was.sum(), _FEWEST_CASES)
    else:
        # Another disease, the deaths, or an older copy would begin alike, and bring no new date.
        no_news = np.nanmin(whole) == dates[0] and np.nanmax(whole) >= np.nanmax(day[new])
        unlike = (was != now)[was > 0].mean() > 0.5
        unlike &= without_period(first.source) != without_period(second.source)
        shorter = np.nanmax(whole) > dates[-1] and (was != now).any()
        halved = now.sum() < was.sum() / 2
        doubtful = len(dates) >= _FEWEST_DATES and (halved or (no_news and (unlike or shorter)))
    sheets = [each.sheet for each in origin.pieces if each.sheet]
    unordered = any(each.sheet and not period_in_name(each.sheet) for each in (first, second))
    if second.is_tied and first.period == second.period and (was != now).any():
        unordered |= np.nanmax(whole) >= np.nanmax(day[new])
    detail = (
        f"{second.source} has {now.sum():,.0f} cases where {first.source} has {was.sum():,.0f}, "
        f"from {iso(dates[0])} to {iso(dates[-1])}"
    )
    if (doubtful or unordered) and not options.overlap:
        raise Question(
            f"{detail}. It may be no revision. If it holds something else, or is the older, leave "
            "it out of `cases.path`.",
            [
                *(origin.choice("read only this", sheet=sheet) for sheet in sheets[:12]),
                origin.choice("the later table replaces the earlier", overlap="revision"),
                origin.choice("no case is in both", overlap="addition"),
            ],
        )
    kind = "revised" if (was != now).any() else "repeated_period"
    origin.ledger.note(
        kind, f"{detail}, and replaces them", date=iso(dates[0]), cases=was.sum(), cells=old.sum()
    )
