"""The backbone plus its transpose, as an igraph graph."""

import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats

if TYPE_CHECKING:
    import igraph

# Walktrap divides by the strengths, so no weight may vanish beside the greatest.
LEAST_WEIGHT = 1e-100


@dataclass(frozen=True)
class Undirected:
    graph: "igraph.Graph"
    weight: Floats
    """For each pair: the sum of both directions, weighed against the heaviest edge."""
    localities: pd.Index
    """Those that have an edge, in the order of the graph's vertices."""


def undirected(edges: pd.DataFrame) -> Undirected:
    import igraph

    ends, linked = pd.factorize(pd.concat([edges["source"], edges["target"]]), sort=True)
    low, high = np.sort(ends.reshape(2, -1), axis=0)
    codes, pair = np.unique(low * len(linked) + high, return_inverse=True)
    weight = edges["weight"].to_numpy(dtype=float)
    summed = np.bincount(pair, np.maximum(weight / weight.max(), LEAST_WEIGHT)).astype(float)
    pairs = np.column_stack(np.divmod(codes, len(linked)))
    return Undirected(igraph.Graph(edges=pairs.tolist()), summed, linked)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """igraph has one generator for the whole process, by default the `random` module."""
    import igraph

    igraph.set_random_number_generator(random.Random(seed))
    try:
        yield
    finally:
        igraph.set_random_number_generator(random)


def import_igraph_without_plots() -> None:
    """igraph imports pyplot if it can, which would cost every job half a second."""
    if "matplotlib" not in sys.modules:
        sys.modules["matplotlib"] = None  # type: ignore[assignment]
        try:
            import_module("igraph")
        finally:
            del sys.modules["matplotlib"]
