"""Brandes's (2001) count, for the sources from which two paths are equally short, or nearly.

A distance is a pair of floats, the sum and its rounding error. After an edge of length 1e23, one
float could not tell the ordinary edges beyond it apart, and every way on would tie.
"""

from heapq import heappop, heappush

import numpy as np
from numba import njit

from epiweave.arrays import Floats, Ints
from epiweave.control.links import Adjacency
from epiweave.control.trees import Nodes

# Paths tie if they differ by less than the first share of the last edge plus the second of the
# whole. The second is the rounding of a pair of floats.
EDGE_TIE = 1e-10
PATH_TIE = 1e-30


@njit(cache=True)
def count_tied_paths(sources: Ints, out: Adjacency, dependency: Floats, reached: Nodes) -> None:
    """Fill each source's row: the paths from it through each node, and the nodes it reaches."""
    nodes = len(out.start)
    distance, error, paths = np.empty(nodes), np.empty(nodes), np.empty(nodes)
    place = np.empty(nodes, dtype=np.int64)
    tails, heads = np.empty_like(out.node), np.empty_like(out.node)
    for source in sources:
        order = _search(source, out, distance, error, place)
        paths[:] = 0.0
        paths[source] = 1.0
        steps = 0
        for node in order:
            reached[source, node] = 1
            for edge in range(out.start[node], out.stop[node]):
                ahead, length = out.node[edge], out.length[edge]
                total, rest = _add(distance[node], error[node], length)
                slack = (total - distance[ahead]) + (rest - error[ahead])
                if slack <= EDGE_TIE * length + PATH_TIE * total and place[ahead] > place[node]:
                    paths[ahead] += paths[node]
                    tails[steps], heads[steps] = node, ahead
                    steps += 1
        through = dependency[source]
        through[:] = 0.0
        for step in range(steps - 1, -1, -1):
            tail, head = tails[step], heads[step]
            through[tail] += paths[tail] / paths[head] * (1.0 + through[head])
        through[source] = 0.0


@njit(cache=True)
def _search(source: int, out: Adjacency, distance: Floats, error: Floats, place: Ints) -> Ints:
    """Dijkstra's search. Returns the nodes reached, nearest first; `place` is the inverse."""
    distance[:] = np.inf
    place[:] = -1
    distance[source] = error[source] = 0.0
    order = np.empty(len(place), dtype=np.int64)
    count = 0
    heap = [(0.0, 0.0, np.int64(source))]
    while heap:
        node = heappop(heap)[2]
        if place[node] >= 0:
            continue
        place[node], order[count] = count, node
        count += 1
        for edge in range(out.start[node], out.stop[node]):
            ahead = out.node[edge]
            total, rest = _add(distance[node], error[node], out.length[edge])
            if total < distance[ahead] or (total == distance[ahead] and rest < error[ahead]):
                distance[ahead], error[ahead] = total, rest
                heappush(heap, (total, rest, np.int64(ahead)))
    return order[:count]


@njit(cache=True)
def _add(distance: float, error: float, length: float) -> tuple[float, float]:
    rounded = distance + length
    error += min(distance, length) - (rounded - max(distance, length))
    total = rounded + error
    return total, error - (total - rounded)
