"""Modularity, clustering and path length of a backbone, direction ignored."""

from dataclasses import dataclass
from math import nan
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from epiweave.arrays import Floats, Ints

if TYPE_CHECKING:
    import igraph

WALK_STEPS = 4
# Walktrap divides by the strengths, so no weight may vanish beside the greatest.
LEAST_WEIGHT = 1e-100


@dataclass(frozen=True)
class Topology:
    """A measure that is undefined is NaN, or None if it is a count."""

    modularity: float = nan
    communities: int | None = None
    """Among the localities that have an edge."""
    clustering: float = nan
    path_length: float = nan
    """Mean hops over the connected pairs."""
    connected_share: float = nan
    """Of the pairs of all localities, those without an edge included."""


def measure_topology(edges: pd.DataFrame, localities: int) -> Topology:
    """Measure a backbone (source, target, weight) that links some of so many `localities`."""
    if edges.empty:
        return Topology()
    import igraph

    pairs, weight = _undirected(edges)
    graph = igraph.Graph(edges=pairs.tolist())
    membership = _walktrap(graph, weight)
    hops = graph.path_length_hist(directed=False)
    found = [(length, count) for length, _, count in hops.bins()]
    connected = sum(count for _, count in found)
    return Topology(
        modularity=graph.modularity(membership, weights=weight),
        communities=len(set(membership)),
        clustering=graph.transitivity_undirected(),
        path_length=sum(length * count for length, count in found) / connected,
        connected_share=connected / (localities * (localities - 1) / 2),
    )


def _undirected(edges: pd.DataFrame) -> tuple[Ints, Floats]:
    """The backbone plus its transpose: each pair once, weighed against the heaviest edge."""
    ends, linked = pd.factorize(pd.concat([edges["source"], edges["target"]]), sort=True)
    low, high = np.sort(ends.reshape(2, -1), axis=0)
    codes, pair = np.unique(low * len(linked) + high, return_inverse=True)
    weight = edges["weight"].to_numpy(dtype=float)
    summed = np.bincount(pair, np.maximum(weight / weight.max(), LEAST_WEIGHT)).astype(float)
    return np.column_stack(np.divmod(codes, len(linked))), summed


def _walktrap(graph: "igraph.Graph", weight: Floats) -> list[int]:
    """The communities of Pons and Latapy (2005), cut where modularity is greatest."""
    return graph.community_walktrap(weights=weight, steps=WALK_STEPS).as_clustering().membership
