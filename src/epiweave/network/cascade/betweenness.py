"""Betweenness in a directed graph from which nodes are removed one by one."""

import numpy as np

from epiweave.core.arrays import Floats, Ints
from epiweave.core.errors import InputError
from epiweave.network.cascade.links import NOBODY, Links
from epiweave.network.cascade.sources import choose_sources, reached_from
from epiweave.network.cascade.tied_paths import FRACTION_UNIT, empty_ledger, recount_paths
from epiweave.network.cascade.trees import NO_PARENT, bare_forest, scratch_for, update_trees
from epiweave.study.network import CascadeSources


class Betweenness:
    """Exact, unless `sources.stride` is above 1. Nothing is counted until `start`."""

    def __init__(
        self,
        nodes: int,
        edges: tuple[Ints, Ints, Floats],
        most_sources: CascadeSources,
        rng: np.random.Generator,
    ) -> None:
        """`edges` are the sources, the targets and the lengths."""
        if nodes >= NO_PARENT:
            raise InputError(
                f"The edges link {nodes:,} localities, and the cascade takes {NO_PARENT - 1:,}. "
                "Merge localities, or drop weak edges."
            )
        self._links = Links(nodes, *edges)
        self._scratch = scratch_for(nodes, len(edges[0]))
        self.sources = choose_sources(self._links.leaving, most_sources, rng)

    def start(self) -> None:
        self._forest = bare_forest(len(self.sources.weight), self.sources.far)
        self._ledger = empty_ledger(self.sources.reach, self.sources.weight)
        self._update(np.arange(len(self.sources.weight)), NOBODY)

    def values(self) -> Floats:
        """Each node's betweenness now; zero for those removed."""
        whole = self.sources.stride * self._forest.crossings + self._ledger.whole
        return whole + self._ledger.fraction * FRACTION_UNIT

    def remove(self, node: int) -> None:
        affected = reached_from(node, self._links.entering)
        self._links.remove(node)
        self._update(self._alike_together(affected, node), node)

    def _alike_together(self, sources: Ints, removed: int) -> Ints:
        """Trees that lose a like branch are mended in a row, so the processor foresees the work."""
        forest = self._forest
        if not len(forest.size):
            return sources
        rows = forest.row[sources]
        return sources[np.lexsort((forest.size[rows, removed], forest.parent[rows, removed]))]

    def _update(self, sources: Ints, removed: int) -> None:
        forest, links = self._forest, self._links
        sources = sources[self.sources.weight[sources] > 0]
        update_trees(sources, removed, forest, links.leaving, links.entering, self._scratch)
        if not recount_paths(sources, forest.treeless, links.leaving, self._ledger):
            raise InputError(
                "Two localities are joined by over 1e308 equally short paths, too many to count. "
                "Give weights that tell the edges apart."
            )
