"""What a strategy is, and what it may look at."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats, Ints
from epiweave.core.panel import Panel

Keys = Sequence[Floats | Ints]


@dataclass(frozen=True)
class Evidence:
    """What is known on the day of a list. Every row and value is in the order of the localities."""

    recent: Panel
    """The counts since the list before."""
    seed: int
    cascade: pd.DataFrame | None = None
    """The window's ranking.csv, if it was fitted."""
    impact: Floats | None = None
    """The projected cases that isolating a locality averts, per head."""
    benefit: Floats | None = None
    """The cases that the study's measure is expected to avert, for each unit of the budget."""
    follows: "Strategy | None" = None
    """A simple rule that has done clearly better than `benefit` on this study."""
    adjusted: Panel | None = None
    """`recent`, with silences carried forward and backlogs weighed down, for that rule to rank."""
    past: Panel | None = None
    """All the counts so far, for the long-run rules."""
    costs: Floats | None = None
    """What each locality takes of the budget. The long-run rules divide by it."""

    @cached_property
    def by_id(self) -> Ints:
        return np.argsort(np.argsort(self.recent.ids.to_numpy(str)))


@dataclass(frozen=True)
class Strategy:
    name: str
    """Its column in the tables, and its value for `budget.strategy`."""
    label: str
    keys: Callable[[Evidence], Keys]
    """What to sort by, least first. Ties go to the greater population, and then to the id."""
    needs: tuple[str, ...] = ()
    """The optional parts of the evidence without which it has no order."""

    def order(self, evidence: Evidence) -> Ints | None:
        """The localities' rows, from first to last."""
        if any(getattr(evidence, part) is None for part in self.needs):
            return None
        keys = [*self.keys(evidence), -evidence.recent.population, evidence.by_id]
        return np.lexsort(keys[::-1])
