"""The coupling that projections use: links to near places, apart from the wave that all share.

With x a week's cases, X their sum and e each locality's share of the people, the next week's are
in proportion to

    x + near * (contacts @ x - leaving * x) + (wave + imports / X) * (e * X - x)

Each week has a national growth of its own, so a rise that all share is no evidence of a link. The
counts set how much passes along the links. Who is linked to whom is left to gravity or to the
study's `links`, as counts tell that worse than distance does.

`near`, `wave` and `imports` start at 0.2, 0.1 and 0.5 a week, and move as far as the last 52 weeks
demand.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy  # It loads each part when that is first used, which most jobs never do.

from epiweave.core.arrays import Floats
from epiweave.core.panel import Panel

WEEKS_FITTED = 52
# Of near, wave and imports: where each starts, how far it is likely to be from there, its bounds.
START, PRIOR_SD = np.array([0.2, 0.1, 0.5]), np.array([0.1, 0.1, 20])
BOUNDS = [0.005, 0.005, 0.05], [0.6, 0.6, np.inf]
OVERDISPERSION, ROUNDS, LEAST_MEAN, LEAST_AT_HOME = 0.05, 4, 0.05, 0.05
MOST_AWAY = 0.8


@dataclass(frozen=True)
class Spread:
    contacts: scipy.sparse.csr_array
    """By target and source. A source's sum is 1 on average, and greater where more people pass."""
    near: float
    """The share of a case's offspring that are in linked localities, on average."""
    wave: float
    """The share that follow the national count, wherever its cases are."""
    imports: float
    """The cases a week that follow no count."""

    @cached_property
    def links(self) -> scipy.sparse.csr_array:
        """The cases at a target for each case at a source, while the epidemic is level."""
        return self.near * self.contacts

    @cached_property
    def at_home(self) -> Floats:
        return np.maximum(1 - self.wave - self.links.sum(axis=0), LEAST_AT_HOME)

    def table(self, ids: pd.Index) -> pd.DataFrame:
        sources, targets, weights = scipy.sparse.find(self.links.T)
        return pd.DataFrame({"source": ids[sources], "target": ids[targets], "weight": weights})


def fit_spread(panel: Panel, contacts: scipy.sparse.csr_array) -> Spread:
    """By quasi-likelihood, with a normal prior around the start. It needs no case at all."""
    week = panel.calendar.steps_in_week
    steps = min(len(panel.dates) // week, WEEKS_FITTED + 1) * week
    weeks = panel.counts[len(panel.dates) - steps :].reshape(-1, week, len(panel.ids)).sum(axis=1)
    is_known = ~np.isnan(weeks[:-1] + weeks[1:])
    before, after = np.where(is_known, weeks[:-1], 0), np.where(is_known, weeks[1:], 0)
    used = (before.sum(axis=1) > 0) & (after.sum(axis=1) > 0)
    before, after, is_known = before[used], after[used], is_known[used]

    total = after.sum(axis=1, keepdims=True)
    level = before * total / before.sum(axis=1, keepdims=True)
    people = np.maximum(panel.population, 1) * is_known
    evening = total * people / people.sum(axis=1, keepdims=True) - level
    passing = level @ contacts.T - level * contacts.sum(axis=0)
    terms = np.stack([term[is_known] for term in (passing, evening, evening / total)])
    level, change, shares = level[is_known], (after - level)[is_known], START
    for _ in range(ROUNDS if len(level) else 0):
        mean = np.maximum(level + shares @ terms, 0) + LEAST_MEAN
        weight = 1 / (mean * (1 + OVERDISPERSION * mean))
        weight /= max(np.mean(weight * (change - shares @ terms) ** 2), 1)
        root = np.linalg.cholesky((terms * weight) @ terms.T + np.diag(PRIOR_SD**-2.0))
        target = np.linalg.solve(root, terms @ (weight * change) + START / PRIOR_SD**2)
        shares = scipy.optimize.lsq_linear(root.T, target, BOUNDS, method="bvls").x
    # A week's counts still hold cases of the generation before, which have not moved.
    away = min(shares[:2].sum(), MOST_AWAY)
    near, wave = shares[:2] / shares[:2].sum() * min(-np.log1p(-away), MOST_AWAY)
    return Spread(contacts, float(near), float(wave), float(shares[2]))
