"""Brandes's (2001) count, for the sources that keep no tree: those with tied paths, or few.

A distance is a pair of floats, the sum and its rounding error. After an edge of length 1e23, one
float could not tell the ordinary edges beyond it apart, and every way on would tie.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np
from numba import njit

from epiweave.core.arrays import Bools, Floats, Ints
from epiweave.network.cascade.links import Adjacency
from epiweave.network.cascade.trees import Nodes

# Paths tie if they differ by less than the first share of the last edge plus the second of the
# whole. The second is the rounding of a pair of floats.
EDGE_TIE = 1e-10
PATH_TIE = 1e-30
# The least share of a path that is counted. The shares of 2^16 sources still fit an integer.
FRACTION_UNIT = 2.0**-46


class PathCounts(NamedTuple):
    """The paths through each node, and what each source has added, so that it can be taken back.

    The sums are of integers: floats would drift, and never return to zero.
    """

    whole: Ints
    fraction: Ints
    weight: Ints
    start: Ints
    stop: Ints
    """A source's entries in `node` and `paths` lie from its `start` up to its `stop`."""
    node: Nodes
    paths: Floats


def empty_ledger(room: Ints, weight: Ints) -> PathCounts:
    """A source that never loses its tree never touches its `room`, which then costs no memory."""
    start, sums = room.cumsum() - room, np.zeros((2, len(room)), dtype=np.int64)
    entries = np.empty(room.sum(), dtype=np.uint16), np.empty(room.sum())
    return PathCounts(sums[0], sums[1], weight, start, start.copy(), *entries)


@njit(cache=True)
def recount_paths(sources: Ints, treeless: Bools, out: Adjacency, ledger: PathCounts) -> bool:
    """Take back these sources' paths, and enter those of the treeless. False if they overflow."""
    nodes = len(out.start)
    distance, error = np.full(nodes, np.inf), np.empty(nodes)
    paths, through = np.empty(nodes), np.empty(nodes)
    place, order = np.full(nodes, -1), np.empty(nodes, dtype=np.int64)
    tails, heads = np.empty_like(out.node), np.empty_like(out.node)
    for source in sources:
        _post(source, -1, ledger)
        ledger.stop[source] = ledger.start[source]
        if not treeless[source]:
            continue
        reached = order[: _search(source, out, distance, error, place, order)]
        for node in reached:
            paths[node] = through[node] = 0.0
        paths[source] = 1.0
        steps = 0
        for node in reached:
            for edge in range(out.start[node], out.stop[node]):
                ahead, length = out.node[edge], out.length[edge]
                total, rest = _add(distance[node], error[node], length)
                slack = (total - distance[ahead]) + (rest - error[ahead])
                if slack <= EDGE_TIE * length + PATH_TIE * total and place[ahead] > place[node]:
                    paths[ahead] += paths[node]
                    tails[steps], heads[steps] = node, ahead
                    steps += 1
        for step in range(steps - 1, -1, -1):
            tail, head = tails[step], heads[step]
            through[tail] += paths[tail] / paths[head] * (1.0 + through[head])
        for node in reached:
            distance[node], place[node] = np.inf, -1
            if node != source and through[node] != 0:
                if np.isnan(through[node]):
                    return False
                entry = ledger.stop[source]
                ledger.node[entry], ledger.paths[entry] = node, through[node]
                ledger.stop[source] += 1
        _post(source, 1, ledger)
    return True


@njit(cache=True, inline="always")
def _post(source: int, sign: int, ledger: PathCounts) -> None:
    for entry in range(ledger.start[source], ledger.stop[source]):
        node, paths, times = ledger.node[entry], ledger.paths[entry], sign * ledger.weight[source]
        ledger.whole[node] += times * int(paths)
        ledger.fraction[node] += times * int((paths - int(paths)) / FRACTION_UNIT + 0.5)


@njit(cache=True)
def _search(
    source: int, out: Adjacency, distance: Floats, error: Floats, place: Ints, order: Ints
) -> int:
    """Dijkstra's search. It lists the nodes in `order`, nearest first, and returns how many.

    `place` is the inverse. It must come filled with -1, and `distance` with infinity.
    """
    distance[source] = error[source] = 0.0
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
    return count


@njit(cache=True)
def _add(distance: float, error: float, length: float) -> tuple[float, float]:
    rounded = distance + length
    error += min(distance, length) - (rounded - max(distance, length))
    total = rounded + error
    return total, error - (total - rounded)
