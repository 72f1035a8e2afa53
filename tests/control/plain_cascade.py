"""The cascade as its definition reads, on igraph, and graphs to try it on."""

import igraph
import numpy as np
import pandas as pd


def plain_cascade(edges, strength=None):
    """(locality, betweenness) in removal order, with all betweenness recomputed at each step."""
    if strength is None:
        ids = sorted({*edges.source, *edges.target})
        strength = edges.groupby("target").weight.sum().reindex(ids, fill_value=0.0)
    strength = strength.to_dict()
    graph = igraph.Graph(directed=True)
    graph.add_vertices(list(strength))
    graph.add_edges(
        zip(edges.source, edges.target, strict=True), {"length": 1 / edges.weight.values}
    )

    def precedence(locality):
        return -float(f"{strength[locality]:.12g}"), locality

    removed = []
    while graph.ecount() and (values := np.array(graph.betweenness(weights="length"))).max() > 0:
        tied = np.flatnonzero(values >= values.max() * (1 - 1e-9))
        node = min(tied, key=lambda node: precedence(graph.vs[node]["name"]))
        removed.append((graph.vs[node]["name"], values[node]))
        graph.delete_vertices(node)
    return removed + [(locality, 0.0) for locality in sorted(graph.vs["name"], key=precedence)]


def frame(source, target, weight, prefix="n"):
    names = {"source": source, "target": target}
    columns = {end: [f"{prefix}{node}" for node in nodes] for end, nodes in names.items()}
    return pd.DataFrame({**columns, "weight": weight})


def random_graph(random, nodes, density, weights=None, prefix="n"):
    """Weights are log-normal, or drawn from the few that are given, so that paths tie."""
    source, target = np.nonzero(
        (random.random((nodes, nodes)) < density) & ~np.eye(nodes, dtype=bool)
    )
    count = len(source)
    weight = random.lognormal(0, 1.5, count) if weights is None else random.choice(weights, count)
    return frame(source, target, weight, prefix)


def grid(rows, columns, reach=1.0, prefix="n"):
    """Equal rates on a lattice: weight = distance^-2, up to `reach`."""
    points = np.indices((rows, columns)).reshape(2, -1).T
    squared = ((points[:, None] - points) ** 2).sum(axis=2)
    source, target = np.nonzero((squared > 0) & (squared <= reach**2))
    return frame(source, target, 0.3 / squared[source, target], prefix)
