"""Localities that have not reported, told apart from those that had no case.

A 0 that the file writes is believed, unless the file ends in weeks of them. Each step is judged on
no later one. The constants of the suspicions were chosen on Colombia's dengue, and on Italy's and
Slovenia's COVID-19.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy  # It loads each part when that is first used, which most jobs never do.

from epiweave.core.arrays import Bools, Floats, Ints
from epiweave.core.geography import unit_vectors
from epiweave.core.panel import Panel
from epiweave.inputs.check.repairs import Cases
from epiweave.inputs.quality import Ledger

STEADY_REPORTS = 4  # in a row, before a locality's missing row can be a gap
LIKE_STEPS, LEAST_LIKE_STEPS = 4, 2
OVERDISPERSION = 0.2
# A surprise is minus the log of a zero's chance. Each has some for free, as many are looked at.
FREE_SURPRISE, LEAST_SURPRISE = 1.5, 8.0
NEIGHBOURS, SEARCHED = 4, 30
MANY = 20  # cases, at which a zero has the least surprise
BUSY = 10  # cases a week in the whole country, after which weeks of zeros are no chance


def without_steps_to_come(cases: Cases, ledger: Ledger, *, only_flag: bool) -> Cases:
    """A form for the whole year may hold zeros for the weeks that have not been yet."""
    totals, week = cases.counts.abs().sum(axis=1).to_numpy(), cases.calendar.steps_in_week
    end = int(np.flatnonzero(totals).max(initial=0)) + 1
    weeks_before = [totals[:end][::-1][n * week : (n + 1) * week].sum() for n in range(3)]
    abrupt, empty = min(weeks_before) >= BUSY, len(totals) - end
    if empty < (2 if abrupt else 4) * week or not cases.listed.to_numpy()[end:].any():
        return cases
    cut = abrupt and not only_flag
    day, unit = f"{cases.counts.index[end]:%Y-%m-%d}", cases.calendar.unit
    detail = f"the file ends in {empty} {unit}s without a case, which may not yet be reported; "
    detail += "left out, unless `end` includes them" if cut else "if so, set `end` before them"
    ledger.note("ends_in_zeros", detail, date=day, cells=empty)
    kept = slice(end if cut else None)
    return replace(cases, counts=cases.counts[kept], listed=cases.listed[kept])


def with_gaps_unknown(cases: Cases, ledger: Ledger) -> Cases:
    """A file has one way to say that there was no case. Its other gaps are unknown counts."""
    counts, listed = cases.counts.to_numpy(float), cases.listed.to_numpy()
    if _has_blank_zeros(ledger):
        gaps = _blanks_among_omitted_zeros(counts, listed) | _blanks_among_many(counts, listed)
        detail = "a blank count, where a zero is unlikely or would have no row; taken as unknown"
    else:
        gaps = _gaps_in_rows(counts, listed)
        detail = "no row, in a file that writes its zeros; taken as unknown"
    note_cells(
        "not_reported", f"{detail}. `cases.absent: zero` takes it as no case", gaps, cases, ledger
    )
    return replace(cases, counts=cases.counts.mask(gaps)) if gaps.any() else cases


def with_suspicions(panel: Panel, cases: Cases, ledger: Ledger) -> Panel:
    """With its `silences`. They stay zeros in the counts, as the file says no more than that."""
    unwritten = (panel.counts == 0) & (~cases.listed.to_numpy() | _has_blank_zeros(ledger))
    suspected = _suspected_silences(panel, unwritten)
    detail = "no case where many were usual; kept as zero, but forecasts take it as no report"
    note_cells("suspected_silence", detail, suspected, cases, ledger)
    return replace(panel, silences=suspected) if suspected.any() else panel


def _gaps_in_rows(counts: Floats, listed: Bools) -> Bools:
    """The rows that are missing from a file that writes its zeros.

    A file does so if it has written a zero on two dates or more, and more often than a locality's
    rows have broken off. A date with no row at all is left to `cases.silent_days`.
    """
    gaps, in_gap = np.zeros(listed.shape, bool), np.zeros(listed.shape[1], bool)
    in_a_row = np.zeros(listed.shape[1], int)
    zeros = dates_with_zeros = breaks = 0
    for step in np.flatnonzero(listed.any(axis=1)):
        written = int(np.sum(listed[step] & (counts[step] == 0)))
        zeros, dates_with_zeros = zeros + written, dates_with_zeros + bool(written)
        if dates_with_zeros > 1 and zeros > breaks:
            in_gap |= in_a_row >= STEADY_REPORTS
        in_gap &= ~listed[step]
        gaps[step] = in_gap
        breaks += int(np.sum((in_a_row > 0) & ~listed[step] & ~in_gap))
        in_a_row = np.where(listed[step], in_a_row + 1, in_a_row * in_gap)
    return gaps


def _blanks_among_omitted_zeros(counts: Floats, listed: Bools) -> Bools:
    """In a file that writes no 0: its blanks, if it has more often said zero by having no row."""
    blanks = listed & (counts == 0)
    omitted = ~listed & np.maximum.accumulate(listed) & listed.any(axis=1, keepdims=True)
    return blanks & (omitted.sum(axis=1).cumsum() > blanks.sum(axis=1).cumsum())[:, None]


def _blanks_among_many(counts: Floats, listed: Bools) -> Bools:
    """In a file that writes no 0: the blanks of a locality whose last counts were all large."""
    blanks, gaps = listed & (counts == 0), np.zeros(counts.shape, bool)
    # The first step has none before it, and is judged on the next.
    latest = np.nan_to_num(counts[1:4])
    for step in range(len(counts) if len(latest) else 0):
        gaps[step] = blanks[step] & (latest.min(axis=0) >= MANY)
        known = ~gaps[step] & ~np.isnan(counts[step])
        earlier = latest[1:] if step else [counts[0]] * (len(latest) - 1)
        latest[:, known] = np.vstack([*earlier, counts[step]])[:, known]
    return gaps


def _suspected_silences(panel: Panel, unwritten: Bools) -> Bools:
    """Those of the `unwritten` zeros that a locality, or a cluster of them, could not well have.

    A count is compared with the same weekday of the last four weeks, or with the last four steps.
    So the suspicion ends after three of them, and the zeros are then believed.
    """
    week, size = panel.calendar.steps_in_week, len(panel.ids)
    suspected, so_far = np.zeros(unwritten.shape, bool), np.zeros(size)
    if not unwritten.any():
        return suspected
    nearest = _nearest(panel.localities)
    for step in range(LEAST_LIKE_STEPS * week, len(panel.dates)):
        earlier = np.arange(step - week, -1, -week)[:LIKE_STEPS]
        like = np.where(suspected[earlier], np.nan, panel.counts[earlier])
        surprise = _surprise_at_zero(like, panel.counts[step])
        has_cases_mostly = surprise > np.log(2)
        absent = unwritten[step] & has_cases_mostly
        so_far = np.where(absent, so_far + np.maximum(surprise - FREE_SURPRISE, 0), 0)
        if so_far.sum() >= LEAST_SURPRISE:
            cluster = _clusters(absent, has_cases_mostly, nearest)
            suspected[step] = absent & (np.bincount(cluster, so_far) >= LEAST_SURPRISE)[cluster]
    return suspected


def _surprise_at_zero(like: Floats, now: Floats) -> Floats:
    """By locality, from its counts at like steps, the latest first."""
    known = ~np.isnan(like)
    steps = np.maximum(known.sum(axis=0), 1)
    latest = np.nan_to_num(np.take_along_axis(like, known.argmax(axis=0)[None], axis=0)[0])
    usual = np.minimum(np.nansum(like, axis=0) / steps, latest)
    # A fall among those that did report, as while reports still arrive, is expected of all.
    reported = (now > 0) & (usual > 0)
    usual *= min(now[reported].sum() / (usual[reported].sum() or 1), 1)
    by_chance = (1 + OVERDISPERSION * usual) ** (-1 / OVERDISPERSION)
    by_habit = np.sum(like == 0, axis=0) / steps
    return np.where(steps >= LEAST_LIKE_STEPS, -np.log(np.maximum(by_chance, by_habit)), 0)


def _nearest(localities: pd.DataFrame) -> Ints:
    """For each locality, the rows of those around it. Equal distances go by id."""
    by_id = np.argsort(localities["locality"].to_numpy(str))
    points = unit_vectors(*localities[["lon", "lat"]].to_numpy(float).T)
    ranks = range(1, min(SEARCHED, len(points)) + 1)
    return by_id[scipy.spatial.KDTree(points[by_id]).query(points, ranks)[1]]


def _clusters(absent: Bools, has_cases_mostly: Bools, nearest: Ints) -> Ints:
    """A label for each locality. Absent ones share it with absent neighbours, small ones apart."""
    rows = np.flatnonzero(absent)
    around = nearest[rows]
    is_neighbour = has_cases_mostly[around].cumsum(axis=1) <= 1 + NEIGHBOURS
    row, column = np.nonzero(is_neighbour & absent[around])
    pairs = np.ones(len(row)), (rows[row], around[row, column])
    graph = scipy.sparse.coo_array(pairs, shape=(len(absent),) * 2)
    return scipy.sparse.csgraph.connected_components(graph, directed=False)[1]


def _has_blank_zeros(ledger: Ledger) -> bool:
    return any(note.kind == "blank_zeros" for note in ledger.notes)


def note_cells(kind: str, detail: str, cells: Bools, cases: Cases, ledger: Ledger) -> None:
    """One line for each locality that has such cells, dated by its latest."""
    for place in np.flatnonzero(cells.any(axis=0)):
        dates = cases.counts.index[cells[:, place]]
        ledger.note(
            kind, detail, cases.counts.columns[place], f"{dates[-1]:%Y-%m-%d}", cells=len(dates)
        )
