from fractions import Fraction

import networkx
import numpy as np
import pytest

from epiweave.audit.plain_betweenness import betweenness


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", ["no ties", "many ties", "beyond a float's digits"])
def test_it_equals_networkx_in_exact_arithmetic(kind, seed):
    graph, rng = networkx.gnm_random_graph(30, 70, seed, directed=True), np.random.default_rng(seed)
    graph.remove_edges_from(list(graph.in_edges(0)))
    source, target = np.array(graph.edges).T
    weight = rng.lognormal(0, 1, len(source))
    if kind == "many ties":
        weight = 2.0 ** rng.integers(0, 2, len(source))
    if kind == "beyond a float's digits":
        weight[source == 0] *= 1e-25
    for tail, head, each in zip(source, target, weight, strict=True):
        graph[tail][head]["length"] = 1 / Fraction(each)
    expected = networkx.betweenness_centrality(graph, normalized=False, weight="length")
    assert betweenness(30, source, target, weight) == pytest.approx(list(expected.values()))


def test_paths_that_differ_by_rounding_share_their_count():
    source, target = np.array([[0, 1, 0, 2], [1, 3, 2, 3]])
    weight = np.array([0.3, 0.7, 0.7, 0.1 + 0.2])
    assert list(betweenness(5, source, target, weight)) == [0, 0.5, 0.5, 0, 0]
