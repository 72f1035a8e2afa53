from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from scipy import stats
from small_study import make_places

from epiweave.cli import main
from epiweave.control.impact import Intervention
from epiweave.core.panel import Panel
from epiweave.evaluate.simulation_study import score_strategies
from epiweave.evaluate.simulation_study.rounds import cases_by_day, compare_with_truth
from epiweave.simulation import invent_world
from epiweave.simulation.interventions import restrict
from epiweave.simulation.world import commuting_world
from epiweave.store.files import read_table
from epiweave.store.simulation import read_outline, read_schedule
from epiweave.study.simulation_study import load_simulation_study

SETTINGS = Path(__file__).parents[2] / "config" / "fair_test.yaml"


@pytest.fixture(scope="module")
def small():
    """The project's own settings, cut down to two rounds of 30 localities."""
    settings = load_simulation_study(SETTINGS).model_dump(mode="json")
    settings["study"]["simulation"]["localities"] = 30
    few = {"couplings": {"some": 0.4}, "seeds": [7, 8], "dates": ["2020-09-07"], "shares": [0.1]}
    return settings | few


@pytest.fixture(scope="module")
def epidemic():
    study = load_simulation_study(SETTINGS).study
    generator = study.simulation.model_copy(update={"localities": 30, "coupling": 0.4})
    outline, schedule = read_outline(generator.outline), read_schedule(generator.schedule)
    return invent_world(generator, outline, schedule, study.start, 7).epidemic


def fair_test(settings, folder):
    (folder / "settings.yaml").write_text(yaml.safe_dump(settings))
    words = ["fair-test", str(folder / "settings.yaml"), "--output", str(folder)]
    return CliRunner().invoke(main, words, catch_exceptions=False)


def test_a_score_is_what_the_generator_gives_by_hand(small, epidemic, tmp_path):
    result = fair_test(small, tmp_path)
    assert "| recent_cases |" in result.output
    assert (tmp_path / "tables.md").read_text(encoding="utf-8").startswith("SIMULATED: 2 rounds")
    rounds = read_table(tmp_path / "rounds.csv")
    assert len(rounds) == 2 * 2 * 2 * 2 * 10
    assert (rounds.query("unit == 'people'")["share_of_people"] <= 0.1).all()

    counts, state = epidemic.run(200)
    hottest, susceptible = np.argsort(-counts[-20:].sum(axis=0))[:3], state.susceptible.copy()
    susceptible[hottest] = np.rint(susceptible[hottest] * (1 - 0.7 * 0.7))
    usual = epidemic.run(220)[0][200:].sum()
    left = epidemic.run(20, replace(state, susceptible=susceptible))[0].sum()
    row = rounds.query("days == 20").set_index(["seed", "measure", "unit", "strategy"]).sort_index()
    row = row.loc[(7, "vaccination", "localities", "recent_cases")]
    assert (row["cases"], row["averted"]) == (usual, usual - left)


def test_a_country_of_commuters_meets_as_they_travel():
    places = make_places(3, np.random.default_rng(0)).assign(population=[1000, 500, 200])
    links = pd.DataFrame({"source": ["000", "001"], "target": ["001", "000"], "weight": [30, 20]})
    study = load_simulation_study(SETTINGS).study
    country = Panel(pd.DatetimeIndex([]), np.empty((0, 3)), places, links=links)
    world = commuting_world(country, study.simulation, pd.Series(), study.start, 1)
    expected = [[0.95, 0.1, 0], [0.05, 0.9, 0], [0, 0, 1]]
    assert world.epidemic.contacts.toarray() == pytest.approx(np.array(expected))


def test_doing_nothing_averts_exactly_nothing(epidemic):
    _, state = epidemic.run(200)
    usual = epidemic.run(20, state)[0].sum()
    assert cases_by_day(epidemic, state, Intervention(1, 1, 1), np.zeros(30), 20)[-1] == usual
    assert cases_by_day(epidemic, state, Intervention(links_cut=1), np.ones(30), 20)[-1] < usual


def test_a_restriction_cuts_both_directions_and_spares_the_rest(epidemic):
    first = (np.arange(30) == 0).astype(float)
    expected = epidemic.contacts.toarray()
    expected[0, 1:] *= 0.2
    expected[1:, 0] *= 0.2
    expected[0, 0] *= 0.5
    assert restrict(epidemic, 0.8 * first, 0.5 * first).contacts.toarray() == pytest.approx(
        expected
    )


def test_intervals_are_scipys_over_the_seeds_and_leads_are_paired():
    keys = {"seed": range(6), "date": "ab", "strategy": ["cascade", "degree"]}
    rows = pd.MultiIndex.from_product(map(list, keys.values()), names=list(keys)).to_frame(False)
    averted = np.random.default_rng(0).integers(0, 50, (6, 2, 2))
    same = dict.fromkeys(["coupling", "measure", "unit", "budget", "share_of_localities"], 1)
    rows = rows.assign(**same, share_of_people=1, cases=100, averted=averted.ravel())
    score = score_strategies(rows).iloc[1]
    cascade, degree = averted.mean(axis=1).T / 100
    alone, paired = stats.ttest_1samp(degree, 0), stats.ttest_rel(degree, cascade)
    for name, test in ("share_averted", alone), ("lead", paired):
        ends = score[f"{name}_lower"], score[f"{name}_upper"]
        assert ends == pytest.approx(tuple(test.confidence_interval()))


def test_the_truth_recovers_itself_and_noise_does_not(epidemic):
    truth = epidemic.contacts.toarray() * (1 - np.eye(30))
    scores = compare_with_truth(truth, truth, np.count_nonzero(truth))
    assert scores.pop("chance_precision") == np.count_nonzero(truth) / (30 * 29)
    assert [*scores.values()] == pytest.approx([1] * 5)
    noise = np.random.default_rng(0).random((30, 30)) * (1 - np.eye(30))
    linked, unlinked = noise[truth > 0], noise[(truth == 0) & (noise > 0)]
    auc = stats.mannwhitneyu(linked, unlinked).statistic / linked.size / unlinked.size
    assert compare_with_truth(noise, truth, 9)["auc"] == pytest.approx(auc)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seeds": [1]}, "key 'seeds'"),
        ({"seeds": [1, 1]}, "has a value twice"),
        ({"dates": ["2019-01-01"]}, "before the study's start"),
        ({"dates": ["2020-02-23"]}, "Seed 7 on 2020-02-23"),
        ({"seed": 3}, "Did you mean 'seeds'"),
    ],
)
def test_bad_settings_are_named(small, tmp_path, changes, message):
    result = fair_test(small | changes, tmp_path)
    assert (result.exit_code, message in result.output) == (1, True)
