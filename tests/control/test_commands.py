import networkx as nx
import pandas as pd
import pytest

from epiweave.control.impact import forecaster_for
from epiweave.network.cascade.connectivity import in_priority_set
from epiweave.store.files import read_json, read_table
from epiweave.store.panel import read_panel
from epiweave.study.control import STRATEGIES

LATEST_STEPS = ("last-fit", "graphml", "doubt", "strategies", "budget", "priority")


def results_of(layout):
    paths = [*layout.root.glob("control/*.*"), *layout.root.glob("network/*")]
    paths += [layout.priority_table, layout.topology_last_fit]
    return {path.name: path.read_bytes() for path in paths}


def test_results_say_simulated_and_repeat_byte_for_byte(run):
    first = results_of(run.layout)
    assert all(b",data\n" in text or b"SIMULATED" in text for text in first.values())
    for step in LATEST_STEPS:
        run(step, "--window", 3)
    assert results_of(run.layout) == first


def test_change_since_the_last_window(finished):
    table = read_table(finished.layout.priority_table).set_index("locality")
    before = read_table(finished.layout.window(2).ranking).set_index("locality")
    was = set(before.index[in_priority_set(before["connectivity_loss"].to_numpy())])
    now = set(table.index[table["priority"]])
    groups = {status: set(rows) for status, rows in table.groupby("status").groups.items()}
    assert groups == {"entered": now - was, "stayed": now & was, "left": was - now}
    assert (table["rank"] + table["rank_change"]).to_dict() == before["rank"].to_dict()
    assert table["previous_rank"].to_dict() == before["rank"].to_dict()
    assert table["warnings"].str.contains("no steady state yet").all()


def test_the_tables_agree_on_every_strategys_ranks(finished):
    table = read_table(finished.layout.priority_table).rename(columns={"rank": "rank_cascade"})
    history = read_table(finished.layout.strategies).set_index(["window", "locality"])
    for strategy in STRATEGIES:
        ranks = table[f"rank_{strategy}"].tolist()
        assert sorted(ranks) == list(range(1, 41))
        assert ranks == history.loc[3].loc[table["locality"], strategy].tolist()
    assert history.loc[2].isna().any().pipe(lambda blank: [*blank.index[blank]]) == ["impact"]


def test_an_earlier_windows_impact_is_on_request_and_sees_nothing_later(run):
    run.set(doubt={"impact": "all"})
    run("strategies", "--window", 3)
    looking_back = read_table(run.layout.impact).query("window == 2")["impact"].tolist()
    run.set(end="2020-11-19")
    run.through(2)
    assert read_table(run.layout.impact)["impact"].tolist() == looking_back


def test_an_earlier_windows_list_borrows_no_doubt_from_the_latest(run):
    run("priority", "--window", 1)
    table = read_table(run.layout.priority_table)
    assert table[["draws_share", "rank_impact", "previous_rank", "status"]].isna().all(axis=None)


def test_the_last_fit_through_time_ends_on_the_latest_windows_network(finished):
    own, last = map(read_table, (finished.layout.topology, finished.layout.topology_last_fit))
    pd.testing.assert_series_equal(own.iloc[-1].drop("switched"), last.iloc[-1])
    assert own["last_day"].equals(last["last_day"])
    assert last["alpha"].nunique() == 3
    assert own["alpha"][0] != last["alpha"][0]


def test_graphml_holds_the_backbone_and_the_ranks(finished):
    graph, files = nx.read_graphml(finished.layout.graphml), finished.layout.window(3)
    edges = read_table(files.edges).set_index(["source", "target"])["weight"]
    assert nx.get_edge_attributes(graph, "weight") == pytest.approx(edges.to_dict())
    for path, column in (files.ranking, "rank"), (files.communities, "community"):
        expected = read_table(path).set_index("locality")[column].to_dict()
        assert nx.get_node_attributes(graph, column) == expected


def test_the_default_budget_is_the_priority_set(finished):
    layout = finished.layout
    table, summary = read_table(layout.budget_table), read_json(layout.budget_summary)
    chosen = read_table(layout.priority_table).query("priority")
    assert table["locality"].tolist() == chosen["locality"].tolist()
    assert summary["people"] == chosen["population"].sum()
    assert 0 < summary["lower"] < summary["averted"] < summary["upper"]
    assert "80% of the transmission" in summary["assumptions"][0]
    for _, rows in read_table(layout.averted).groupby("strategy"):
        assert rows["averted"].is_monotonic_increasing


def test_impact_is_ranked_with_each_localitys_own_rates(finished):
    forecaster = forecaster_for(read_panel(finished.layout), finished.study)
    assert forecaster.fit.design.settings.intercepts == "locality"


def test_a_what_if_matches_the_grid_and_leaves_the_results_alone(run, tmp_path):
    before = results_of(run.layout)
    said = run("budget", "--localities", 4, "--strategy", "degree", "--output", tmp_path)
    assert "SIMULATED: Restricting 4 localities" in said
    assert results_of(run.layout) == before
    row = read_table(run.layout.averted).query("strategy == 'degree' and localities == 4")
    summary, keys = read_json(tmp_path / "budget.json"), ["people", "averted", "lower", "upper"]
    assert [summary[key] for key in keys] == pytest.approx(row[keys].to_numpy()[0])


def test_a_perfect_vaccine_for_all_averts_every_case(run):
    vaccination = {"uptake": 1, "efficacy": 1, "delay_days": 0}
    run.set(budget={"doses": 10**7, "vaccination": vaccination, "draws": 2})
    run("budget")
    summary = read_json(run.layout.budget_summary)
    assert (summary["spent"], summary["share_averted"]) == (6_825_442, pytest.approx(1))


def test_a_list_says_how_much_of_its_last_locality_is_covered(finished, tmp_path):
    said = finished("budget", "--people", 99_999, "--measure", "neutral", "--output", tmp_path)
    last = read_table(tmp_path / "budget.csv").iloc[-1]
    assert last["share_covered"] < 1
    row = next(line for line in said.splitlines() if last["locality"] in line.split())
    assert row.endswith(f"{last['share_covered']:.0%}")


def test_a_budget_too_small_for_any_locality_says_so(finished):
    assert "too large for the budget" in finished("budget", "--people", 1)


def test_a_measure_gets_the_whole_horizon_after_its_delay(run):
    run.set(budget={"people": 10**6, "restriction": {"delay_days": 20}, "draws": 2})
    assert "expected in 40 days" in run("budget")
    assert read_json(run.layout.budget_summary)["lower"] > 0
    assert "A campaign among" in run("budget", "--doses", 5000, "--strategy", "impact")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--people", 5, "--doses", 5], "Keep one"),
        (["--localities", 0], "key 'localities'"),
        (["--include", "Nowhere"], "no locality has the id or name 'Nowhere'"),
        (["--window", 4], "The latest is 3"),
    ],
)
def test_a_bad_budget_is_refused(finished, options, message):
    assert message in finished("budget", *options, status=1)


@pytest.mark.parametrize(
    "changes",
    [
        {"network": {"min_weight": 1000}},
        {"network": {"edges_per_locality": 2, "communities": "leiden", "rewirings": 1}},
    ],
)
def test_other_networks_run_to_a_list(run, changes):
    run.set(end="2020-11-19", **changes)
    run.through(2)
    chosen = read_table(run.layout.priority_table)["priority"].sum()
    assert len(read_table(run.layout.budget_table)) == chosen
    assert (chosen == 0) == (run.study.network.min_weight == 1000)


def test_a_sliding_fit_is_not_followed_to_days_that_it_never_saw(run):
    run.set(end="2020-11-19", windows={"days": 40, "sliding": 30})
    run.through(2)
    assert read_table(run.layout.topology_last_fit)["alpha"].notna().tolist() == [False, True]


def test_too_few_cases_give_empty_tables_and_the_reason(run):
    run.set(end="2020-09-03")
    run.through(1)
    layout = run.layout
    for path in (layout.doubt, layout.impact, layout.strategies, layout.loss_curves):
        assert read_table(path).empty
    summary = read_json(layout.budget_summary)
    assert (summary["localities"], summary["averted"]) == (0, 0)
    assert "'cascade' has no ranking" in summary["warnings"][0]
    assert "Restricting 2 localities" in run(
        "budget", "--strategy", "population", "--localities", 2
    )
