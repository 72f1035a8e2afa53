"""The reporting triangle: what each recent version said of the steps before it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from epiweave.core.arrays import Floats, Ints
from epiweave.core.calendars import Calendar
from epiweave.core.revisions import Revisions

LONGEST_DELAY_DAYS, MEMORY_DAYS = 182, 182
LEAST_STEPS = 12  # of either, where steps are long
# With thousands of localities, the oldest versions are left out to stay within this.
MOST_CELLS = 6_000_000
# An overhaul changes the counts older than this by shares that add up to so much more than usual.
OLD_WEEKS, USUAL_TIMES, OVERHAUL = 2, 3.0, 0.5
# A version was faulty if its younger counts were off by this share more than so many times any
# other's. It takes a few versions to tell.
FAULT, LEAST_TO_COMPARE = 0.05, 3


@dataclass(frozen=True)
class Triangle:
    """A count's age is the number of steps from its own to the last of its version."""

    calendar: Calendar
    versions: Ints
    known: Floats
    """By version, age and locality."""
    change: Floats
    """What the next version added to each of those; there is none for the present version."""

    @classmethod
    def of(cls, counts: Floats, revisions: Revisions, calendar: Calendar) -> Self:
        """Undo the revisions one version after another. An unknown count takes no part, nor
        does a faulty version."""
        longest, memory = (
            max(calendar.steps_covering(days), LEAST_STEPS)
            for days in (LONGEST_DELAY_DAYS, MEMORY_DAYS)
        )
        versions, places = revisions.versions, counts.shape[1]
        before = versions[np.searchsorted(versions, revisions.version) - 1]
        ages = min(longest, (before - revisions.step).max(initial=0) + 1)
        most = max(MOST_CELLS // (ages * places), LEAST_STEPS)
        versions = versions[
            -min(most, max((versions > versions[-1] - memory).sum(), LEAST_STEPS)) :
        ]

        triangle = cls._undone(counts, revisions, calendar, versions, ages)
        if (faulty := triangle._faulty_version(counts)) is None:
            return triangle
        return cls._undone(counts, revisions, calendar, np.delete(versions, faulty), ages)

    @classmethod
    def _undone(
        cls, counts: Floats, revisions: Revisions, calendar: Calendar, versions: Ints, ages: int
    ) -> Self:
        ends = np.searchsorted(revisions.version, versions, side="right")
        present = ~np.isnan(counts)
        then = np.nan_to_num(counts)
        known, later = np.zeros((2, len(versions), ages, counts.shape[1]))

        def by_age(last: int) -> Floats:
            steps = np.arange(last, max(last - ages, -1), -1)
            return then[steps].clip(0) * present[steps]

        known[-1, : versions[-1] + 1] = by_age(versions[-1])
        for number in range(len(versions) - 2, -1, -1):
            last, own = versions[number], slice(ends[number], ends[number + 1])
            later[number, : last + 1] = by_age(last)
            np.subtract.at(then, (revisions.step[own], revisions.place[own]), revisions.change[own])
            known[number, : last + 1] = by_age(last)
        return cls(calendar, versions, known, (later - known)[:-1])

    def _faulty_version(self, counts: Floats) -> int | None:
        """The one past version that was far more wrong than any other, as when provinces lacked.

        Its fault would else be expected of today's counts. One that recurs is part of the delay.
        """
        if len(self.change) < LEAST_TO_COMPARE:
            return None
        young, misses = OLD_WEEKS * self.calendar.steps_in_week, []
        for last, known in zip(self.versions[:-1], self.known, strict=False):
            now = np.nan_to_num(counts[last::-1][:young]).clip(0)
            then = known[: len(now)]
            misses.append(np.abs(then - now[: len(then)]).sum() / (now.sum() + 20))
        second, worst = np.sort(misses)[-2:]
        return int(np.argmax(misses)) if worst > USUAL_TIMES * second + FAULT else None

    def without_overhauls(self) -> Self:
        """A version that rewrites a locality's old counts far more than others do is toned down.

        It would else be expected of every later version, and compound over the ages.
        """
        old = slice(OLD_WEEKS * self.calendar.steps_in_week, None)
        known, change = self.known[:-1, old], self.change[:, old]
        size = (np.abs(change) / (np.maximum(known, known + change) + 5)).sum(axis=1)
        usual = np.quantile(size, 0.75, axis=0, method="lower")
        most = USUAL_TIMES * usual + OVERHAUL
        toned = self.change.copy()
        toned[:, old] *= (most / np.maximum(size, most))[:, None]
        return replace(self, change=toned)

    def until(self, number: int) -> Self:
        """As it stood at an earlier version."""
        return replace(
            self,
            versions=self.versions[: number + 1],
            known=self.known[: number + 1],
            change=self.change[:number],
        )

    def reduced(self, ages: int, most: int) -> Self:
        """With so many ages and localities at most: the largest, and all the others as one."""
        largest = np.argsort(-self.known[-1].sum(axis=0), kind="stable")[: most - 1]

        def merge(cells: Floats) -> Floats:
            if cells.shape[2] <= most:
                return cells[:, :ages].copy()
            kept = cells[:, :ages, largest]
            rest = cells[:, :ages].sum(axis=2, keepdims=True) - kept.sum(axis=2, keepdims=True)
            return np.concatenate([kept, rest], axis=2)

        return replace(self, known=merge(self.known), change=merge(self.change))
