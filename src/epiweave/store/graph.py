"""A window's backbone as a networkx graph, and as GraphML."""

import re
from pathlib import Path

import networkx
import pandas as pd

from epiweave.network.exchange import to_networkx
from epiweave.store.files import SIMULATED, read_json, read_table, replacing
from epiweave.store.layout import Layout

# XML has no way to write these.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read_graph(layout: Layout, window: int) -> networkx.DiGraph:
    """Every locality is a node, with its name, place, rank, strength and community."""
    files = layout.window(window)
    nodes = read_table(layout.localities)[["locality", "name", "population", "lon", "lat"]]
    for path, columns in (files.ranking, ["rank", "strength"]), (files.communities, ["community"]):
        nodes = nodes.join(read_table(path).set_index("locality")[columns], on="locality")
    nodes = nodes.astype({"rank": pd.Int64Dtype(), "community": pd.Int64Dtype()})
    graph, fit = to_networkx(read_table(files.edges), nodes), read_json(files.fit)
    graph.graph.update(window=window, last_day=fit["last_day"], converged=fit["converged"])
    return graph


def write_graphml(graph: networkx.DiGraph, path: Path, *, simulated: bool) -> None:
    graph = graph.copy()
    if simulated:
        graph.graph["data"] = SIMULATED
    text = "\n".join(networkx.generate_graphml(graph, named_key_ids=True))
    with replacing(path) as partial:
        header = '<?xml version="1.0" encoding="utf-8"?>'
        partial.write_text(f"{header}\n{_NOT_XML.sub(' ', text)}\n", encoding="utf-8")
