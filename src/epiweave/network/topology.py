"""Modularity, clustering and path length of a backbone and of its rewirings, direction ignored."""

from dataclasses import dataclass
from math import comb, nan
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from epiweave.network.hops import count_hops
from epiweave.network.undirected import seeded, undirected
from epiweave.study.network import EXACT_UP_TO, Communities

if TYPE_CHECKING:
    import igraph

WALK_STEPS = 4
LEIDEN_PASSES = 10
PROBED_WALKS = 100
SWAPS_PER_EDGE = 10
# Clustering and path length are high at so many times the null model's, and clear of its scatter.
HIGH_RATIOS = np.array([1.5, 2.0])
HIGH_SDS = 2.0
# With a smaller share of its own localities' pairs connected, paths are short for lack of reach.
FRAGMENTED = 0.5
# By whether clustering is high, and whether path length is.
STRUCTURES = {
    (False, False): "random-like",
    (True, False): "small-world",
    (True, True): "lattice-like",
    (False, True): "chain-like",
}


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


def affordable_method(edges: pd.DataFrame, method: Communities) -> Communities:
    """Leiden in the place of walktrap, where that would hold most pairs of a large network.

    Walktrap keeps, for each locality, all that its walks reach, and past a hub that is everyone.
    """
    if (
        method != "walktrap"
        or pd.concat([edges["source"], edges["target"]]).nunique() <= EXACT_UP_TO
    ):
        return method
    graph = undirected(edges).graph
    probes = np.linspace(0, graph.vcount() - 1, PROBED_WALKS).astype(int).tolist()
    held = np.mean(graph.neighborhood_size(probes, WALK_STEPS)) * graph.vcount()
    return "leiden" if held > EXACT_UP_TO**2 else method


def find_communities(
    edges: pd.DataFrame, method: Communities = "walktrap", seed: int = 0
) -> pd.Series:
    """The community of each locality that has an edge, numbered from 1, the largest first."""
    if edges.empty:
        return pd.Series(index=pd.Index([], name="locality"), name="community", dtype=int)
    backbone = undirected(edges)
    if method == "walktrap":
        found = backbone.graph.community_walktrap(backbone.weight, WALK_STEPS).as_clustering()
    else:
        with seeded(seed):
            # Left to itself, igraph would optimise the constant Potts model.
            found = backbone.graph.community_leiden(
                "modularity", backbone.weight, n_iterations=LEIDEN_PASSES
            )
    numbers = pd.Series(found.sizes()).rank(method="first", ascending=False).to_numpy(int)
    localities = backbone.localities.rename("locality")
    return pd.Series(numbers[found.membership], localities, name="community")


def measure_topology(
    edges: pd.DataFrame, localities: int, communities: pd.Series | None = None
) -> Topology:
    """Measure a backbone (source, target, weight) that links some of so many `localities`.

    The communities are walktrap's, unless others are given.
    """
    if edges.empty:
        return Topology()
    backbone = undirected(edges)
    if communities is None:
        communities = find_communities(edges)
    membership = communities.loc[backbone.localities].tolist()
    path_length, connected = mean_hops(backbone.graph)
    return Topology(
        modularity=backbone.graph.modularity(membership, weights=backbone.weight),
        communities=len(set(membership)),
        clustering=backbone.graph.transitivity_undirected(),
        path_length=path_length,
        connected_share=connected / (localities * (localities - 1) / 2),
    )


def mean_hops(graph: "igraph.Graph") -> tuple[float, int]:
    """The mean hops over the connected pairs, and how many those are."""
    from scipy.sparse import csgraph, csr_array

    pairs, size = np.array(graph.get_edgelist()), graph.vcount()
    # Neighbours get near numbers, so that the searches which run as one share most of their way.
    order = csgraph.reverse_cuthill_mckee(csr_array((np.ones(len(pairs)), pairs.T), (size, size)))
    hops, connected = count_hops(np.argsort(order)[pairs])
    return hops / connected, connected


@dataclass(frozen=True)
class NullModel:
    """Means and standard deviations over the rewirings. NaN or None where undefined."""

    clustering_null: float = nan
    clustering_null_sd: float = nan
    path_length_null: float = nan
    path_length_null_sd: float = nan
    structure: str | None = None


def compare_with_rewirings(
    edges: pd.DataFrame, topology: Topology, rewirings: int, seed: int
) -> NullModel:
    if not rewirings or np.isnan(topology.clustering):
        return NullModel()
    graph = undirected(edges).graph
    pieces = graph.connected_components().sizes()
    fragmented = sum(comb(size, 2) for size in pieces) < FRAGMENTED * comb(graph.vcount(), 2)
    measures = np.empty((rewirings, 2))
    with seeded(seed):
        for row in measures:
            graph.rewire(SWAPS_PER_EDGE * graph.ecount())
            row[:] = graph.transitivity_undirected(), mean_hops(graph)[0]
    mean = measures.mean(axis=0)
    sd = measures.std(axis=0, ddof=1) if rewirings > 1 else np.full(2, nan)
    bar = np.fmax(HIGH_RATIOS * mean, mean + HIGH_SDS * sd)
    clustered, long = np.array([topology.clustering, topology.path_length]) > bar
    structure = "fragmented" if fragmented else STRUCTURES[clustered, long]
    return NullModel(mean[0], sd[0], mean[1], sd[1], structure)
