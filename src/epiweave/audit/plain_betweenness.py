"""Betweenness from nothing, by scipy's shortest paths, and in exact arithmetic where they tie."""

from fractions import Fraction

import networkx
import numpy as np
from scipy.sparse import csgraph, csr_array

from epiweave.core.arrays import Floats, Ints

# Two paths are equally short if they differ by less than this share of the last edge.
PATH_TIE = Fraction(1, 10**10)
SOURCES_AT_ONCE = 256


def betweenness(nodes: int, source: Ints, target: Ints, weight: Floats) -> Floats:
    """How many shortest directed paths cross each node, where an edge's length is 1 / weight."""
    values = np.zeros(nodes)
    if not len(weight):
        return values
    linked, ends = np.unique([source, target], return_inverse=True)
    source, target = ends.reshape(2, -1)
    length = np.clip(np.sqrt(weight.min()) * np.sqrt(weight.max()) / weight, 1e-300, 1e300)
    graph = csr_array((length, (source, target)), shape=(len(linked),) * 2)

    crossings, with_ties = np.zeros(len(linked)), []
    origins = np.unique(source)
    for block in np.split(origins, range(SOURCES_AT_ONCE, len(origins), SOURCES_AT_ONCE)):
        distance, parent = csgraph.dijkstra(graph, indices=block, return_predecessors=True)
        # Without ties, just one edge into each node that is reached lies on a shortest path.
        row, edge = np.nonzero(np.isfinite(distance)[:, source])
        way_in = distance[row, source[edge]] + length[edge] * (1 - 2 * float(PATH_TIE))
        near = way_in <= distance[row, target[edge]] * (1 + 1e-13)
        tied = np.bincount(row[near], minlength=len(block)) > np.sum(parent >= 0, axis=1)
        crossings += _walk_back(parent[~tied])
        with_ties += block[tied].tolist()
    if with_ties:
        exact = _with_whole_lengths(source, target, length)
        for origin in with_ties:
            for node, paths in _share_tied_paths(exact, origin).items():
                crossings[node] += paths
    values[linked] = crossings
    return values


def _walk_back(parent: Ints) -> Floats:
    """Follow every path from its end to its origin, and count the nodes in between."""
    crossings = np.zeros(parent.shape[1])
    row, node = np.nonzero(parent >= 0)
    while len(node):
        node = parent[row, node]
        between = parent[row, node] >= 0
        row, node = row[between], node[between]
        crossings += np.bincount(node, minlength=len(crossings))
    return crossings


def _with_whole_lengths(source: Ints, target: Ints, length: Floats) -> networkx.DiGraph:
    """Python's integers lose no short edge behind a long one, as floats would."""
    fractions = [Fraction(each) for each in length]
    unit = max(fraction.denominator for fraction in fractions)
    lengths = [int(fraction * unit) for fraction in fractions]
    graph = networkx.DiGraph()
    graph.add_weighted_edges_from(zip(source.tolist(), target.tolist(), lengths, strict=True))
    return graph


def _share_tied_paths(graph: networkx.DiGraph, origin: int) -> dict[int, float]:
    """Brandes's (2001) dependency of one origin on each node."""
    distance = networkx.single_source_dijkstra_path_length(graph, origin)
    steps = [
        (tail, head)
        for tail in sorted(distance, key=distance.get)
        for _, head, length in graph.out_edges(tail, data="weight")
        if (distance[tail] + length - distance[head]) * PATH_TIE.denominator <= length
    ]
    paths = dict.fromkeys(distance, 0) | {origin: 1}
    for tail, head in steps:
        paths[head] += paths[tail]
    dependency = dict.fromkeys(distance, 0.0)
    for tail, head in reversed(steps):
        dependency[tail] += paths[tail] / paths[head] * (1 + dependency[head])
    return dependency | {origin: 0.0}
