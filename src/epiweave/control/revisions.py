"""What a revision of old days did to the counts and to the lists."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from epiweave.core.calendars import Calendar
from epiweave.core.notices import Notice, some_of

NAMED = 8


def describe_revision(
    before: pd.DataFrame, now: pd.DataFrame, windows: Sequence[pd.DatetimeIndex]
) -> list[Notice]:
    """Compare two tables of counts, by date and locality. `windows` are the present ones' dates."""
    extras = {
        "dates_added": now.index.difference(before.index),
        "dates_dropped": before.index.difference(now.index),
        "localities_added": now.columns.difference(before.columns),
        "localities_dropped": before.columns.difference(now.columns),
    }
    notices = [Notice(code, {"count": len(extra)}) for code, extra in extras.items() if len(extra)]

    calendar = Calendar.of(now.index)
    before, now = before.align(now, join="inner")
    revised = (before != now) & (before.notna() | now.notna())
    dates = now.index[revised.any(axis=1)]
    if not len(dates):
        return [*notices, Notice("not_revised")]
    values = {
        "cells": int(revised.to_numpy().sum()),
        "localities": int(revised.any().sum()),
        "first": calendar.step_at(dates[0]),
        "last": calendar.step_at(dates[-1]),
        "net": int(np.nansum(now) - np.nansum(before)),
    }
    touched = [number for number, days in enumerate(windows, 1) if days.isin(dates).any()]
    return [*notices, Notice("revised", values), Notice("refitted", {"windows": _ranges(touched)})]


def describe_moves(
    subject: Notice, before: pd.Series, now: pd.Series, *, between_maxima: bool = False
) -> list[Notice]:
    """Compare two priority sets. Each holds names, indexed by locality.

    If the fit is `between_maxima`, the two sets may be of different ones.
    """
    entered, left = now[~now.index.isin(before.index)], before[~before.index.isin(now.index)]
    moves = [
        Notice(code, {"subject": subject, "count": len(names), "names": some_of(names, NAMED)})
        for code, names in (("gains", entered.tolist()), ("loses", left.tolist()))
        if names
    ]
    if moves and between_maxima:
        moves.append(Notice("between_maxima"))
    return moves or [Notice("same_members", {"subject": subject})]


def _ranges(numbers: list[int]) -> list[Notice | int]:
    runs = [run.tolist() for run in np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)]
    return [
        Notice("range", {"low": run[0], "high": run[-1]}) if run[1:] else run[0]
        for run in runs
        if run
    ]
