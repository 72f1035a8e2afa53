"""Clustering and path length if the backbone's edges were shuffled and each degree kept."""

from dataclasses import dataclass
from math import comb, nan

import numpy as np
import pandas as pd

from epiweave.network.topology import Topology, mean_hops
from epiweave.network.undirected import seeded, undirected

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
