"""Cumulative counts: how to tell them, and how to turn them into new cases."""

from itertools import pairwise

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats, Ints
from epiweave.core.calendars import DAYS_IN_WEEK
from epiweave.inputs.questions import Question
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import date_of
from epiweave.inputs.text.table import Mask, Origin

# A smaller total that returns to zero is taken for a correction.
_LEAST_TO_VANISH = 20
_DAYS_BETWEEN_RESTARTS = 300
# A step's cases are at most so many times those of the steps before, plus a few.
_STEP_TIMES, _STEP_FEW, _STEPS_BEFORE = 3, 10, 7


def are_cumulative(grid: Floats, caption: str, origin: Origin, *, yearly: bool = False) -> bool:
    """Whether counts, by date and series, are cumulative counts. New cases fall as often as rise.

    `yearly` says that they have been carried on over a fall at the new year.
    """
    changes = np.diff(_carried(grid), axis=0)
    rises, falls = int((changes > 0).sum()), int((changes < 0).sum())
    seldom_fall = falls <= 0.15 * rises
    said_cumulative = words.CUMULATIVE.occur_in(caption)
    if words.NEW.occur_in(caption) and not said_cumulative:
        return False
    plain = len(grid) >= 30 and rises >= 100 and falls <= 0.08 * rises
    plain |= yearly and rises >= 30 and falls <= 0.03 * rises
    if plain or (seldom_fall and (said_cumulative or (words.is_total(caption) and rises >= 5))):
        origin.note("running_totals", f"read as running totals: {rises} rises, {falls} falls")
        return True
    if said_cumulative or (rises >= 20 and falls <= 0.25 * rises):
        raise Question(
            f"{origin.source}: the counts may be running totals or new cases: they rise {rises} "
            f"times and fall {falls} times.",
            [
                origin.choice("running totals", cumulative=True),
                origin.choice("new cases", cumulative=False),
            ],
        )
    if rises >= 3 and seldom_fall:
        detail = "read as new cases, though they hardly fall; if not, set `cases.cumulative: true`"
        origin.note("maybe_running_totals", detail)
    return False


def restarts_in(totals: Floats, days: Ints, *, yearly: bool) -> list[int]:
    """The steps at which nearly all totals start again, no more than once a year.

    `yearly` says that they do so, even where a new year's first total is above the old one's last.
    """
    before, after = _previous(totals), _carried(totals[::-1])[::-1]
    compared = (before > 0) & ~np.isnan(after)
    fallen = (compared & (after < before)).sum(axis=1)
    kept, held = ((np.nan_to_num(values) * compared).sum(axis=1) for values in (after, before))
    common = (fallen >= 0.7 * compared.sum(axis=1)) & (totals < before).any(axis=1)
    national, restarts = np.nansum(_carried(totals), axis=1), list[int]()

    def is_alone(step: int) -> bool:
        return all(abs(days[step] - days[other]) > _DAYS_BETWEEN_RESTARTS for other in restarts)

    def is_one_step(cases: float, step: int) -> bool:
        gains = np.diff(national[:step])[-_STEPS_BEFORE:]
        return bool(len(gains)) and abs(cases) <= _STEP_TIMES * gains.max() + _STEP_FEW

    def goes_on(step: int) -> bool:
        """As a season's totals do at the new year."""
        return is_one_step(kept[step] - held[step], step) and not is_one_step(kept[step], step)

    too_late_to_tell = []
    for step in sorted(np.flatnonzero(common).tolist(), key=lambda step: kept[step] - held[step]):
        later, sharp = national[step + 1 : step + 4], kept[step] < held[step] / 2
        # Totals that come back, or stay at nothing, were lost and did not start again.
        returns = len(later) and later[0] > max(0.9 * held[step], 3 * kept[step] + 20)
        grows = len(later) > 1 and later[-1] > kept[step] and fallen[step] > 2
        fits = (sharp or grows) if at_new_year(days, step) else (sharp and grows)
        if fits and is_alone(step) and not returns:
            restarts.append(step)
        elif yearly and sharp and len(later) < 2 and not returns and kept[step]:
            too_late_to_tell.append(step)
    new_years = [n for n in range(1, len(days)) if at_new_year(days, n) and not goes_on(n)]
    if yearly or set(new_years) & set(restarts):
        # A week belongs to the year that has its middle.
        to_middle = 3 if np.diff(days).min(initial=DAYS_IN_WEEK) > 1 else 0
        middles = [date_of(day + to_middle).year for day in days]
        for step in sorted(new_years, key=lambda n: (-fallen[n], middles[n] == middles[n - 1])):
            if is_alone(step) and (fallen[step] or (yearly and middles[step] > middles[step - 1])):
                restarts.append(step)
    # No later step shows these to grow again, but the study says that totals start again.
    for step in too_late_to_tell:
        if is_alone(step) and is_one_step(kept[step], step):
            restarts.append(step)
    return sorted(restarts)


def at_new_year(days: Ints, step: int) -> bool:
    """Whether a year begins between a date and the one before, give or take a week's numbering."""
    return date_of(days[step - 1] - DAYS_IN_WEEK).year != date_of(days[step] + 3).year


def carried_on(totals: Floats, restarts: list[int]) -> Floats:
    """The totals as if they had never started again."""
    continued = totals.copy()
    for start, step in pairwise([0, *restarts]):
        continued[step:] += last_known(totals[start:step])
    return continued


def last_known(totals: Floats) -> Floats:
    return np.nan_to_num(_carried(totals)[-1])


def increments(totals: Floats) -> Floats:
    """Each reported total less the previous one."""
    return totals - _previous(totals)


def combine(parts: Floats) -> Floats:
    """The cumulative count of a locality from those of its parts, which may come and go.

    A part that is not reported keeps its last total, unless the others make up for it: then it was
    renamed, split or absorbed.
    """
    totals, held = np.full(len(parts), np.nan), np.zeros(parts.shape[1])
    for step, row in enumerate(parts):
        known = ~np.isnan(row)
        if known.any():
            if row[known].sum() >= held.sum():
                held[:] = 0
            held[known] = row[known]
            totals[step] = held.sum()
    return totals


def vanished(totals: Floats) -> Mask:
    """Where a total stands at zero because its reports have stopped."""
    return (totals == 0) & (_previous(np.where(totals == 0, np.nan, totals)) >= _LEAST_TO_VANISH)


def _carried(totals: Floats) -> Floats:
    return pd.DataFrame(totals).ffill().to_numpy() if np.isnan(totals).any() else totals


def _previous(totals: Floats) -> Floats:
    return np.nan_to_num(np.vstack([np.zeros(totals.shape[1]), _carried(totals)[:-1]]))
