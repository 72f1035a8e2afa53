"""From the file's grid of cases to the model's: the study period, and no negative counts."""

from datetime import date

import numpy as np
import pandas as pd

from epiweave.errors import InputError
from epiweave.inputs.cases import MAX_DAYS
from epiweave.inputs.quality import Note


def cut_to_period(
    grid: pd.DataFrame, start: date | None, end: date | None, absent: float, source: str
) -> tuple[pd.DataFrame, list[Note]]:
    """Keep the study period. Dates that the file does not reach get the value `absent`."""
    with_cases = grid.index[(grid > 0).any(axis=1)]
    first = pd.Timestamp(start or (with_cases if len(with_cases) else grid.index)[0])
    last = pd.Timestamp(end or grid.index[-1])
    step = grid.index.freq
    # Weekly dates stay on the file's weekday.
    first += pd.Timedelta(days=(grid.index[0] - first).days % step.n)
    if not (first <= last and first <= grid.index[-1] and last >= grid.index[0]):
        raise InputError(
            f"{source} runs from {grid.index[0]:%Y-%m-%d} to {grid.index[-1]:%Y-%m-%d}, and has "
            f"nothing from {first:%Y-%m-%d} to {last:%Y-%m-%d}. Correct `start` or `end`."
        )
    if (last - first).days > MAX_DAYS:
        raise InputError(
            f"{source}: the period is over {MAX_DAYS:,} days. Check `start` and `end`."
        )
    dates = pd.date_range(first, last, freq=step)

    notes = []
    for side, outside in (("before_start", grid.index < first), ("after_end", grid.index > last)):
        dropped = grid[outside].sum()
        notes += [
            Note(side, locality, "", int(cases), -int(cases), "outside the study period; left out")
            for locality, cases in dropped[dropped != 0].items()
        ]
    beyond = dates.difference(grid.index)
    if len(beyond):
        taken_as = "zeros" if absent == 0 else "missing"
        detail = f"{len(beyond)} dates of the period lie outside the file; taken as {taken_as}"
        notes.append(Note("beyond_file", date=f"{beyond[0]:%Y-%m-%d}", detail=detail))
    return grid.reindex(dates, fill_value=absent), notes


def absorb_negatives(grid: pd.DataFrame, interval: int) -> tuple[pd.DataFrame, list[Note]]:
    """Take each negative count from its locality's preceding days, the latest first.

    It reaches back only to the start of its own interval, so that closed windows never change.
    """
    counts = grid.to_numpy(copy=True)
    days = grid.index.strftime("%Y-%m-%d").tolist()
    notes = []
    for t, i in np.argwhere(counts < 0):
        owed, counts[t, i] = int(-counts[t, i]), 0
        for earlier in range(t - 1, t - t % interval - 1, -1):
            if owed and counts[earlier, i] > 0:
                taken = min(owed, int(counts[earlier, i]))
                counts[earlier, i] -= taken
                owed -= taken
                detail = f"taken from {days[earlier]}"
                notes.append(Note("negative_count", grid.columns[i], days[t], taken, 0, detail))
        if owed:
            detail = "more than the interval's earlier days hold; not subtracted"
            notes.append(Note("negative_remainder", grid.columns[i], days[t], owed, owed, detail))
    return pd.DataFrame(counts, grid.index, grid.columns), notes


def note_missing(grid: pd.DataFrame) -> list[Note]:
    unknown = grid.isna().sum()
    return [
        Note("missing_counts", locality, detail=f"{steps} counts are unknown; not taken as zeros")
        for locality, steps in unknown[unknown > 0].items()
    ]
