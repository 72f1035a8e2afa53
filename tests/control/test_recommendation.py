from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from small_study import make_counts, make_places

import epiweave
from epiweave.control import arrivals
from epiweave.control.projection import Hindcast, Projection
from epiweave.control.recommendation import for_recommending
from epiweave.core.panel import Panel
from epiweave.evaluate.track_record import at_a_tenth, reach, score_lists
from epiweave.forecast import fit_ensemble
from epiweave.study import Study
from epiweave.study.forecast import RtSettings

STUDY = Study.model_construct(name="")
DESIGNED = ["rank", "locality", "name", "population", "chosen", "expected_cases", "lower", "upper"]


@pytest.fixture(scope="module")
def places():
    return make_places(30, np.random.default_rng(3))


@pytest.fixture(scope="module")
def cases(places):
    """Locality 007 has ten times its due."""
    counts = make_counts(places, 45, np.random.default_rng(3))
    return counts.assign(**{"007": 10 * counts["007"]})


def codes(table):
    return [notice["code"] for notice in table.attrs["summary"]["notices"]]


def test_by_default_a_tenth_of_the_people_are_vaccinated_where_the_cases_are(cases, places):
    table = epiweave.recommend(cases, places)
    assert list(table)[:10] == [*DESIGNED, "averted", "reason"]
    assert table["locality"][0] == "007" and table["chance"][0] > 0.9
    assert table["share_covered"] @ table["population"] == pytest.approx(
        places["population"].sum() / 10, rel=1e-3
    )
    assert table["chosen"].is_monotonic_decreasing
    assert (table["averted"] / table["population"]).round(4).is_monotonic_decreasing
    assert table["expected_cases"].between(table["lower"], table["upper"]).all()
    assert f"{cases['007'][-7:].sum():,} cases in the last week" in table["reason"][0]


def test_budgets_and_forced_localities_apply(cases, places):
    budget = {"localities": 3, "include": ["Town 20"], "exclude": ["007"]}
    table = epiweave.recommend(cases, places, budget=budget)
    assert table["locality"].iloc[[0, -1]].tolist() == ["020", "007"]
    assert table["chance"].iloc[[0, -1]].tolist() == [1, 0]
    assert table["chosen"].sum() == table["chance"].sum().round() == 3
    assert table["averted"][1:-1].is_monotonic_decreasing
    assert "may avert" in table.attrs["summary"]["finding"]
    with pytest.raises(epiweave.InputError, match="Keep one"):
        epiweave.recommend(cases, places, doses=5, people=5)


def test_slow_generations_leave_less_onward_spread(cases, places):
    panel = Panel(cases.index, cases.to_numpy(float), places)
    study, forecaster = for_recommending(STUDY, panel), fit_ensemble(panel, STUDY.forecast)
    slow = study.model_copy(update={"rt": RtSettings(generation_time="zika")})
    assert (
        Projection(forecaster, slow).averted_each.sum()
        < 0.9 * Projection(forecaster, study).averted_each.sum()
    )


def test_the_default_budget_grows_to_hold_those_forced_in(cases, places):
    table = epiweave.recommend(cases, places, include=list(places["locality"][:15]))
    assert table["share_covered"].tolist() == [1] * 15 + [0] * 15


def test_an_empty_locality_and_a_week_without_reports_leave_the_outlook_sound(cases, places):
    usual = epiweave.recommend(cases, places)["expected_cases"].sum()
    empty = places.assign(population=places["population"].mask(places["locality"] == "011", 0))
    silent = cases.astype(float).where(pd.Series(np.arange(45) < 36, cases.index), axis="index")
    for frames in (cases.assign(**{"011": 0}), empty), (silent, places):
        total = epiweave.recommend(*frames)["expected_cases"].to_numpy().sum()
        assert total == pytest.approx(usual, rel=0.5)


def test_one_case_in_a_hamlet_does_not_outrank_an_outbreak(cases, places):
    small = places.assign(population=places["population"].mask(places["locality"] == "011", 20))
    cases = cases.assign(**{"011": (np.arange(45) == 42).astype(int)})
    table = epiweave.recommend(cases, small).set_index("locality")
    assert table.loc["011", "expected_cases"] < 20 / 7
    assert table.loc["007", "chosen"]


@pytest.mark.parametrize("days", [1, 3, 10])
def test_it_works_from_the_first_case(cases, places, days):
    first = 0 * cases[:days]
    first.iloc[-1, 4] = 1
    table = epiweave.recommend(first, places, start=first.index[0].date())
    assert table["locality"][0] == "004"
    assert codes(table) == ["short_past"]


def test_with_no_recent_case_nobody_is_chosen(cases, places):
    table = epiweave.recommend(cases.mul(np.arange(45) < 20, axis="index"), places)
    assert not table["chosen"].any() and not table["chance"].any()
    assert codes(table) == ["no_recent_cases"]


def test_a_list_that_is_forced_away_from_the_cases_says_so(cases, places):
    quiet = cases.assign(**{"020": 0})
    table = epiweave.recommend(quiet, places, budget={"localities": 1, "include": ["020"]})
    assert "poor_aim" in codes(table)


def test_reach_counts_the_last_locality_in_part():
    costs, cases = np.array([10.0, 40, 50]), np.array([2.0, 6, 2])
    assert reach(np.array([1, 0, 2]), costs, cases, (0.1, 0.45, 1)) == pytest.approx([0.15, 0.7, 1])


def long_panel(places):
    """Ten windows, in which the same localities stay hot."""
    rng = np.random.default_rng(0)
    counts = rng.poisson(places["population"] * rng.lognormal(-7, 1, 30), (200, 30))
    return Panel(pd.date_range("2021-01-01", periods=200), counts.astype(float), places)


def test_a_rule_that_does_clearly_better_is_followed_from_then_on(places):
    panel, rng = long_panel(places), np.random.default_rng(1)
    blind = [Hindcast(stop, rng.random(30), np.zeros(30)) for stop in range(20, 200, 20)]
    record = at_a_tenth(score_lists(panel, blind, STUDY), "people")
    assert record["recommended"].tolist() == [*record["forecast"][:6], *record["incidence"][6:]]
    assert (record.max(axis=1) <= record["hindsight"] + 1e-12).all()
    seeing = [replace(each, averted_each=panel.counts.sum(axis=0)) for each in blind]
    record = at_a_tenth(score_lists(panel, seeing, STUDY), "people")
    assert record["recommended"].equals(record["forecast"])


def test_a_replay_is_the_list_of_its_day(cases, places):
    then, now = (epiweave.recommend(cases[:days], places) for days in (40, 45))
    assert now.sort_values("previous_rank")["locality"].tolist() == then["locality"].tolist()


def test_arrivals_learn_a_known_law():
    rng = np.random.default_rng(2)
    places = make_places(150, rng)
    rates = 0.03 * places["population"].to_numpy() / places["population"].mean()
    dates = pd.date_range("2021-01-04", periods=120, freq="7D")
    panel = Panel(dates, rng.poisson(rates, (120, 150)).astype(float), places)
    chances = fit_ensemble(panel, STUDY.forecast).arrivals()
    free = panel.counts[-4:].sum(axis=0) == 0
    assert (np.isnan(chances) == ~free).all()
    assert chances[free] == pytest.approx(1 - np.exp(-3 * rates[free]), abs=0.08)

    scores, arrived = rng.integers(0, 9, 50).astype(float), rng.random(50) < 0.4
    wins = stats.mannwhitneyu(scores[arrived], scores[~arrived]).statistic
    assert arrivals.area_under_curve(scores, arrived) == wins / arrived.sum() / (~arrived).sum()


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("end", "first"), [(None, {"Montserrado", "Forecariah"}), ("2014-02-17", {"Gueckedou"})]
)
def test_ebola(real_data, end, first):
    """At its end, the last two localities with cases are nearly level."""
    folder = real_data / "data" / "west_africa_ebola"
    frames = (pd.read_csv(folder / name) for name in ("cases.csv.gz", "localities.csv"))
    assert set(epiweave.recommend(*frames, end=end)["name"][: len(first)]) == first
