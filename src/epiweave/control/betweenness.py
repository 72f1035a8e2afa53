"""Exact betweenness in a directed graph from which nodes are removed one by one."""

import numpy as np

from epiweave.arrays import Floats, Ints
from epiweave.control.links import NOBODY, Links
from epiweave.control.tied_paths import count_tied_paths
from epiweave.control.trees import NO_PARENT, bare_forest, scratch_for, update_trees
from epiweave.errors import InputError


class Betweenness:
    def __init__(self, nodes: int, source: Ints, target: Ints, length: Floats) -> None:
        if nodes >= NO_PARENT:
            raise InputError(
                f"The edges link {nodes:,} localities, and the cascade takes {NO_PARENT - 1:,}. "
                "Merge localities, or drop weak edges."
            )
        self._links = Links(nodes, source, target, length)
        self._forest = bare_forest(nodes)
        self._scratch = scratch_for(nodes, len(length))
        # A tied source has no use for its row of distances, so that row holds its path counts.
        self._dependency = self._forest.distance
        self._update(np.arange(nodes), NOBODY)

    def values(self) -> Floats:
        """Each node's betweenness now; zero for those removed."""
        # Fractions are summed afresh: a running total would drift, and never return to zero.
        values = self._forest.crossings.astype(float)
        for source in np.flatnonzero(self._forest.tied):
            values += self._dependency[source]
        if np.isnan(values).any():
            raise InputError(
                "Two localities are joined by over 1e308 equally short paths, too many to count. "
                "Give weights that tell the edges apart."
            )
        return values

    def remove(self, node: int) -> None:
        self._links.remove(node)
        self._update(np.flatnonzero(self._forest.size[:, node]), node)

    def _update(self, sources: Ints, removed: int) -> None:
        forest, links = self._forest, self._links
        update_trees(sources, removed, forest, links.leaving, links.entering, self._scratch)
        if (tied := sources[forest.tied[sources]]).size:
            count_tied_paths(tied, links.leaving, self._dependency, forest.size)
