"""The counts and their revisions in, the nowcast and draws of them out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epiweave.core.adjustments import adjust
from epiweave.core.arrays import Floats
from epiweave.core.calendars import Calendar
from epiweave.core.notices import Notice
from epiweave.core.panel import Panel
from epiweave.core.revisions import Revisions
from epiweave.forecast.nowcast.delays import known_shares
from epiweave.forecast.nowcast.triangle import Triangle
from epiweave.forecast.nowcast.uncertainty import (
    Errors,
    errors_of,
    expected_finals,
    moving_cases,
    struck_shares,
)

# How alike the errors of counts are that lie a week apart.
WEEKLY_CORRELATION = 0.7
LAST_DAYS, PAST_WEEKS, LEAST_PAST = 3, 26, 3
LEAST_CASES = 20
# The last steps are under this share of what was expected, and so many usual errors under it.
LOW_SHARE, USUAL_ERRORS = 0.7, 3.0
GROWTH_KEPT = 0.5
INCOMPLETE_SHARE = 0.85


@dataclass(frozen=True)
class Nowcaster:
    reported: Panel
    arriving: Floats
    """The cases still to come, by age and locality: the last step is the first row."""
    leaving: Floats
    """The cases that corrections will strike out."""
    errors: Errors
    usual_share: float = 1.0
    """Of the last days' final cases, the share that is usually known by now."""

    @property
    def has_learnt(self) -> bool:
        return bool(len(self.arriving))

    @cached_property
    def notices(self) -> list[Notice]:
        """What a reader of a forecast or a list must know of the counts under it."""
        return adjust(self.completed).notices + self._notices_of_delay()

    def _notices_of_delay(self) -> list[Notice]:
        if not self.has_learnt:
            return incomplete_end(self.reported)
        calendar = self.reported.calendar
        # A delay accounts for low counts only as far as it is the usual one.
        implied, steps = self.expected.copy(), _last_steps(calendar)
        implied[-steps:] = self.reported.counts[-steps:] / self.usual_share
        warnings = incomplete_end(self.reported)
        if warnings and incomplete_end(replace(self.reported, counts=implied)):
            return warnings
        last = slice(-calendar.steps_in_week, None)
        reported, expected = (np.nansum(c[last]) for c in (self.reported.counts, self.expected))
        values = {
            "period": calendar.period,
            "reported": float(reported),
            "expected": float(expected),
        }
        return [Notice("completed", values)]

    @cached_property
    def expected(self) -> Floats:
        """The final counts that are expected, shaped like the reported ones."""
        counts, late = self.reported.counts.copy(), (self.arriving - self.leaving)[::-1]
        counts[len(counts) - len(late) :] += late
        return counts.clip(0)

    @cached_property
    def completed(self) -> Panel:
        """In whole cases. Cumulative counts are rounded, so that small parts add up."""
        late = np.nan_to_num(self.expected - self.reported.counts)
        # Localities round at different points, so that the nation's total is kept too.
        offsets = (np.arange(late.shape[1]) * (np.sqrt(5) - 1) / 2 + 0.5) % 1
        whole = np.diff(np.floor(late.cumsum(axis=0) + offsets), axis=0, prepend=0)
        return replace(self.reported, counts=(self.reported.counts + whole).clip(0))

    def draws(self, steps: int, draws: int, rng: np.random.Generator) -> Floats:
        """Final counts of the last steps, by draw, step and locality. Unknown ones stay NaN."""
        reported = self.reported.counts[::-1][:steps]
        places, errors = reported.shape[1], self.errors
        finals = np.repeat(reported[:, None], draws, axis=1)
        kept = WEEKLY_CORRELATION**self.reported.calendar.step_weeks
        lasting = rng.standard_normal((draws, 1 + places))
        for age in range(min(len(reported), len(self.arriving))):
            shock = errors.nation[age] * lasting[:, :1] + errors.locality[age] * lasting[:, 1:]
            shock += errors.count[age] * rng.standard_normal((draws, places))
            # The estimate is the median of the lasting errors, and the mean of a single count's.
            shock -= errors.count[age] ** 2 / 2
            finals[age] += rng.poisson(self.arriving[age] * np.exp(shock))
            if self.leaving[age].any():
                leaving = self.leaving[age] * np.exp(-shock - errors.count[age] ** 2)
                finals[age] -= rng.poisson(leaving)
            lasting = kept * lasting + np.sqrt(1 - kept**2) * rng.standard_normal(lasting.shape)
        return finals.clip(0, out=finals)[::-1].transpose(1, 0, 2)


def fit_nowcaster(panel: Panel, revisions: Revisions | None) -> Nowcaster:
    """Where the revisions show no delay, the reported counts are taken as final."""
    if revisions is None or not revisions.show_a_delay:
        nothing = np.zeros((0, len(panel.ids)))
        return Nowcaster(panel, nothing, nothing, Errors(*np.zeros((3, 0))))
    triangle = Triangle.of(panel.counts, revisions, panel.calendar).without_overhauls()
    known, struck = triangle.known[-1], struck_shares(triangle)
    unknown = np.isnan(panel.counts[::-1][: len(known)])
    # Nothing of an unknown count is known yet, so it tells nothing of the level.
    shares = np.where(unknown, 1e-6, known_shares(triangle))
    finals = expected_finals(known, shares, panel.calendar.steps_in_week)
    moving = moving_cases(known, np.where(unknown, 0, finals), struck)
    last = _last_steps(panel.calendar)
    late, usually_late = (
        np.where(unknown, 0, cases)[:last].sum()
        for cases in (finals - known, finals * (1 - shares))
    )
    usual_share = 1 - usually_late / (np.nansum(panel.counts[-last:]).clip(0) + late + 1)
    return Nowcaster(panel, *moving, errors_of(triangle, struck), float(usual_share))


def _last_steps(calendar: Calendar) -> int:
    """Those that may look incomplete."""
    return min(LAST_DAYS, calendar.steps_in_week)


def incomplete_end(panel: Panel) -> list[Notice]:
    """The nation's last steps against those of a week before, times the growth till then."""
    week = panel.calendar.steps_in_week
    last, span = _last_steps(panel.calendar), (PAST_WEEKS + 4) * week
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
