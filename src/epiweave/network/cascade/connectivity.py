"""How many connected pairs are lost as localities are removed in a given order."""

import numpy as np
from numba import njit

from epiweave.core.arrays import Bools, Floats, Ints

PRIORITY_LOSS = 0.8


def connectivity_loss(source: Ints, target: Ints, order: Ints) -> Floats:
    """1 - pairs left / pairs at the start, after each removal, direction ignored.

    NaN if no pair was connected. `order` holds every node once.
    """
    if not len(source):
        return np.full(len(order), np.nan)
    place = np.argsort(order)
    early, late = np.sort([place[source], place[target]], axis=0)
    last_lost_first = np.argsort(-early)
    lost = _pairs_joined(len(order), early[last_lost_first], late[last_lost_first]).cumsum()
    return lost / lost[-1]


def in_priority_set(loss: Floats) -> Bools:
    """Marks the shortest prefix that loses enough connectivity; nothing, if none does."""
    enough = loss >= PRIORITY_LOSS - 1e-12  # The loss is a ratio, which may round down.
    size = enough.argmax() + 1 if enough.any() else 0
    return np.arange(len(loss)) < size


@njit(cache=True)
def _pairs_joined(nodes: int, early: Ints, late: Ints) -> Ints:
    """Put the nodes back, last removed first: each joins the pairs that its removal parted."""
    leader = np.arange(nodes)
    members = np.ones(nodes, dtype=np.int64)
    joined = np.zeros(nodes, dtype=np.int64)
    for edge in range(len(early)):
        node, other = early[edge], late[edge]
        while leader[other] != other:
            leader[other] = leader[leader[other]]
            other = leader[other]
        if other != node:
            joined[node] += members[node] * members[other]
            members[node] += members[other]
            leader[other] = node
    return joined
