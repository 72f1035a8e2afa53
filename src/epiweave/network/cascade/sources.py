"""Whose paths the cascade follows, and how.

A source that reaches few nodes has its paths counted afresh when one of them goes, and takes room
for those alone. A far-reaching one keeps a tree, which takes room for every node. Where the trees
would take too long or too much memory, a sample of them stands for all (Brandes and Pich, 2007).
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from epiweave.core.arrays import Bools, Ints
from epiweave.network.cascade.links import Adjacency
from epiweave.study.network import EXACT_UP_TO, CascadeSources

NEAR_SHARE = 1 / 64
# About CPU seconds, but reckoned from sizes, so that no result depends on a clock.
COST_OF_TREES, COST_PER_SQUARED_REACH = 40.0, 1.5e-9
FEWEST_TREES, MOST_BYTES, BYTES_PER_NODE = 100, 2.4e9, 12
PROBES = 30


@dataclass(frozen=True)
class Sources:
    weight: Ints
    """How many sources each node stands for; 0 if it is left out."""
    reach: Ints
    """The most nodes that each can reach."""
    far: Ints
    """Those that keep a tree."""
    stride: int
    """Their weight: 1 unless they are a sample."""
    exact_seconds: float
    """Roughly, if none were left out."""


def choose_sources(out: Adjacency, most: CascadeSources, rng: np.random.Generator) -> Sources:
    nodes = len(out.start)
    near = int(NEAR_SHARE * nodes)
    reach = count_reached(np.arange(nodes), out, near)
    far = np.flatnonzero(reach > near)
    probed = count_reached(far[:: len(far) // PROBES + 1], out, nodes)
    cost = COST_PER_SQUARED_REACH * float(np.mean(probed**2.0)) if len(far) else 0.0
    if most == "all" or not len(far) or (most == "auto" and nodes <= EXACT_UP_TO):
        most = nodes
    elif most == "auto":
        affordable = min(COST_OF_TREES / cost, MOST_BYTES / BYTES_PER_NODE / nodes)
        most = max(int(affordable), FEWEST_TREES)
    stride = max(-(-len(far) // most), 1)
    # Neighbours have near numbers, so this spreads the sample over the map.
    chosen = far[rng.integers(stride) :: stride]
    weight = np.ones(nodes, dtype=np.int64)
    weight[far], reach[far] = 0, 0
    weight[chosen], reach[chosen] = stride, nodes
    return Sources(weight, reach, chosen, stride, cost * len(far))


@njit(cache=True)
def count_reached(sources: Ints, links: Adjacency, enough: int) -> Ints:
    """The nodes that each source reaches, itself included. It stops at more than `enough`."""
    seen, found = np.zeros(len(links.start), np.bool_), np.empty(len(links.start), np.int64)
    counts = np.empty(len(sources), np.int64)
    for place, source in enumerate(sources):
        counts[place] = _spread(source, links, enough, seen, found)
    return counts


@njit(cache=True)
def reached_from(source: int, links: Adjacency) -> Ints:
    seen, found = np.zeros(len(links.start), np.bool_), np.empty(len(links.start), np.int64)
    return found[: _spread(source, links, len(found), seen, found)]


@njit(cache=True)
def _spread(source: int, links: Adjacency, enough: int, seen: Bools, found: Ints) -> int:
    found[0], seen[source] = source, True
    done, count = 0, 1
    while done < count <= enough:
        for edge in range(links.start[found[done]], links.stop[found[done]]):
            if not seen[links.node[edge]]:
                seen[links.node[edge]], found[count] = True, links.node[edge]
                count += 1
        done += 1
    for place in range(count):
        seen[found[place]] = False
    return count
