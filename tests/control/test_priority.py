from math import comb

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from epiweave.control import cascade
from epiweave.control.priority import Context, prioritise
from epiweave.core.panel import Panel
from epiweave.network.cascade.connectivity import in_priority_set

FIT = {
    "fitted": True,
    "converged": True,
    "reason": None,
    "first_day": "2020-01-01",
    "last_day": "2020-03-02",
    "warnings": [],
}


def panel_of(count):
    ids = [f"{number:02d}" for number in range(count)]
    localities = pd.DataFrame({"locality": ids, "name": ids, "population": 100})
    return Panel(pd.date_range("2020-03-01", periods=2), np.ones((2, 1)) * range(count), localities)


def priorities_of(links, count, **fit):
    """Links go both ways, and strength falls with a locality's number."""
    panel = panel_of(count)
    rows = [(panel.ids[a], panel.ids[b], 1.0) for link in links for a, b in (link, link[::-1])]
    edges = pd.DataFrame(rows, columns=["source", "target", "weight"])
    ranking = cascade(edges, pd.Series(np.arange(count, 0.0, -1), panel.ids))
    return prioritise(ranking, edges, FIT | fit, panel)


@pytest.mark.parametrize("seed", range(10))
def test_the_set_is_the_shortest_prefix_that_parts_four_pairs_in_five(seed):
    def pairs(removed):
        left = nx.restricted_view(graph, removed, [])
        return sum(comb(len(piece), 2) for piece in nx.connected_components(left))

    graph = nx.gnm_random_graph(30, 25 + 5 * seed, seed=seed)
    priorities = priorities_of(graph.edges, 30)
    chosen = priorities.chosen["locality"].astype(int).tolist()
    assert priorities.chosen["rank"].tolist() == list(range(1, len(chosen) + 1))
    assert 5 * pairs(chosen) <= pairs([]) < 5 * pairs(chosen[:-1])


def test_a_loss_of_exactly_four_fifths_is_enough():
    loss = np.array([0.5, np.nextafter(0.8, 0), 1])
    assert in_priority_set(loss).tolist() == [True, True, False]


def test_a_hub_is_the_whole_set_and_raises_no_doubt():
    priorities = priorities_of([(3, leaf) for leaf in (0, 1, 2, 4)], 5)
    assert priorities.chosen["locality"].tolist() == ["03"]
    assert priorities.table["recent_cases"].tolist() == [6, 0, 2, 4, 8]
    assert priorities.warnings == ()


@pytest.mark.parametrize(
    ("links", "count", "fit", "doubt"),
    [
        ([], 5, {}, "backbone is empty"),
        ([(0, 1), (1, 2)], 20, {}, "links 3 of 20"),
        ([(0, 1)], 4, {}, "so ranks follow strength alone"),
        ([(0, 1), (1, 2), (3, 4), (4, 5), (3, 5)], 6, {}, "From rank 2 on"),
        (nx.complete_graph(8).edges, 8, {}, "over half"),
        ([(0, 1), (1, 2)], 3, {"converged": False}, "did not converge"),
        ([(0, 1), (1, 2)], 3, {"warnings": ["No geography."]}, "No geography."),
    ],
)
def test_doubts_are_on_every_row(links, count, fit, doubt):
    table = priorities_of(links, count, **fit).table
    assert table["warnings"].str.contains(doubt, regex=False).sum() == count


def test_an_empty_backbone_gives_ranks_but_no_priority():
    table = priorities_of([], 4).table
    assert table["rank"].tolist() == [1, 2, 3, 4]
    assert not table["priority"].any()


def test_an_unfitted_window_lists_recent_cases_without_ranks():
    panel = panel_of(3)
    panel.counts[:, 0] = np.nan
    edges = pd.DataFrame(columns=["source", "target", "weight"])
    fit = FIT | {"fitted": False, "converged": False, "reason": "Only 6 cases."}
    table = prioritise(cascade(edges), edges, fit, panel).table
    assert table["recent_cases"].tolist() == [4, 2, pd.NA]
    assert table["rank"].isna().all()
    assert not table["priority"].any()
    assert table["warnings"].str.contains("not fitted. Only 6 cases").all()


@pytest.mark.parametrize(("share", "warned"), [(0.49, True), (0.5, False), (np.nan, False)])
def test_a_list_that_most_reruns_overturn_is_warned_of(share, warned):
    panel = panel_of(3)
    edges = pd.DataFrame({"source": ["00", "01"], "target": ["01", "02"], "weight": 1.0})
    doubt = panel.localities.assign(draws_share=share, backbones_share=1, rank_low=1, rank_high=3)
    warnings = prioritise(cascade(edges), edges, FIT, panel, Context(doubt=doubt)).warnings
    assert any("stays one in 49% of the parameter draws" in each for each in warnings) == warned
    assert len(warnings) == 1 + warned
    assert "33% of the recent cases and 33% of the people" in warnings[0]
