"""The edges that shortest paths may use, kept up to date as nodes are removed.

An edge with a shorter bypass through one other node lies on no shortest path. It sleeps until its
last bypass is gone. In a dense backbone most edges sleep, and the searches never see them.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from epiweave.core.arrays import Bools, Floats, Ints

# Wider than any tie between paths, so that no edge of a tied path sleeps.
SHORTER = 1 - 1e-9
NOBODY = -1


class Adjacency(NamedTuple):
    """Node v's neighbours, and the lengths to them, lie from `start[v]` up to `stop[v]`."""

    start: NDArray[np.uint32]
    stop: NDArray[np.uint32]
    node: NDArray[np.uint32]
    length: Floats


class Links:
    """`leaving` and `entering` hold the edges that are awake."""

    def __init__(self, nodes: int, source: Ints, target: Ints, length: Floats) -> None:
        self._all_leaving = adjacency(nodes, source, target, length)
        self._all_entering = adjacency(nodes, target, source, length)
        self.leaving = _emptied(self._all_leaving)
        self.entering = _emptied(self._all_entering)
        self._removed = np.zeros(nodes, dtype=np.bool_)
        # For each edge: the node that bypasses it, and how many were tried before that one.
        self._bypass = np.full(len(length), nodes, dtype=np.int32)
        self._tried = np.zeros(len(length), dtype=np.int32)
        self._wake(np.arange(nodes, dtype=np.uint32), nodes)

    def remove(self, node: int) -> None:
        """Take a node from its neighbours' lists. Its own stay, to find what hung below it."""
        self._removed[node] = True
        _unlist(node, self.leaving, self.entering)
        _unlist(node, self.entering, self.leaving)
        entering = self._all_entering
        self._wake(entering.node[entering.start[node] : entering.stop[node]], node)

    def _wake(self, sources: NDArray[np.uint32], lost: int) -> None:
        every, awake = (self._all_leaving, self._all_entering), (self.leaving, self.entering)
        _bypass_or_wake(sources, lost, *every, *awake, self._removed, self._bypass, self._tried)


def adjacency(nodes: int, near: Ints, far: Ints, length: Floats) -> Adjacency:
    order = np.lexsort((length, near))
    bounds = np.searchsorted(near[order], np.arange(nodes + 1)).astype(np.uint32)
    return Adjacency(bounds[:-1], bounds[1:], far[order].astype(np.uint32), length[order])


def _emptied(full: Adjacency) -> Adjacency:
    return Adjacency(full.start, full.start.copy(), full.node.copy(), full.length.copy())


@njit(cache=True)
def _unlist(node: int, own: Adjacency, theirs: Adjacency) -> None:
    for neighbour in own.node[own.start[node] : own.stop[node]]:
        slot = np.int64(theirs.start[neighbour])
        while theirs.node[slot] != node:
            slot += 1
        theirs.stop[neighbour] -= 1
        theirs.node[slot] = theirs.node[theirs.stop[neighbour]]
        theirs.length[slot] = theirs.length[theirs.stop[neighbour]]


@njit(cache=True)
def _bypass_or_wake(
    sources: NDArray[np.uint32],
    lost: int,
    all_leaving: Adjacency,
    all_entering: Adjacency,
    leaving: Adjacency,
    entering: Adjacency,
    removed: Bools,
    bypass: NDArray[np.int32],
    tried: NDArray[np.int32],
) -> None:
    """Find another bypass for each edge from `sources` that `lost` bypassed, or wake the edge."""
    first_leg = np.full(len(removed), np.inf)
    for source in sources:
        if removed[source]:
            continue
        edges = range(all_leaving.start[source], all_leaving.stop[source])
        for edge in edges:
            if not removed[all_leaving.node[edge]]:
                first_leg[all_leaving.node[edge]] = all_leaving.length[edge]
        for edge in edges:
            target, length = all_leaving.node[edge], all_leaving.length[edge]
            if bypass[edge] != lost or removed[target]:
                continue
            bypass[edge] = NOBODY
            start = all_entering.start[target]
            for leg in range(np.uint32(start + tried[edge]), all_entering.stop[target]):
                second_leg = all_entering.length[leg]
                if second_leg >= length:  # They come shortest first.
                    break
                if first_leg[all_entering.node[leg]] + second_leg < length * SHORTER:
                    bypass[edge], tried[edge] = all_entering.node[leg], leg - start
                    break
            if bypass[edge] == NOBODY:
                _append(leaving, source, target, length)
                _append(entering, target, source, length)
        for edge in edges:
            first_leg[all_leaving.node[edge]] = np.inf


@njit(cache=True)
def _append(lists: Adjacency, owner: int, neighbour: int, length: float) -> None:
    lists.node[lists.stop[owner]] = neighbour
    lists.length[lists.stop[owner]] = length
    lists.stop[owner] += 1
