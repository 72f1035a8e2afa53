import tracemalloc
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from control.plain_cascade import frame, grid, plain_cascade, random_graph
from scipy.spatial import KDTree

import epiweave
from epiweave import InputError, cascade
from epiweave.network.cascade import sources

COLUMNS = ["rank", "locality", "betweenness", "connectivity_loss", "ranked_by", "strength"]
COLUMNS += ["first_betweenness", "degree"]


def assert_ranks_as(ranking, expected):
    assert list(ranking.locality) == [locality for locality, _ in expected]
    assert list(ranking.betweenness) == pytest.approx([value for _, value in expected], rel=1e-9)


def assert_as_igraph(edges, strength=None):
    assert_ranks_as(cascade(edges, strength), plain_cascade(edges, strength))


@pytest.mark.parametrize("density", [0.02, 0.06, 0.2, 1.0])
@pytest.mark.parametrize(
    "weights",
    [None, [0.7], [1, 1 / 2, 1 / 3], 1 / np.arange(1, 60)],
    ids=["no ties", "equal", "many ties", "some ties"],
)
def test_order_is_igraphs_on_random_graphs(density, weights):
    random = np.random.default_rng(1)
    for nodes in random.integers(20, 70, size=6):
        assert_as_igraph(random_graph(random, nodes, density, weights))


@pytest.mark.parametrize("shape", [(1, 9), (2, 2), (6, 6), (7, 11)])
@pytest.mark.parametrize("reach", [1, 1.5, 3])
def test_order_is_igraphs_on_grids(shape, reach):
    assert_as_igraph(grid(*shape, reach))


@pytest.mark.parametrize("seed", range(5))
def test_order_is_igraphs_on_graphs_in_pieces(seed):
    random = np.random.default_rng(seed)
    pieces = [random_graph(random, 30, 0.1, prefix=prefix) for prefix in "ab"]
    edges = pd.concat([*pieces, grid(4, 5, prefix="c"), grid(4, 5, prefix="d")])
    ids = [*sorted({*edges.source, *edges.target}), "alone", "apart"]
    assert_as_igraph(edges, pd.Series(random.integers(3, size=len(ids)), index=ids))


@pytest.mark.parametrize("seed", range(8))
def test_betweenness_is_exact_when_weights_span_23_orders(seed):
    # Floats lose the short edges beside the long ones, so the peer here works in fractions.
    random = np.random.default_rng(seed)
    edges = random_graph(random, 25, 0.15)
    edges.loc[random.random(len(edges)) < 0.3, "weight"] *= 1e-23 if seed % 2 else 1e23
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((s, t, 1 / Fraction(w)) for s, t, w in edges.to_numpy())
    for row in cascade(edges).itertuples():
        exact = nx.betweenness_centrality(graph, weight="weight", normalized=False)
        assert row.betweenness == exact[row.locality] == max(exact.values())
        graph.remove_node(row.locality)


@pytest.mark.parametrize("scale", [1e-200, 1e-23, 0.1, 3, 1e200])
def test_row_order_and_unit_change_nothing(scale):
    random = np.random.default_rng(2)
    for weights in (None, [0.1, 0.2, 0.3, 0.6], [0, 1e-23, 0.5, 1]):
        edges = pd.concat([random_graph(random, 40, 0.1, weights), grid(5, 5, 2, prefix="g")])
        ranking, shuffled = cascade(edges), edges.sample(frac=1, random_state=3)
        pd.testing.assert_frame_equal(cascade(shuffled), ranking, check_exact=True)
        scaled = cascade(shuffled.assign(weight=shuffled.weight * scale))
        pd.testing.assert_frame_equal(scaled.assign(strength=scaled.strength / scale), ranking)


def test_weights_at_the_ends_of_the_float_range_rank_everyone():
    edges = random_graph(np.random.default_rng(4), 40, 0.2, [0, 5e-324, 1e-23, 1, 1e23, 1e305])
    ranking = cascade(edges)
    assert set(ranking.locality) == {*edges.source, *edges.target}
    assert ranking.betweenness.between(0, 39 * 38).all()
    assert ranking.connectivity_loss.iloc[-1] == 1


def test_strong_links_are_the_short_ones():
    edges = pd.DataFrame({"source": list("sasb"), "target": list("atbt"), "weight": [1, 1, 9, 9]})
    ranking = cascade(edges)
    assert list(ranking.columns) == COLUMNS
    assert list(ranking["rank"]) == [1, 2, 3, 4]
    assert list(ranking.locality) == ["b", "a", "t", "s"]
    assert list(ranking.ranked_by) == ["betweenness"] * 2 + ["strength"] * 2
    assert list(ranking.strength) == [9, 1, 10, 0]


@pytest.mark.parametrize("seed", range(4))
def test_connectivity_loss_is_networkxs(seed):
    edges = random_graph(np.random.default_rng(seed), 60, 0.025)
    graph = nx.from_pandas_edgelist(edges)

    def pairs():
        return sum(len(piece) * (len(piece) - 1) for piece in nx.connected_components(graph))

    start = pairs()
    for row in cascade(edges).itertuples():
        graph.remove_node(row.locality)
        assert row.connectivity_loss == pytest.approx(1 - pairs() / start)


def test_without_a_path_all_follow_by_strength_and_the_loss_is_blank():
    edges = pd.DataFrame({"source": ["a", "b"], "target": ["b", "b"], "weight": [0.0, 5.0]})
    ranking = cascade(edges, pd.Series({"d": 1.0, "c": 1.0, "b": 2.0}))
    assert list(ranking.locality) == ["b", "c", "d", "a"]
    assert set(ranking.ranked_by) == {"strength"}
    assert ranking.connectivity_loss.isna().all()


def test_no_localities_give_only_the_header():
    ranking = epiweave.cascade(pd.DataFrame(columns=["source", "target", "weight"]))
    assert ranking.empty
    assert list(ranking.columns) == COLUMNS


def test_ids_come_back_as_given_and_tie_as_text():
    edges = pd.DataFrame({"source": [9, 10], "target": [10, 9], "weight": 1.0})
    assert list(cascade(edges).locality) == [10, 9]
    assert list(cascade(edges.astype({"source": "category"})).locality) == [10, 9]


def test_more_tied_paths_than_a_float_counts_are_refused():
    layers = np.arange(3 * 660).reshape(-1, 3)
    source, target = np.repeat(layers[:-1], 3), np.tile(layers[1:], 3).ravel()
    with pytest.raises(InputError, match="too many to count"):
        cascade(frame(source, target, 1.0))


def test_more_localities_than_the_trees_can_number_are_refused():
    with pytest.raises(InputError, match="65,536 localities"):
        cascade(frame(range(0, 2**16, 2), range(1, 2**16, 2), 1.0))


GOOD = pd.DataFrame({"source": ["1", "2"], "target": ["2", "3"], "weight": [1.0, 2.0]})


@pytest.mark.parametrize(
    ("edges", "strength", "message"),
    [
        (GOOD.to_numpy(), None, "not a pandas DataFrame"),
        (GOOD.rename(columns={"weight": "Weights"}), None, "no 'weight'.*Did you mean 'Weights'"),
        (pd.concat([GOOD, GOOD.weight], axis=1), None, "'weight' more than once"),
        (GOOD.assign(target=["2", None]), None, "row 1: 'target' is blank"),
        (GOOD.assign(weight=[1, -2]), None, "row 1: the weight is '-2'"),
        (GOOD.assign(weight=[np.nan, 1]), None, "row 0: the weight is 'nan'"),
        (GOOD.assign(weight=[1, np.inf]), None, "row 1: the weight is 'inf'"),
        (GOOD.assign(weight=[1, "high"]), None, "row 1: the weight is 'high'"),
        (GOOD.assign(source="1", target="2"), None, "rows 0 and 1.*from '1' to '2'"),
        (GOOD, [1, 2, 3], "must be a pandas Series"),
        (GOOD, pd.Series({"1": np.nan}), "locality 1: the strength is 'nan'"),
        (GOOD, pd.Series([1, 2], index=["1", "1"]), "'1' more than once"),
        (GOOD, pd.Series([1, 2], index=["1", None]), "blank in its index"),
        (GOOD, pd.Series({2: 1.0}), "'2' is given both as text and as a number"),
    ],
)
def test_bad_input_is_named(edges, strength, message):
    with pytest.raises(InputError, match=message):
        cascade(edges, strength)


@pytest.mark.parametrize("near_share", [0, 0.3, 1])
def test_trees_and_fresh_counts_give_one_order(monkeypatch, near_share):
    monkeypatch.setattr(sources, "NEAR_SHARE", near_share)
    for edges in grid(5, 6, 1), neighbours(80, 2):
        expected = [place for place, _ in plain_cascade(edges)]
        assert cascade(edges)["locality"].tolist() == expected


def neighbours(nodes, count):
    points = np.random.default_rng(0).random((nodes, 2))
    distance, nearest = (found[:, 1:].ravel() for found in KDTree(points).query(points, count + 1))
    ends = {"source": nearest.astype(str), "target": np.arange(nodes).repeat(count).astype(str)}
    return pd.DataFrame(ends | {"weight": distance**-2})


def test_a_sampled_cascade_says_so_first_and_breaks_the_network_nearly_as_fast(caplog):
    edges = neighbours(400, 8)
    exact = cascade(edges)
    assert not caplog.text
    sampled = cascade(edges, sources=50, seed=1)
    assert "follows 1 in 8" in caplog.text
    assert sampled["ranked_by"].unique().tolist() == [
        "sampled betweenness",
        "betweenness",
        "strength",
    ]
    assert sampled.equals(cascade(edges, sources=50, seed=1))
    assert not sampled.equals(cascade(edges, sources=50, seed=2))
    totals = [each["first_betweenness"].sum() for each in (exact, sampled)]
    assert totals[1] == pytest.approx(totals[0], rel=0.1)
    needed = [(each["connectivity_loss"] < 0.8).sum() for each in (exact, sampled)]
    assert needed[1] <= 1.3 * needed[0]

    # Once the sample is no longer needed, the rest is the exact cascade of what is left.
    gone = sampled["locality"][sampled["ranked_by"] == "sampled betweenness"]
    left = edges[~edges[["source", "target"]].isin(set(gone)).any(axis=1)]
    rest = cascade(left, sampled.set_index("locality")["strength"].drop(gone))
    assert rest["locality"].tolist() == sampled["locality"][len(gone) :].tolist()


def test_a_large_network_of_short_reach_is_exact_in_little_memory():
    spokes = np.arange(20_000)
    hubs, enters = 20_000 + spokes // 200, spokes % 2 == 0
    edges = pd.DataFrame(
        {"source": np.where(enters, spokes, hubs), "target": np.where(enters, hubs, spokes)}
    )
    tracemalloc.start()
    ranking = cascade(edges.assign(weight=1.0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert ranking["betweenness"][:101].tolist() == [100 * 100] * 100 + [0]
    assert set(ranking["ranked_by"]) == {"betweenness", "strength"}
    assert peak < 1e8


@pytest.mark.parametrize("sources", [0, "some", 2.5])
def test_a_bad_number_of_sources_is_named(sources):
    with pytest.raises(InputError, match="key 'sources'"):
        cascade(neighbours(9, 2), sources=sources)
