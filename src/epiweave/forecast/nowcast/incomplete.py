"""Whether the last counts look incomplete, where no earlier version can say so."""

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.core.notices import Notice
from epiweave.core.panel import Panel

LAST_DAYS, PAST_WEEKS, LEAST_PAST = 3, 26, 3
LEAST_CASES = 20
# The last steps are under this share of what was expected, and so many usual errors under it.
LOW_SHARE, USUAL_ERRORS = 0.7, 3.0
GROWTH_KEPT = 0.5
INCOMPLETE_SHARE = 0.85


def incomplete_end(panel: Panel) -> list[Notice]:
    """The nation's last steps against those of a week before, times the growth till then."""
    week = panel.calendar.steps_in_week
    last, span = min(LAST_DAYS, week), (PAST_WEEKS + 4) * week
    # A locality whose last counts are unknown has not fallen.
    recent = panel.counts[-span:]
    national = np.nansum(recent[:, ~np.isnan(recent[-last:]).any(axis=0)], axis=1) + 0.5
    ends = np.arange(4 * week, len(national) + 1)
    if len(ends) <= LEAST_PAST * week:
        return []
    totals = np.concatenate([[0], national.cumsum()])

    def before(steps: int, length: int) -> Floats:
        return totals[ends - steps] - totals[ends - steps - length]

    # Over two weeks, as the week before the last may be incomplete too.
    growth = (before(week, week) / before(3 * week, week)) ** (GROWTH_KEPT / 2)
    observed, expected = before(0, last), before(week, last) * growth
    errors = np.log(observed / expected)
    usual = np.hypot(1.48 * np.median(np.abs(errors[:-week])), np.sqrt(1 / expected[-1]))
    if expected[-1] < LEAST_CASES or errors[-1] > min(np.log(LOW_SHARE), -USUAL_ERRORS * usual):
        return []
    shares = national[-week:] / (national[-2 * week : -week] * growth[-1])
    steps = max(int(np.cumprod(shares[::-1] < INCOMPLETE_SHARE).sum()), last)
    values = {"share": float(np.exp(errors[-1])), "steps": steps}
    return [Notice("incomplete_end", values)]
