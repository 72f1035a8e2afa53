"""How high a score must be, for a share of the quiet periods to exceed it on this study."""

from functools import cache

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.signals.series import Assessment, earlier

YEARS, SET_EVERY = 3, 4  # It is set anew after so many periods, once there is a year.
LEAST_SIGNALS = 5  # The past must be long enough to have raised so many.
FLOOR = 0.5  # of the published limit. Else a disease with hardly a case would signal every one.
# An outbreak takes in the period before one that is beyond doubt, and the two after it.
BEFORE, AFTER = 1, 2
# Below this share, more is asked of an outbreak, so that chance makes few beside the signals.
LOW_SHARE, STRICTER = 0.02, 0.15


def critical_scores(found: Assessment, year: int, share: float, first: int) -> Floats:
    """For each period from `first`, from the scores of all localities in the years before it.

    Args:
        found: Its scores are NaN where they are unknown, or left out.
        year: In periods.
        share: Of the quiet periods that may exceed it.
        first: The first period that is asked for.
    """
    beyond_doubt = found.beyond_doubt * max(LOW_SHARE / share, 1) ** STRICTER

    @cache
    def set_at(now: int) -> float:
        # In a short series' first half, the baseline was still being learnt.
        past = found.scores[max(now - YEARS * year, now // 2) : now]
        quiet = past[~np.isnan(past) & ~_around(past > beyond_doubt)]
        if share * len(quiet) < LEAST_SIGNALS:
            return found.usual
        return max(float(np.quantile(quiet, 1 - share, method="higher")), FLOOR * found.usual)

    periods = range(first, len(found.scores))
    return np.array([set_at(now if now < year else now - now % SET_EVERY) for now in periods])


def _around(marked: np.ndarray) -> np.ndarray:
    after = [earlier(marked, lag) == 1 for lag in range(AFTER + 1)]
    return np.any([*after, earlier(marked[::-1], BEFORE)[::-1] == 1], axis=0)
