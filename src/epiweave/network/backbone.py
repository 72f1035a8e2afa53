"""The edges and strengths of A, whose rows are targets and whose columns are sources.

A is read a few sources at a time, so that only what is kept of it is ever held.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numba import njit

from epiweave.core.arrays import Floats, Ints
from epiweave.network.transmission import Transmission
from epiweave.study.network import NetworkSettings

if TYPE_CHECKING:
    import networkx

# Edges that differ by rounding alone are kept or dropped together.
WEIGHT_TIE = 1e-9
LEAST_WEIGHT = float(np.finfo(float).smallest_subnormal)

Matrix: TypeAlias = Transmission | pd.DataFrame


def backbone(
    transmission: Matrix, min_weight: float, edges_per_locality: int | None = None
) -> pd.DataFrame:
    """The edges j -> i with A[i, j] >= `min_weight`, and above zero: source, target, weight.

    Given `edges_per_locality`, so many of the strongest into each locality instead, with any
    that tie with the last.
    """
    rule = NetworkSettings(min_weight=min_weight, edges_per_locality=edges_per_locality or None)
    return reduce_network(transmission, rule)[0]


def strengths(transmission: Matrix) -> pd.Series:
    """s[i] = sum_j A[i, j]: the cases at i tomorrow if every other locality has one today."""
    return reduce_under_rules(transmission, [])[1]


def reduce_network(
    transmission: Matrix | None, settings: NetworkSettings
) -> tuple[pd.DataFrame, pd.Series]:
    """The backbone and the strengths: all that later steps need of A, which is large."""
    (edges,), strength = reduce_under_rules(transmission, [settings])
    return edges, strength


def reduce_under_rules(
    transmission: Matrix | None, rules: Sequence[NetworkSettings]
) -> tuple[list[pd.DataFrame], pd.Series]:
    """The backbone of each rule, and the strengths, from one pass over A."""
    transmission = pd.DataFrame() if transmission is None else transmission
    if isinstance(transmission, Transmission):
        targets, sources, blocks = transmission.ids, transmission.ids, transmission.blocks()
    else:
        (targets, sources), blocks = transmission.axes, _blocks_of(transmission)
    sieve = Sieve(len(targets), rules)
    for start, rows in blocks:
        sieve.add(start, rows)
    backbones = [
        pd.DataFrame({"source": sources[source], "target": targets[target], "weight": weight})
        for source, target, weight in map(sieve.kept_by, rules)
    ]
    return backbones, pd.Series(sieve.strength, index=targets, name="strength")


class Sieve:
    """It holds the edges that any of its rules may yet keep."""

    def __init__(self, size: int, rules: Sequence[NetworkSettings]) -> None:
        thresholds = [rule.min_weight for rule in rules if not rule.edges_per_locality]
        depth = max((rule.edges_per_locality or 0 for rule in rules), default=0)
        self.strength = np.zeros(size)
        self._threshold = max(min(thresholds, default=np.inf), LEAST_WEIGHT)
        self._best = np.zeros((min(depth, size), size))
        """The greatest weights into each target so far, in descending rows."""
        self._held = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]
        self._room = self._best.size

    def add(self, start: int, rows: Floats) -> None:
        """`rows` has one for each source from `start`, and is used up."""
        loops = rows[:, start:].diagonal().copy()
        np.fill_diagonal(rows[:, start:], 0)
        least: float | Floats = self._threshold
        if len(self._best):
            _keep_best(rows, self._best)
            least = np.minimum(least, self._least(len(self._best)))
        source, target = np.divmod(np.flatnonzero(rows >= least), rows.shape[1])
        self._held.append((source + start, target, rows[source, target]))
        self._room -= len(source)
        if len(self._best) and self._room < 0:
            self._held = [self._from(least)]
            self._room = self._best.size + len(self._held[0][0])
        # Source after source, so that the sum does not depend on the size of a block.
        np.fill_diagonal(rows[:, start:], loops)
        rows[0] += self.strength
        self.strength = rows.sum(axis=0)

    def kept_by(self, rule: NetworkSettings) -> tuple[Ints, Ints, Floats]:
        """Sources, targets and weights, in the order of the first two."""
        count = min(rule.edges_per_locality or 0, len(self._best))
        return self._from(self._least(count) if count else rule.min_weight)

    def _least(self, count: int) -> Floats:
        return np.maximum(self._best[count - 1] * (1 - WEIGHT_TIE), LEAST_WEIGHT)

    def _from(self, least: float | Floats) -> tuple[Ints, Ints, Floats]:
        source, target, weight = map(np.concatenate, zip(*self._held, strict=True))
        kept = weight >= np.broadcast_to(least, self.strength.shape)[target]
        return source[kept], target[kept], weight[kept]


def _blocks_of(matrix: pd.DataFrame) -> Iterator[tuple[int, Floats]]:
    values = matrix.to_numpy(dtype=float)
    for sources in Transmission.slices(len(values)):
        yield sources.start, values[:, sources].T.copy()


@njit(cache=True)
def _keep_best(rows: Floats, best: Floats) -> None:
    last = len(best) - 1
    for row in rows:
        for target, weight in enumerate(row):
            if weight > best[last, target]:
                place = last
                while place and best[place - 1, target] < weight:
                    best[place, target] = best[place - 1, target]
                    place -= 1
                best[place, target] = weight


def to_networkx(edges: pd.DataFrame, localities: pd.DataFrame | None = None) -> "networkx.DiGraph":
    """A directed graph. For shortest paths pass `weight="length"`, which is 1 / `weight`.

    Args:
        edges: A frame like edges.csv.
        localities: Its column `locality` adds nodes, and the others are their attributes. A blank
            is left out.
    """
    import networkx

    graph = networkx.DiGraph()
    if localities is not None:
        rows = localities.set_index("locality").to_dict("index")
        graph.add_nodes_from((locality, _filled(row)) for locality, row in rows.items())
    for source, target, weight in edges[["source", "target", "weight"]].to_numpy(object):
        if weight > 0:
            graph.add_edge(source, target, weight=float(weight), length=1 / float(weight))
    return graph


def _filled(row: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in row.items() if pd.notna(value)}
