import numpy as np
import pandas as pd
import pytest
from control.plain_cascade import plain_cascade

from epiweave.control import cascade
from epiweave.network import backbone, strengths
from epiweave.network.cascade import uncertainty
from epiweave.network.cascade.connectivity import in_priority_set
from epiweave.network.transmission import transmission_at, transmission_of
from epiweave.store.files import read_json, read_table
from epiweave.store.windows import read_fit, read_transmission


def priority_set(edges, strength):
    ranking = cascade(edges, strength)
    return set(ranking["locality"][in_priority_set(ranking["connectivity_loss"].to_numpy())])


def test_the_restored_fit_gives_the_windows_own_matrix(finished):
    restored = transmission_of(read_fit(finished.layout, finished.study, 3))
    pd.testing.assert_frame_equal(restored, read_transmission(finished.layout, 3))


def test_shares_and_intervals_are_those_of_a_plain_loop_over_the_draws(finished):
    fit, rng = read_fit(finished.layout, finished.study, 3), np.random.default_rng(2020)
    table = read_table(finished.layout.priority_table).set_index("locality")
    ranks, chosen = [], []
    for _ in range(30):
        matrix = transmission_at(fit, parameters=fit.inference.draw(rng)).frame()
        network = backbone(matrix, 0.025), strengths(matrix)
        ranks.append(pd.Series(range(1, 41), [place for place, _ in plain_cascade(*network)]))
        chosen.append(table.index.isin(priority_set(*network)))
    ranks = np.sort(pd.DataFrame(ranks)[table.index], axis=0)
    assert table["draws_share"].between(0.1, 0.9).any()
    assert [*table["draws_share"]] == pytest.approx(np.mean(chosen, axis=0))
    assert [*table["rank_low"]] == [*np.minimum(ranks[1], table["rank"])]
    assert [*table["rank_high"]] == [*np.maximum(ranks[-2], table["rank"])]


def test_the_share_of_backbones_is_over_the_rules_listed(finished):
    matrix, rules = read_transmission(finished.layout, 3), read_table(finished.layout.backbones)
    sets = [
        priority_set(backbone(matrix, weight, int(count)), strengths(matrix))
        for weight, count in rules[["min_weight", "edges_per_locality"]].fillna(0).to_numpy()
    ]
    table = read_table(finished.layout.priority_table)
    assert [*rules["priority_set"]] == [*map(len, sets)]
    assert rules.loc[rules["own"], ["min_weight", "kept_share"]].to_numpy().tolist() == [[0.025, 1]]
    shares = [np.mean([place in each for each in sets]) for place in table["locality"]]
    assert [*table["backbones_share"]] == pytest.approx(shares)


def test_what_is_too_costly_is_left_out_and_said(run, monkeypatch):
    monkeypatch.setattr(uncertainty, "COST_PER_PATH_AND_EDGE", 1)
    run.set(doubt={})
    said = run("doubt", "--window", 3)
    assert "No parameters were drawn" in said
    assert "too costly: 7 of 8" in said
    assert read_table(run.layout.doubt)[["draws_share", "backbones_share"]].isna().all(axis=None)

    run.set(doubt={"draws": 2, "backbones": "all"})
    assert "too costly" not in run("doubt", "--window", 3)
    assert read_table(run.layout.doubt).notna().all(axis=None)


def test_a_costly_cascade_still_gets_the_fewest_draws(run, monkeypatch):
    monkeypatch.setattr(uncertainty, "COST_PER_CALL", 20)
    run.set(doubt={"backbones": "none"})
    run("doubt", "--window", 3)
    assert read_json(run.layout.doubt_summary)["draws"] == 10
    assert len(read_table(run.layout.backbones)) == 1


def test_a_sampled_cascade_is_labelled_in_the_list(run):
    run.set(network={"edges_per_locality": 5, "cascade_sources": 8})
    run("network", "--window", 3)
    assert "The cascade was sampled" in run("priority", "--window", 3)
    table = read_table(run.layout.priority_table)
    assert table["ranked_by"][0] == "sampled betweenness"
    assert table["warnings"].str.contains("was sampled").all()
