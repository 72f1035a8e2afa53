"""Path lengths in an undirected graph, given as a row of two nodes for each edge."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from epiweave.core.arrays import Ints

Nodes = NDArray[np.uint32]


@njit(cache=True)
def count_hops(pairs: Ints) -> tuple[int, int]:
    """The hops summed over the connected pairs, and how many those are.

    64 breadth-first searches run as one, each in a bit of a word.
    """
    nodes = pairs.max() + 1
    start, neighbours = _adjacency(pairs, nodes)
    seen, now, coming = (
        np.zeros(nodes, np.uint64),
        np.zeros(nodes, np.uint64),
        np.zeros(nodes, np.uint64),
    )
    front, touched = np.empty(nodes + 1, np.uint32), np.empty(nodes + 1, np.uint32)
    hops = connected = 0
    for first in range(0, nodes, 64):
        seen[:] = 0
        width = min(64, nodes - first)
        for bit in range(width):
            front[bit] = first + bit
            seen[first + bit] = now[first + bit] = np.uint64(1) << np.uint64(bit)
        depth = 0
        while width:
            depth += 1
            count = 0
            for node in front[:width]:
                searches = now[node]
                for edge in range(start[node], start[node + 1]):
                    ahead = neighbours[edge]
                    touched[count] = ahead
                    count += coming[ahead] == 0
                    coming[ahead] |= searches
            width = found = 0
            for node in touched[:count]:
                now[node] = new = coming[node] & ~seen[node]
                seen[node] |= new
                coming[node] = 0
                front[width] = node
                width += new != 0
                found += _bits_set(new)
            hops += depth * found
            connected += found
    return hops // 2, connected // 2


@njit(cache=True)
def _adjacency(pairs: Ints, nodes: int) -> tuple[Nodes, Nodes]:
    start = np.zeros(nodes + 2, np.uint32)
    for node in pairs.flat:
        start[node + 2] += 1
    for place in range(2, nodes + 2):
        start[place] += start[place - 1]
    neighbours = np.empty(pairs.size, np.uint32)
    for edge in range(len(pairs)):
        for end in range(2):
            neighbours[start[pairs[edge, end] + 1]] = pairs[edge, 1 - end]
            start[pairs[edge, end] + 1] += 1
    return start, neighbours


@njit(cache=True)
def _bits_set(word: np.uint64) -> int:
    """The compiler turns this loop into one instruction."""
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count
