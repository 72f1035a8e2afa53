from dataclasses import replace
from math import comb

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import epiweave
from epiweave.control.strategies import loss_curves, rank_strategies
from epiweave.core.panel import Panel

IDS = [f"{number:02d}" for number in range(25)]


def window_of(seed):
    rng = np.random.default_rng(seed)
    places = pd.DataFrame({"locality": IDS, "population": rng.integers(1, 9, 25)})
    panel = Panel(pd.date_range("2021-01-01", periods=3), rng.poisson(1.0, (3, 25)), places)
    graph = nx.relabel_nodes(nx.gnm_random_graph(25, 45, seed, directed=True), IDS.__getitem__)
    edges = nx.to_pandas_edgelist(graph).assign(weight=rng.lognormal(size=45))
    return panel, edges, epiweave.cascade(edges, pd.Series(rng.random(25), IDS))


@pytest.mark.parametrize("seed", range(4))
def test_ranks_and_loss_curves_are_networkxs(seed):
    def pairs(removed):
        pieces = nx.weakly_connected_components(nx.restricted_view(graph, removed, []))
        return sum(comb(len(piece), 2) for piece in pieces)

    panel, edges, ranking = window_of(seed)
    graph, impact = epiweave.to_networkx(edges, panel.localities), np.arange(25.0) % 7
    strength = ranking.set_index("locality")["strength"]
    people = dict(graph.nodes(data="population"))
    expected = {
        "betweenness": (nx.betweenness_centrality(graph, None, False, "length"), strength),
        "degree": (graph.degree, strength),
        "strength": (strength, strength),
        "population": (people, people),
        "recent_cases": (pd.Series(panel.counts.sum(axis=0), IDS), people),
        "incidence": (pd.Series(panel.counts.sum(axis=0) / panel.population, IDS), people),
        "impact": (pd.Series(impact, IDS), people),
    }
    ranks = rank_strategies(panel, ranking, seed, impact)
    for strategy, (score, tie) in expected.items():
        order = sorted(IDS, key=lambda place: (-score[place], -tie[place], place))
        assert ranks[strategy].sort_values().index.tolist() == order

    curves = loss_curves(edges, ranks).groupby("strategy")["connectivity_loss"]
    assert set(curves.groups) == {*expected, "cascade", "random"}
    for strategy, curve in curves:
        order = ranks[strategy].sort_values().index
        assert [*curve] == pytest.approx([1 - pairs(order[:n]) / pairs([]) for n in range(26)])


def test_the_order_of_the_localities_changes_no_rank_and_the_seed_only_the_random_one():
    panel, _, ranking = window_of(0)
    ranks = rank_strategies(panel, ranking, 1)
    turned = replace(panel, counts=panel.counts[:, ::-1], localities=panel.localities[::-1])
    assert rank_strategies(turned, ranking, 1).loc[IDS].equals(ranks)
    assert set(ranks.compare(rank_strategies(panel, ranking, 2)).columns.droplevel(1)) == {"random"}


def test_without_a_fit_only_the_counts_and_populations_rank():
    panel, edges, ranking = window_of(0)
    ranks = rank_strategies(panel, ranking[:0], 1)
    assert list(ranks.dropna(axis="columns")) == [
        "population",
        "recent_cases",
        "random",
        "incidence",
    ]
    assert loss_curves(edges[:0], ranks).empty
