"""The cascade: remove the locality of highest betweenness, recompute, repeat.

Equally short paths share their pair (Brandes, 2001). Betweenness within 1e-9, relative, is a tie,
which goes to the greater strength and then the first id. Two paths tie if they differ by less than
1e-10 of the last edge's length. igraph measures that against the whole path, so its order can
differ where weights span ten orders of magnitude.

A sample of sources is drawn anew after each 1% of the removals, until the rest can be exact.
"""

import logging
from math import ceil
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from epiweave.core.arrays import BETWEENNESS_TIE, STRENGTH_TIE, Floats, Ints, levels
from epiweave.core.words import counted
from epiweave.network.cascade.graph import Graph, read_graph
from epiweave.study.bounds import Seed, bounded
from epiweave.study.network import CascadeSources

if TYPE_CHECKING:
    from epiweave.network.cascade.sources import Sources

LOG = logging.getLogger(__name__)
SAMPLED = "sampled betweenness"
RANKED_BY = (SAMPLED, "betweenness", "strength")
# One sample serves to remove this share of the localities.
SHARE_ON_A_SAMPLE = 0.01
LONG_SECONDS = 600


@bounded
def cascade(
    edges: pd.DataFrame,
    strength: pd.Series | None = None,
    *,
    sources: CascadeSources = "auto",
    seed: Seed = 0,
) -> pd.DataFrame:
    """Rank localities by removing, again and again, the one that most shortest paths cross.

    Args:
        edges: A row for each directed edge: `source`, `target` and `weight`. An edge's length is 1
            / weight; loops and weights of zero carry no path.
        strength: Indexed by locality. It adds localities that have no edge, and breaks ties. By
            default it is the sum of the incoming weights.
        sources, seed: A study's `network.cascade_sources`. Where it leaves some out, which `seed`
            then chooses, betweenness is an estimate, and `ranked_by` is "sampled betweenness".

    Returns:
        Every locality in removal order, with `rank`, `locality`, `betweenness` (at its removal),
        `connectivity_loss` (after it; blank if no pair was connected), `ranked_by` ("betweenness",
        or "strength" once no betweenness is left), `strength`, and its `first_betweenness` and
        `degree` (edges in and out) before any removal.
    """
    # Here, so that whoever only reads a ranking does not pay for importing numba.
    from epiweave.network.cascade.connectivity import connectivity_loss

    graph = read_graph(edges, strength)
    precedence = _precedence(graph.strength)
    central, betweenness, first, sampled = _remove_central(graph, precedence, sources, seed)
    rest = np.setdiff1d(np.arange(len(graph.localities)), central)
    order = np.concatenate([central, rest[np.argsort(precedence[rest])]])
    return pd.DataFrame(
        {
            "rank": np.arange(1, len(order) + 1),
            "locality": graph.localities[order],
            "betweenness": np.concatenate([betweenness, np.zeros(len(rest))]),
            "connectivity_loss": connectivity_loss(graph.source, graph.target, order),
            "ranked_by": np.repeat(RANKED_BY, [sampled, len(central) - sampled, len(rest)]),
            "strength": graph.strength[order],
            "first_betweenness": first[order],
            "degree": np.bincount(np.r_[graph.source, graph.target], minlength=len(order))[order],
        }
    )


def warm_up() -> None:
    """Compile the kernels into numba's cache."""
    cascade(pd.DataFrame({"source": list("aabc"), "target": list("bcdd"), "weight": 1.0}))


def _precedence(strength: Floats) -> Ints:
    """Each locality's place in a tie, from 0: the greater strength first, then the lesser id."""
    return np.argsort(np.argsort(levels(strength, STRENGTH_TIE), kind="stable"))


def _remove_central(
    graph: Graph, precedence: Ints, most: CascadeSources, seed: int
) -> tuple[Ints, Floats, Floats, int]:
    """Those removed while any betweenness is left, that of each, and everyone's at the start.

    Last, how many of the removals rest on a sample. A sample serves for a stretch of them and is
    drawn anew, until the network has thinned enough for the rest to be exact.
    """
    from epiweave.network.cascade.betweenness import Betweenness

    removed: list[int] = []
    scores: list[float] = []
    first, rng = np.zeros(len(graph.localities)), np.random.default_rng(seed)
    sampled, is_exact = 0, False
    while not is_exact:
        left = ~(np.isin(graph.source, removed) | np.isin(graph.target, removed))
        if not left.any():
            break
        linked, source, target = _renumber(graph.source[left], graph.target[left])
        lengths = _lengths(graph.weight)[left]
        betweenness = Betweenness(len(linked), (source, target, lengths), most, rng)
        is_exact, before = betweenness.sources.stride == 1, len(removed)
        if not removed:
            _announce(betweenness.sources)
        betweenness.start()
        if not removed:
            first[linked] = betweenness.values()
        for _ in range(len(linked) if is_exact else ceil(SHARE_ON_A_SAMPLE * len(linked))):
            if (highest := (values := betweenness.values()).max()) <= 0:
                break
            tied = np.flatnonzero(values >= highest * (1 - BETWEENNESS_TIE))
            node = int(tied[precedence[linked[tied]].argmin()])
            removed.append(linked[node])
            scores.append(values[node])
            betweenness.remove(node)
        sampled = sampled if is_exact else len(removed)
        if len(removed) == before:  # A sample that finds no path does not show that none is left.
            most = "all"
        del betweenness  # The next one needs the room.
    return np.array(removed, dtype=np.int64), np.array(scores), first, sampled


def _announce(sources: "Sources") -> None:
    """Before the work starts, if it is long or is cut short."""
    minutes = counted(ceil(sources.exact_seconds / 60), "CPU minute")
    wait = f"An exact cascade takes up to about {minutes} here."
    if sources.stride > 1:
        LOG.warning(
            f"{wait} This one follows 1 in {sources.stride:,} of the far-reaching localities. "
            "`network.cascade_sources: all` follows them all."
        )
    elif sources.exact_seconds > LONG_SECONDS:
        LOG.warning(f"{wait} `network.cascade_sources` can sample it.")


def _renumber(source: Ints, target: Ints) -> tuple[Ints, Ints, Ints]:
    """The localities that have an edge, and the edges' ends as places among them.

    A tree takes room for every node, so the others stay out. Neighbours get near numbers, which
    keeps a search within the processor's cache.
    """
    from scipy.sparse import csgraph, csr_array

    linked, ends = np.unique([source, target], return_inverse=True)
    ends = ends.reshape(2, -1)
    links = csr_array((np.ones(len(source)), tuple(ends)), (len(linked),) * 2)
    order = csgraph.reverse_cuthill_mckee(links)
    source, target = np.argsort(order)[ends]
    return linked[order], source, target


def _lengths(weight: Floats) -> Floats:
    """1 / weight, in a unit that keeps every path's length within the range of a float."""
    middle = np.sqrt(weight.min()) * np.sqrt(weight.max())
    with np.errstate(over="ignore"):
        return np.clip(middle / weight, 1e-300, 1e300)
