"""What reporting, not the epidemic, leaves in counts: silent days, backlogs, stops and splits.

Silent days and backlogs may be repaired, so they are judged on no day past their own interval.
"""

import numpy as np
import pandas as pd

from epiweave.core import geography
from epiweave.core.adjustments import sustains, towers
from epiweave.core.arrays import Floats, Ints
from epiweave.core.calendars import DAYS_IN_WEEK
from epiweave.inputs.check.repairs import even_shares
from epiweave.inputs.quality import Ledger
from epiweave.inputs.text.table import Mask

_BUSY = 10  # cases a step in the whole country, at which a zero is no longer chance
_BREAK_STEPS, _BREAK_CASES = 14, 100
_WEEKLY_REPORTS, _WEEKLY_CASES = 2, 15
_SPLIT_STEPS, _SPLIT_NEIGHBOURS = 7, 10


def silent_steps(counts: Floats, not_held: Mask) -> Mask:
    """The steps without one case anywhere, though the last seven reports had many."""
    totals = pd.Series(np.nansum(np.abs(counts), axis=1))
    usual = totals[totals > 0].rolling(7, min_periods=3).median().reindex(totals.index).ffill()
    return ((totals == 0) & (usual >= _BUSY)).to_numpy() & ~not_held


def treat_silent_steps(
    counts: Floats, silent: Mask, days: list[str], interval: int, policy: str, ledger: Ledger
) -> None:
    for t in np.flatnonzero(silent).tolist():
        report = t + int(np.argmin(silent[t:]))
        detail, moved = "nobody reported a case; kept", 0
        if policy == "missing":
            counts[t], detail = np.nan, "nobody reported a case; taken as unknown"
        elif policy == "spread" and report > t and report // interval == t // interval:
            known = ~np.isnan(counts[report])
            counts[t, known] = even_shares(counts[report, known], report - t + 1)[0]
            counts[report, known] -= counts[t, known]
            moved = counts[t, known].sum()
            detail = f"nobody reported a case; given its share of {days[report]}"
        elif policy == "spread":
            detail += ", as no report follows within the interval"
        ledger.note("silent_day", detail, date=days[t], cases=moved)


def treat_backlogs(
    counts: Floats, days: list[str], ids: list[str], interval: int, policy: str, ledger: Ledger
) -> None:
    """Flag each count that towers over the steps before it, and that the next does not sustain."""
    towering, usual = towers(counts)
    backlogs = [
        (t, i)
        for t, i in np.argwhere(towering).tolist()
        if not sustains(
            counts[t + 1 : min(t + 2, t - t % interval + interval), i], counts[t, i]
        ).any()
    ]
    for t, i in backlogs:
        excess = counts[t, i] - round(usual[t, i])
        detail = f"{counts[t, i]:.0f} cases after a mean of {usual[t, i]:.1f}; "
        steps = [step for step in range(t - t % interval, t + 1) if not np.isnan(counts[step, i])]
        if policy == "spread" and len(steps) > 1:
            counts[t, i] -= excess
            counts[steps, i] += even_shares(excess, len(steps))
            detail += f"the excess is spread back to {days[steps[0]]}"
        else:
            detail += "kept" if policy == "keep" else "kept, as its interval has no earlier day"
        ledger.note("backlog_dump", detail, ids[i], days[t], cases=excess)


def note_weekly_reports(counts: Floats, days: list[str], ids: list[str], ledger: Ledger) -> None:
    """Flag daily series whose cases come on one day of each week, for weeks on end."""
    week, has_cases = DAYS_IN_WEEK, counts > 0
    so_far = has_cases.cumsum(axis=0, dtype=np.int32)
    a_week_on = has_cases[:-week] & has_cases[week:] & (so_far[week:] - so_far[:-week] == 1)
    for i in np.flatnonzero((a_week_on[:-week] & a_week_on[week:]).any(axis=0)).tolist():
        reported = np.flatnonzero(counts[:, i] > 0)
        weekly = np.diff(np.r_[0, np.diff(reported) == DAYS_IN_WEEK, 0])
        for first, last in np.flatnonzero(weekly).reshape(-1, 2).tolist():
            cases = counts[reported[first + 1 : last + 1], i].sum()
            if last - first >= _WEEKLY_REPORTS and cases >= _WEEKLY_CASES:
                detail = (
                    f"reports once a week from this date to {days[reported[last]]}; the days "
                    "between weekly reports count as zeros, but are not days without cases"
                )
                ledger.note("weekly_reports", detail, ids[i], days[reported[first]], cases=cases)
                break


def note_excesses(counts: Floats, localities: pd.DataFrame, ledger: Ledger) -> None:
    """More cases than people point to a code such as 99999, or to cumulative counts."""
    totals, people = np.nansum(counts, axis=0), localities["population"].to_numpy()
    for i in np.flatnonzero((totals > people) & (people > 0)):
        detail = f"more cases than its {people[i]:.0f} people"
        ledger.note("exceeds_population", detail, localities["locality"][i], cases=totals[i])


def note_breaks(
    counts: Floats, listed: Mask, days: list[str], localities: pd.DataFrame, ledger: Ledger
) -> None:
    """Flag series that stop or start late, and a neighbour from which one may have split."""
    ids = localities["locality"].tolist()
    full_rows = _has_full_rows(listed)
    stops = _last_steps(counts, listed, full_rows)
    backwards = _last_steps(counts[::-1], listed[::-1], full_rows)
    starts = {i: len(counts) - 1 - t for i, t in backwards.items()}
    for i, t in stops.items():
        ledger.note("series_stops", "nothing after this date, while others go on", ids[i], days[t])
    points = geography.unit_vectors(localities["lon"].to_numpy(), localities["lat"].to_numpy())
    for i, t in starts.items():
        around = slice(max(0, t - _SPLIT_STEPS), t + _SPLIT_STEPS + 1)
        opening = max(np.nan_to_num(counts[t, i]), _BUSY)
        nearest: Ints = np.argsort(-points @ points[i], kind="stable")[: _SPLIT_NEIGHBOURS + 1]
        parents = [
            j
            for j in nearest[nearest != i].tolist()
            if abs(stops.get(j, np.inf) - t) <= _SPLIT_STEPS
            or (counts[around, j] <= -opening / 2).any()
        ]
        if parents:
            detail = f"starts as '{ids[parents[0]]}' stops or falls; a `mapping` file can join them"
            ledger.note("unit_split", detail, ids[i], days[t])
        elif full_rows and not listed[:t, i].any():
            ledger.note("series_starts", "no row before this date", ids[i], days[t])


def _has_full_rows(listed: Mask) -> bool:
    """Whether the file lists each locality on every date, from its first row to its last."""
    listed = listed[listed.any(axis=1)]
    within = np.maximum.accumulate(listed) & np.maximum.accumulate(listed[::-1])[::-1]
    return len(listed) > 2 and listed.sum() > 0.98 * within.sum() and listed.mean() > 0.5


def _last_steps(counts: Floats, listed: Mask, full_rows: bool) -> dict[int, int]:
    """The last step of each series whose rows end, or whose usual share of cases stays away."""
    cases = np.nan_to_num(counts).clip(0)
    national = cases.sum(axis=1)
    end, stops = np.flatnonzero(listed.any(axis=1)).max(initial=0), {}
    has_ended = ~cases[max(end - _BREAK_STEPS + 1, 0) :].any(axis=0)
    may_stop = full_rows | (has_ended & (2 * cases.sum(axis=0) >= _BREAK_CASES))
    for i in np.flatnonzero(listed.any(axis=0) & may_stop).tolist():
        last_row = int(np.flatnonzero(listed[:, i])[-1])
        if full_rows and last_row < end - 1:
            stops[i] = last_row
            continue
        t = int(np.flatnonzero(cases[:, i]).max(initial=0))
        recent = slice(max(0, t + 1 - _BREAK_STEPS), t + 1)
        if end - t >= _BREAK_STEPS and np.count_nonzero(cases[recent, i]) > _BREAK_STEPS / 2:
            share = cases[recent, i].sum() / national[recent].sum()
            if min(share * national[t + 1 :].sum(), 2 * cases[recent, i].sum()) >= _BREAK_CASES:
                stops[i] = t
    return stops
