"""The backbone as a networkx graph."""

from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    import networkx


def to_networkx(edges: pd.DataFrame, localities: pd.DataFrame | None = None) -> "networkx.DiGraph":
    """A directed graph from a frame like edges.csv. Each edge has `weight` and `length`.

    Pass `weight="length"` to whatever seeks shortest paths: length is 1 / weight, as in the
    cascade. `localities` has a `locality` column, and adds nodes with its other columns as
    attributes; a blank is left out.
    """
    import networkx

    graph = networkx.DiGraph()
    if localities is not None:
        rows = localities.set_index("locality").to_dict("index")
        graph.add_nodes_from((locality, _filled(row)) for locality, row in rows.items())
    for source, target, weight in edges[["source", "target", "weight"]].to_numpy(object):
        if weight > 0:
            graph.add_edge(source, target, weight=float(weight), length=1 / float(weight))
    return graph


def _filled(row: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in row.items() if pd.notna(value)}
