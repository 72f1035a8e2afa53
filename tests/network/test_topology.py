from dataclasses import astuple

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from epiweave.network import find_communities, measure_topology
from epiweave.network.topology import NullModel, affordable_method, compare_with_rewirings


def edges_of(graph, seed=0):
    edges = nx.to_pandas_edgelist(graph).astype(str)
    return edges.assign(weight=np.random.default_rng(seed).uniform(1, 2, len(edges)))


@pytest.mark.parametrize("density", [0.012, 0.03, 0.3])
@pytest.mark.parametrize("nodes", [64, 150])
def test_clustering_and_paths_are_networkxs(nodes, density):
    directed = nx.gnp_random_graph(nodes, density, seed=nodes, directed=True)
    graph = directed.to_undirected()
    hops = [hop for _, row in nx.shortest_path_length(graph) for hop in row.values() if hop]
    topology = measure_topology(edges_of(directed), nodes)
    assert topology.clustering == pytest.approx(nx.transitivity(graph))
    assert topology.path_length == pytest.approx(np.mean(hops))
    assert topology.connected_share == pytest.approx(len(hops) / (nodes * (nodes - 1)))


@pytest.mark.parametrize("method", ["walktrap", "leiden"])
@pytest.mark.parametrize("between", [0, 0.01])
def test_planted_communities_are_found_and_scored_as_networkx_does(between, method):
    planted = nx.planted_partition_graph(4, 20, 0.5, between, seed=1, directed=True)
    edges = edges_of(planted)
    both_ways = nx.from_pandas_edgelist(edges, edge_attr=True, create_using=nx.MultiGraph)
    blocks = [{str(node) for node in block} for block in planted.graph["partition"]]
    communities = find_communities(edges, method)
    topology = measure_topology(edges, 90, communities)
    assert all(set(found.index) in blocks for _, found in communities.groupby(communities))
    assert topology.communities == 4
    assert topology.modularity == pytest.approx(nx.community.modularity(both_ways, blocks))


def test_communities_follow_the_weights():
    edges = edges_of(nx.complete_graph(12))
    inside = edges.source.astype(int) % 3 == edges.target.astype(int) % 3
    topology = measure_topology(edges.assign(weight=np.where(inside, 1, 1e-9)), 12)
    assert (topology.communities, topology.modularity) == pytest.approx((3, 2 / 3))


def test_triangle_with_a_pendant_as_in_najem_figure_6():
    topology = measure_topology(edges_of(nx.Graph(["ab", "bc", "ca", "cd"])), 4)
    assert (topology.path_length, topology.clustering) == pytest.approx((8 / 6, 3 / 5))


def test_row_order_and_unit_change_nothing():
    edges = edges_of(nx.gnp_random_graph(80, 0.03, seed=2, directed=True))
    other = edges.assign(weight=edges.weight * 1e300).sample(frac=1, random_state=0)
    assert astuple(measure_topology(other, 80)) == pytest.approx(
        astuple(measure_topology(edges, 80))
    )


def test_weights_far_apart_leave_the_heavy_edges_as_communities():
    edges = edges_of(nx.path_graph(7)).assign(weight=[1e300, 1e-300, 1, 1e300, 1e-23, 1e-300])
    assert measure_topology(edges, 7).modularity == pytest.approx(1 / 2)


def test_what_is_undefined_is_blank():
    one_edge = edges_of(nx.path_graph(2))
    assert all(map(pd.isna, astuple(measure_topology(one_edge[:0], 5))))
    topology = measure_topology(one_edge, 5)
    assert np.isnan(topology.clustering)
    assert (topology.path_length, topology.connected_share) == (1, 1 / 10)


def test_leiden_repeats_with_its_seed_and_numbers_the_largest_first():
    edges = edges_of(nx.gnp_random_graph(200, 0.03, seed=3))
    first, again, other = (find_communities(edges, "leiden", seed) for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)
    assert first.value_counts().sort_index().is_monotonic_decreasing


def test_walktrap_gives_way_only_on_a_large_network_whose_walks_reach_everyone():
    graphs = nx.star_graph(4000), nx.path_graph(6000), nx.star_graph(6000)
    methods = [affordable_method(edges_of(graph), "walktrap") for graph in graphs]
    assert methods == ["walktrap", "walktrap", "leiden"]


def null_model_of(graph, rewirings=5, seed=0):
    edges = edges_of(graph)
    return compare_with_rewirings(edges, measure_topology(edges, len(graph)), rewirings, seed)


@pytest.mark.parametrize(
    ("graph", "structure"),
    [
        (nx.watts_strogatz_graph(400, 8, 0), "lattice-like"),
        (nx.watts_strogatz_graph(400, 8, 0.1, seed=1), "small-world"),
        (nx.watts_strogatz_graph(400, 8, 1, seed=1), "random-like"),
        (nx.circular_ladder_graph(200), "chain-like"),
        (nx.caveman_graph(10, 6), "fragmented"),
        (nx.star_graph(20), "random-like"),
    ],
)
def test_rewiring_tells_the_graphs_of_watts_and_strogatz_apart(graph, structure):
    assert null_model_of(graph).structure == structure


def test_the_null_model_of_a_ring_is_networkxs_random_regular_graph():
    ring = nx.watts_strogatz_graph(200, 8, 0)
    null = null_model_of(ring, 20)
    peers = [nx.random_regular_graph(8, 200, seed) for seed in range(8)]
    path_length = np.mean([nx.average_shortest_path_length(peer) for peer in peers])
    assert null.path_length_null == pytest.approx(path_length, rel=0.01)
    assert null.clustering_null == pytest.approx(np.mean([*map(nx.transitivity, peers)]), rel=0.2)
    assert null == null_model_of(ring, 20)
    assert vars(null_model_of(ring, 0)) == vars(NullModel())
