"""The counts that forecasts start from: silences carried forward, and backlogs weighed down.

The reported counts stay as they are. Each step is adjusted from itself and those before it, so the
counts of a cut panel are adjusted as the whole panel's are.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from epiweave.core.arrays import Bools, Floats
from epiweave.core.notices import Notice, some_of
from epiweave.core.panel import Panel

# A count towers if it is so large, and so many times the mean and the peak of the steps before.
TOWER_LEAST, TOWER_OVER_MEAN, TOWER_OVER_PEAK, TOWER_MEMORY = 50, 8, 3, 14
# Of a tower's excess: about what came again in each of the next weeks, in influenza's and dengue's.
EXCESS_KEPT = 0.1
LEAST_LEVEL_STEPS = 3
PSEUDO_COUNT = 5  # added to the others' cases, so that a ratio of small ones stays near 1
CATCH_UP_ERRORS = 3
TELLING_PERIODS = 4  # for so long, a tower counts in the forecast
NAMED, LONGEST_NAME = 10, 60
KINDS = ("", "unreported", "catch_up", "backlog", "jump")
UNREPORTED, CATCH_UP, BACKLOG, JUMP = range(1, len(KINDS))


def towers(counts: Floats) -> tuple[Bools, Floats]:
    """The counts that tower over the steps before them, and the mean of those steps."""
    large = (counts >= TOWER_LEAST).any(axis=0)
    before = pd.DataFrame(counts[:, large]).shift().rolling(TOWER_MEMORY, TOWER_MEMORY // 2)
    usual, towering = np.zeros(counts.shape), np.zeros(counts.shape, bool)
    usual[:, large] = before.mean()
    least = np.maximum(TOWER_OVER_MEAN * usual[:, large], TOWER_OVER_PEAK * before.max().to_numpy())
    towering[:, large] = (counts[:, large] >= TOWER_LEAST) & (counts[:, large] > least)
    return towering, usual


def sustains(following: Floats, tower: Floats) -> Bools:
    """Whether the next count shows that a tower was a real jump."""
    return following > tower / TOWER_OVER_PEAK


@dataclass(frozen=True)
class Adjusted:
    reported: Panel
    counts: Floats
    """None is unknown."""
    steady: Floats
    """The same without any of a tower's excess, which tells nothing of trends or other places."""
    changes: np.ndarray
    """For each count, the place in `KINDS` of why it was adjusted. Every tower is a backlog."""

    def until(self, steps: int | None) -> "Adjusted":
        """As it was when so many steps were known."""
        grids = (grid[:steps] for grid in (self.counts, self.steady, self.changes))
        return Adjusted(self.reported.during(slice(steps)), *grids)

    @property
    def panel(self) -> Panel:
        return replace(self.reported, counts=self.counts)

    @cached_property
    def kinds(self) -> np.ndarray:
        """`changes`, with each tower that the next count has sustained as a jump."""
        kinds, counts = self.changes.copy(), self.reported.counts
        kinds[:-1][(kinds[:-1] == BACKLOG) & sustains(counts[1:], counts[:-1])] = JUMP
        return kinds

    @property
    def regular(self) -> Floats:
        """The reported counts, with each that may belong to other dates as unknown."""
        return np.where(np.isin(self.kinds, (0, JUMP)), self.reported.counts, np.nan)

    @cached_property
    def recent_backlogs(self) -> dict[int, pd.Timestamp]:
        """Each locality's row with the date of its latest, the largest backlog first."""
        telling = self._telling
        is_backlog = self.kinds[telling] == BACKLOG
        sizes = np.where(is_backlog, self.reported.counts[telling], 0).sum(axis=0)
        dates = self.reported.dates[telling]
        return {
            row: dates[is_backlog[:, row]][-1]
            for row in _largest_first(sizes, sizes > 0, self.reported)
        }

    @property
    def notices(self) -> list[Notice]:
        """Who has not reported for the last step, and whose recent counts cannot be as given."""
        notices = not_reported(self.reported)
        if backlogs := list(self.recent_backlogs):
            notices.append(Notice("suspected_backlog", named(backlogs, self.reported)))
        cases = self.counts[self._telling].sum(axis=0)
        if crowded := _largest_first(cases, cases > self.reported.population, self.reported):
            notices.append(Notice("more_cases_than_people", named(crowded, self.reported)))
        return notices

    @property
    def _telling(self) -> slice:
        return slice(-TELLING_PERIODS * self.reported.calendar.steps_in_week, None)

    def table(self) -> pd.DataFrame:
        """A row for each adjusted count."""
        step, row = np.nonzero(self.changes)
        return pd.DataFrame(
            {
                "date": self.reported.dates[step],
                "locality": self.reported.ids[row],
                "kind": np.array(KINDS)[self.kinds[step, row]],
                "reported": pd.array(self.reported.counts[step, row], "Int64"),
                "used": self.counts[step, row],
            }
        )


def not_reported(panel: Panel) -> list[Notice]:
    """Names those that have no report for the last step, the most populous first."""
    silent = _largest_first(panel.population, _unreported(panel)[-1], panel)
    return [Notice("not_reported", named(silent, panel))] if silent else []


def _unreported(panel: Panel) -> Bools:
    unknown = np.isnan(panel.counts)
    return unknown if panel.silences is None else unknown | panel.silences


def _largest_first(sizes: Floats, among: Bools, panel: Panel) -> list[int]:
    order = np.lexsort((panel.ids.to_numpy(str), -sizes))
    return order[among[order]].tolist()


def named(rows: list[int], panel: Panel) -> dict[str, object]:
    """A notice's values: the ids of these localities, and the first ones' names."""
    ids, names = panel.localities["locality"], panel.localities["name"]
    names = names.where(names.str.len() <= LONGEST_NAME, ids)
    names = names.mask(names.duplicated(keep=False), names + " (" + ids + ")")
    return {
        "names": some_of(names.iloc[rows].tolist(), NAMED),
        "localities": ids.iloc[rows].tolist(),
    }


def adjust(panel: Panel) -> Adjusted:
    """Carry each silent locality on its own past, and keep only a part of each tower."""
    counts = np.maximum(panel.counts, 0)
    towering, usual = towers(counts)
    for step, row in np.argwhere(towering):  # An outbreak that takes off has begun to rise before.
        latest = np.nansum(counts[step - LEAST_LEVEL_STEPS : step, row]) / LEAST_LEVEL_STEPS
        usual[step, row] = max(usual[step, row], latest)
    towering &= counts > TOWER_OVER_MEAN * usual
    unreported = _unreported(panel)
    changes = np.zeros(counts.shape, np.int8)
    changes[unreported], changes[towering] = UNREPORTED, BACKLOG
    steady = np.where(towering, usual, counts)
    span = max(panel.calendar.steps_in_week, LEAST_LEVEL_STEPS)

    carried = np.zeros(len(panel.ids))  # Since each locality's last report.
    for step, is_silent in enumerate(unreported):
        if not (is_silent.any() or carried.any()):
            continue
        others = ~is_silent & (carried == 0)
        expected = _carried_forward(steady[max(step - span, 0) : step], steady[step], others)
        # A first report after a silence often holds the cases that were already carried.
        margin = np.maximum(carried / 2, CATCH_UP_ERRORS * np.sqrt(expected + 1))
        catches_up = ~is_silent & (carried > 0) & (counts[step] > expected + margin)
        counts[step, catches_up] = np.maximum(counts[step] - carried, expected)[catches_up]
        changes[step, catches_up & ~towering[step]] = CATCH_UP
        counts[step, is_silent] = expected[is_silent]
        steady[step] = np.where(towering[step], usual[step], counts[step])
        # A date that nobody reported on is a hole in the file, which no later count fills.
        carried = np.where(is_silent, carried + expected * (not is_silent.all()), 0)
    counts[towering] = (steady + EXCESS_KEPT * (counts - steady))[towering]
    changed = changes > 0
    counts[changed], steady[changed] = counts[changed].round(2), steady[changed].round(2)
    return Adjusted(panel, counts, steady, changes)


def _carried_forward(earlier: Floats, now: Floats, others: Bools) -> Floats:
    """Each locality's mean of the `earlier` steps, moved as the `others` have moved since."""
    level = earlier.sum(axis=0) / max(len(earlier), 1)
    return level * (now[others].sum() + PSEUDO_COUNT) / (level[others].sum() + PSEUDO_COUNT)
