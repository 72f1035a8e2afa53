"""What a revision of old days did to the counts and to the priority set, in plain sentences."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

NAMED = 8


def describe_revision(
    before: pd.DataFrame, now: pd.DataFrame, windows: Sequence[pd.DatetimeIndex]
) -> list[str]:
    """Compare two tables of counts, by date and locality. `windows` are the present ones' dates."""
    sentences = []
    if added := len(now.index.difference(before.index)):
        sentences.append(f"Dates added since the previous run: {added:,}.")
    for what, extra in (
        ("Dates dropped", before.index.difference(now.index)),
        ("Localities added", now.columns.difference(before.columns)),
        ("Localities dropped", before.columns.difference(now.columns)),
    ):
        if len(extra):
            sentences.append(f"{what} since the previous run: {len(extra):,}.")

    before, now = before.align(now, join="inner")
    revised = (before != now) & (before.notna() | now.notna())
    dates = now.index[revised.any(axis=1)]
    if not len(dates):
        return [*sentences, "No earlier count was revised."]
    touched = [number for number, days in enumerate(windows, 1) if days.isin(dates).any()]
    net = int(np.nansum(now) - np.nansum(before))
    return [
        *sentences,
        f"Earlier counts revised, in the file or by a later negative count: "
        f"{revised.to_numpy().sum():,}, in {revised.any().sum():,} of the localities, "
        f"from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}, by {net:+,} cases in all.",
        f"Windows that hold them, and were fitted anew: {_ranges(touched)}.",
    ]


def describe_moves(
    subject: str, before: pd.Series, now: pd.Series, *, between_maxima: bool = False
) -> list[str]:
    """Compare two priority sets. Each holds names, indexed by locality.

    If the fit is `between_maxima`, the two sets may be of different ones.
    """
    entered, left = now[~now.index.isin(before.index)], before[~before.index.isin(now.index)]
    moves = [
        f"{subject} {verb} {len(names):,}: {_some(names.tolist())}."
        for verb, names in (("gains", entered), ("loses", left))
        if len(names)
    ]
    if moves and between_maxima:
        moves.append(
            "These moves may come from another maximum of the likelihood, and not from a change "
            "in the epidemic."
        )
    return moves or [f"{subject} has the same members."]


def _some(names: list[str]) -> str:
    more = f" and {len(names) - NAMED:,} more" if len(names) > NAMED else ""
    return ", ".join(names[:NAMED]) + more


def _ranges(numbers: list[int]) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
