"""One shortest-path tree a source, mended where a removed node cut it.

A source keeps its tree only while every path in it is the shortest by a clear margin. After a
close call it is marked as treeless, and tied_paths.py counts its paths.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from epiweave.core.arrays import Bools, Floats, Ints
from epiweave.network.cascade.links import Adjacency

MARGIN = 1e-9
# Nodes are numbered in 16 bits, which keeps a pair of them to 12 bytes.
NO_PARENT = 2**16 - 1
NO_ROW = -1
Nodes = NDArray[np.uint16]

# Nothing here allocates, and counting references to the arrays would add a fifth to the time.
compiled = njit(cache=True, _nrt=False)  # type: ignore[call-overload]


class Forest(NamedTuple):
    """Each matrix has a row for each source that may keep a tree, and a column for each node."""

    row: Ints
    """By node; NO_ROW if it has none."""
    distance: Floats
    parent: Nodes
    size: Nodes
    """How many nodes a node's branch holds, itself included; 0 if it is out of reach."""
    treeless: Bools
    crossings: Ints
    """For each node, the paths through it, over all trees."""


class Scratch(NamedTuple):
    cut: Nodes
    settled: Nodes
    old_parent: Nodes
    old_distance: Floats
    offer: Floats
    least_detour: Floats
    heap_key: Floats
    heap_node: Nodes


def bare_forest(nodes: int, sources: Ints) -> Forest:
    row = np.full(nodes, NO_ROW)
    row[sources] = np.arange(len(sources))
    return Forest(
        row,
        np.zeros((len(sources), nodes)),
        np.zeros((len(sources), nodes), dtype=np.uint16),
        np.zeros((len(sources), nodes), dtype=np.uint16),
        np.ones(nodes, dtype=np.bool_),
        np.zeros(nodes, dtype=np.int64),
    )


def scratch_for(nodes: int, edges: int) -> Scratch:
    cut, settled, old_parent = np.full((3, nodes + 1), NO_PARENT, dtype=np.uint16)
    old_distance, offer, least_detour = np.zeros((3, nodes))
    heap = np.zeros(nodes + edges), np.zeros(nodes + edges, dtype=np.uint16)
    return Scratch(cut, settled, old_parent, old_distance, offer, least_detour, *heap)


@compiled
def update_trees(
    sources: Ints, removed: int, forest: Forest, out: Adjacency, into: Adjacency, work: Scratch
) -> None:
    """Mend the trees of `sources`, which reached `removed`; plant anew for those that have none."""
    for source in sources:
        if forest.row[source] == NO_ROW:
            forest.treeless[source] = source != removed
            continue
        if source == removed:
            clear = False
        elif forest.treeless[source]:
            clear = _plant(source, forest, out, work)
        else:
            clear = _mend(source, removed, forest, out, into, work)
        if not clear:
            size = forest.size[forest.row[source]]
            if not forest.treeless[source]:
                size[source] = 0
                for node in range(len(size)):
                    forest.crossings[node] -= max(size[node] - 1, 0)
        forest.treeless[source] = not clear and source != removed


@njit(cache=True, inline="always")
def _tree_of(source: int, forest: Forest) -> tuple[Floats, Nodes, Nodes]:
    row = forest.row[source]
    return forest.distance[row], forest.parent[row], forest.size[row]


@compiled
def _plant(source: int, forest: Forest, out: Adjacency, work: Scratch) -> bool:
    distance, parent, size = _tree_of(source, forest)
    distance[:] = np.inf
    distance[source] = 0.0
    parent[:] = NO_PARENT
    size[:] = 0
    work.old_distance[:] = 0.0
    queued = _push(work.heap_key, work.heap_node, 0, 0.0, source)
    settled = _settle(source, queued, len(size), forest, out, work)
    for node in work.settled[1 : max(settled, 0)][::-1]:
        forest.crossings[node] += size[node] - 1
        size[parent[node]] += size[node]
    return settled >= 0


@compiled
def _mend(
    source: int, removed: int, forest: Forest, out: Adjacency, into: Adjacency, work: Scratch
) -> bool:
    (_, parent, size), crossings = _tree_of(source, forest), forest.crossings
    _add_above(source, removed, -np.int64(size[removed]), parent, size, crossings)
    cut = _cut(source, removed, forest, out, work)
    queued = _queue_entrances(source, cut, forest, into, work)
    settled = _settle(source, queued, cut - 1, forest, out, work) if queued > 0 else queued
    for place in range(settled - 1, -1, -1):
        node = work.settled[place]
        crossings[node] += size[node] - 1
        if work.old_parent[parent[node]] != NO_PARENT:
            size[parent[node]] += size[node]
        else:
            _add_above(source, node, np.int64(size[node]), parent, size, crossings)
    for place in range(cut):
        work.old_parent[work.cut[place]] = NO_PARENT
    return settled >= 0


@compiled
def _add_above(
    source: int, node: int, count: np.int64, parent: Nodes, size: Nodes, crossings: Ints
) -> None:
    above = parent[node]
    while above != source:
        size[above] += count
        crossings[above] += count
        above = parent[above]


@compiled
def _cut(source: int, removed: int, forest: Forest, out: Adjacency, work: Scratch) -> int:
    """Take the branch of `removed` off the tree and list it, parents first. Returns its size."""
    distance, parent, size = _tree_of(source, forest)
    work.cut[0] = removed
    count = 1
    for place in range(size[removed]):
        node = work.cut[place]
        if size[node] > 1:
            forest.crossings[node] -= size[node] - 1
            for edge in range(out.start[node], out.stop[node]):
                work.cut[count] = out.node[edge]
                count += parent[out.node[edge]] == node
        work.old_parent[node], work.old_distance[node] = parent[node], distance[node]
        distance[node], parent[node], size[node] = np.inf, NO_PARENT, 0
    return count


@compiled
def _queue_entrances(source: int, cut: int, forest: Forest, into: Adjacency, work: Scratch) -> int:
    """Offer each cut node its best edge from the standing tree. Returns the heap's size, or -1."""
    distance, parent, _ = _tree_of(source, forest)
    work.least_detour[work.cut[0]] = np.inf
    queued = 0
    for place in range(1, cut):
        node = work.cut[place]
        best = second = np.inf
        for edge in range(into.start[node], into.stop[node]):
            length = distance[into.node[edge]] + into.length[edge]
            second = min(second, max(best, length))
            parent[node] = into.node[edge] if length < best else parent[node]
            best = min(best, length)
        if second < best * (1 + MARGIN):
            return -1
        work.offer[node] = best
        detour, inherited = best - work.old_distance[node], work.least_detour[work.old_parent[node]]
        work.least_detour[node] = min(detour, inherited)
        if detour < inherited:  # Otherwise its old ancestor gets there first.
            queued = _push(work.heap_key, work.heap_node, queued, detour, node)
    for place in range(1, cut):
        distance[work.cut[place]] = work.offer[work.cut[place]]
    return queued


@compiled
def _settle(
    source: int, queued: int, wanted: int, forest: Forest, out: Adjacency, work: Scratch
) -> int:
    """Dijkstra's search, in order of the detour: the new distance less the old.

    A node's old children share its detour, so a whole branch settles without the heap.
    Returns how many nodes it settled, or -1 after a close call.
    """
    distance, parent, size = _tree_of(source, forest)
    done = count = 0
    while queued and count < wanted:
        work.settled[count] = work.heap_node[0]
        queued = _pop(work.heap_key, work.heap_node, queued)
        count += size[work.settled[count]] == 0
        while done < count:
            node = work.settled[done]
            done += 1
            size[node] = 1
            here = distance[node]
            for edge in range(out.start[node], out.stop[node]):
                ahead, length = out.node[edge], here + out.length[edge]
                if length > distance[ahead] * (1 + MARGIN):
                    continue
                if length >= distance[ahead] * (1 - MARGIN):
                    return -1
                distance[ahead], parent[ahead] = length, node
                if work.old_parent[ahead] == node:
                    work.settled[count] = ahead
                    count += 1
                else:
                    detour = length - work.old_distance[ahead]
                    queued = _push(work.heap_key, work.heap_node, queued, detour, ahead)
    return count


@compiled
def _push(keys: Floats, nodes: Nodes, count: int, key: float, node: int) -> int:
    slot = count
    while slot > 0:
        above = (slot - 1) >> 1
        if keys[above] <= key:
            break
        keys[slot], nodes[slot] = keys[above], nodes[above]
        slot = above
    keys[slot], nodes[slot] = key, node
    return count + 1


@compiled
def _pop(keys: Floats, nodes: Nodes, count: int) -> int:
    last = count - 1
    slot = 0
    while 2 * slot + 1 < last:
        below = 2 * slot + 1
        below += keys[below + 1] < keys[below]
        if keys[below] >= keys[last]:
            break
        keys[slot], nodes[slot] = keys[below], nodes[below]
        slot = below
    keys[slot], nodes[slot] = keys[last], nodes[last]
    return last
