"""A window's ranking against its backbone: every loss of connectivity, and the removals."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from epiweave.audit.findings import Check
from epiweave.audit.output import OutputWindow
from epiweave.audit.plain_betweenness import betweenness
from epiweave.core.arrays import Bools, Floats, Ints
from epiweave.study.network import EXACT_UP_TO

BETWEENNESS_TIE, STRENGTH_TIE = 1e-9, 1e-12
PRIORITY_LOSS = 0.8
SAMPLED = "sampled betweenness"
# A removal costs about its sources times its edges. The sample stops once so much is spent, so it
# rests on sizes and on no clock. The list is the latest window's, which therefore gets more.
EFFORT, EFFORT_ON_LATEST, COST_OF_A_CALL = 1e7, 2e9, 2e4


@dataclass
class RemovalSample:
    """Which removals are redone, and how many have been."""

    seed: int
    everything: bool
    redone: int = 0
    total: int = 0
    redone_in_list: int = 0
    total_in_list: int = 0
    """Of the latest window's priority set."""


class Cascade:
    """The backbone, with each locality numbered by its row in ranking.csv."""

    def __init__(self, window: OutputWindow) -> None:
        self.window, self.ranking = window, window.ranking
        self.ids = pd.Index(self.ranking["locality"])
        self.source = self.ids.get_indexer(window.edges["source"])
        self.target = self.ids.get_indexer(window.edges["target"])
        self.weight = window.edges["weight"].to_numpy()
        self.betweenness_after = lru_cache(maxsize=3)(self._count_paths)

    def _count_paths(self, removed: int) -> Floats:
        left = self.edges_after(removed)
        return betweenness(len(self.ids), self.source[left], self.target[left], self.weight[left])

    def edges_after(self, removed: int) -> Ints:
        return np.flatnonzero((self.source >= removed) & (self.target >= removed))

    def cost_after(self, removed: int) -> float:
        left = self.edges_after(removed)
        return COST_OF_A_CALL + len(np.unique(self.source[left])) * len(left)

    def losses(self) -> Floats:
        """Put the localities back, the last removed first, and count the pairs that are joined."""
        groups, joined = DisjointSet(range(len(self.ids))), np.zeros(len(self.ids))
        ends = np.sort([self.source, self.target], axis=0).T.tolist()
        for early, late in sorted(ends, reverse=True):
            if not groups.connected(early, late):
                joined[early] += groups.subset_size(early) * groups.subset_size(late)
                groups.merge(early, late)
        return joined.cumsum() / joined.sum()


def check_ranking(check: Check, window: OutputWindow, sample: RemovalSample) -> None:
    cascade, table = Cascade(window), window.ranking
    ids, size = cascade.ids, len(table)
    if not check.holds(size, "is empty"):
        return
    check.close("rank", table["rank"], np.arange(1, size + 1), ids)
    check.close("connectivity_loss", table["connectivity_loss"], cascade.losses(), ids)
    degree = np.bincount(np.r_[cascade.source, cascade.target], minlength=size)
    check.close("degree", table["degree"], degree, ids)
    central, sampled = (
        int((table["betweenness"] > 0).sum()),
        int((table["ranked_by"] == SAMPLED).sum()),
    )
    if sampled:
        most, linked = window.output.study.network.cascade_sources, np.count_nonzero(degree)
        allowed = most != "all" and linked > (EXACT_UP_TO if most == "auto" else most)
        check.holds(allowed, "is sampled, though the study asks for an exact cascade")
    else:
        first = cascade.betweenness_after(0)
        check.close("first_betweenness", table["first_betweenness"], first, ids)

    kinds = (
        [SAMPLED] * sampled
        + ["betweenness"] * (central - sampled)
        + ["strength"] * (size - central)
    )
    check.same("ranked_by", table["ranked_by"], kinds, ids)
    rest = slice(central, None)
    check.close("betweenness", table["betweenness"][rest], np.zeros(size - central), ids[rest])
    precedence = order_by(ids, levels(table["strength"], STRENGTH_TIE))
    by_strength = ids[rest][np.argsort(precedence[rest])]
    check.same("the locality", ids[rest], by_strength, map("rank {}".format, table["rank"][rest]))
    check.holds(
        not cascade.betweenness_after(central).any(),
        f"follows strength from rank {central + 1}, though some betweenness is left",
    )

    is_latest = window.number == window.output.window_count
    # A sampled removal is an estimate, which cannot be redone.
    effort = EFFORT_ON_LATEST if is_latest else EFFORT
    rows = _choose(cascade, range(sampled, central), sample, effort)
    for row in rows:
        if not _check_removal(check, cascade, row, precedence):
            break
    sample.redone, sample.total = sample.redone + len(rows), sample.total + central
    if is_latest:
        chosen = priority_set(table)[:central]
        sample.redone_in_list, sample.total_in_list = int(chosen[rows].sum()), int(chosen.sum())


def priority_set(ranking: pd.DataFrame) -> Bools:
    """The shortest prefix that loses enough connectivity; nothing if the backbone is empty."""
    loss = ranking["connectivity_loss"]
    return (loss.notna() & (loss.shift(fill_value=0) < PRIORITY_LOSS - 1e-12)).to_numpy()


def levels(values: pd.Series, tie: float) -> Ints:
    """0 for the greatest values, 1 for the next, and so on. Those within `tie` share a level."""
    descending = values.reset_index(drop=True).sort_values(ascending=False)
    return (descending < descending.shift() * (1 - tie)).cumsum().sort_index().to_numpy()


def order_by(ids: pd.Index, *keys: Floats | Ints) -> Ints:
    """Each locality's rank, from 1: ascending in each key in turn, and then in its id."""
    return np.argsort(np.lexsort([ids.to_numpy(str), *reversed(keys)])) + 1


def _choose(cascade: Cascade, exact: range, sample: RemovalSample, effort: float) -> list[int]:
    """The first removal and a random one; then more while effort lasts, the priority set first."""
    if sample.everything or not exact:
        return list(exact)
    shuffled = np.random.default_rng([sample.seed, cascade.window.number]).permutation(exact)
    chosen = shuffled[priority_set(cascade.ranking)[shuffled]]
    rows: list[int] = []
    for row in dict.fromkeys([exact[0], *shuffled[shuffled > exact[0]][:1], *chosen, *shuffled]):
        effort -= cascade.cost_after(row)
        if effort < 0 and len(rows) >= 2:
            break
        rows.append(int(row))
    return sorted(rows)


def _check_removal(check: Check, cascade: Cascade, row: int, precedence: Ints) -> bool:
    values, ids = cascade.betweenness_after(row), cascade.ids
    tied = np.flatnonzero(values >= values.max() * (1 - BETWEENNESS_TIE))
    due = tied[precedence[tied].argmin()]
    stated = cascade.ranking["betweenness"][row]
    return check.holds(
        due == row,
        f"rank {row + 1} is {ids[row]}, whose betweenness is then {values[row]:,.10g}, but should "
        f"be {ids[due]}, with {values[due]:,.10g}",
    ) and check.close(f"betweenness at rank {row + 1}", stated, values[row])
