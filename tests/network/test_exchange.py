import igraph
import networkx as nx
import pandas as pd

import epiweave
from epiweave.store.windows import write_graphml

EDGES = pd.DataFrame({"source": list("sasbt"), "target": list("atbts"), "weight": [1, 1, 8, 8, 0]})


def test_networkx_finds_the_cascades_betweenness_by_length():
    betweenness = nx.betweenness_centrality(epiweave.to_networkx(EDGES), None, False, "length")
    ranking = epiweave.cascade(EDGES).set_index("locality")
    assert betweenness == ranking["first_betweenness"].to_dict() == {"s": 0, "a": 0, "b": 1, "t": 0}


def test_igraph_reads_the_graphml_with_names_as_text(tmp_path):
    names = ["بيروت", '<a & "b">', "bell\a", None, "alone"]
    places = pd.DataFrame({"locality": [*"sabt", "007"], "name": names, "population": range(5)})
    write_graphml(epiweave.to_networkx(EDGES, places), tmp_path / "a.graphml", simulated=True)
    graph = igraph.Graph.Read_GraphML(str(tmp_path / "a.graphml"))
    assert (graph.is_directed(), graph["data"]) == (True, "SIMULATED")
    assert graph.vs["id"] == [*"sabt", "007"]
    assert graph.vs["name"] == [*names[:2], "bell ", "", "alone"]
    assert sorted(graph.es["length"]) == [1 / 8, 1 / 8, 1, 1]
