"""The list, its chances, its reach, the arrivals and the forecast agree with each other."""

import numpy as np
import pandas as pd
import pytest
from small_study import make_counts, make_places

import epiweave
from epiweave.control.budget import allocate, costs_of
from epiweave.control.projection import Projection
from epiweave.control.recommendation import where_next
from epiweave.core.panel import Panel
from epiweave.evaluate.track_record import reach
from epiweave.forecast import fit_ensemble, fit_forecaster
from epiweave.study import Study
from epiweave.study.control import BudgetSettings

STUDY = Study.model_construct(name="")


@pytest.fixture(scope="module")
def places():
    return make_places(30, np.random.default_rng(3))


@pytest.fixture(scope="module")
def cases(places):
    return make_counts(places, 90, np.random.default_rng(3))


def test_a_locality_that_the_budget_cannot_afford_has_no_chance(cases, places):
    largest = places.loc[places["population"].idxmax()]
    cases = cases.assign(**{largest["locality"]: cases.sum(axis=1)})
    table = epiweave.recommend(
        cases, places, people=int(largest["population"]) - 1, measure="vaccination"
    )
    row = table.set_index("locality").loc[largest["locality"]]
    assert row["rank"] <= 3 and row["chance"] == 0 and not row["chosen"]
    assert table["chance"] @ table["population"] < largest["population"]


def test_the_last_few_people_are_not_spent_far_down_the_list():
    ids = list("abcde")
    places = pd.DataFrame({"locality": ids, "name": ids, "population": [970, 500, 500, 500, 20]})
    assert allocate(np.arange(5), places, BudgetSettings(people=1000)).chosen.tolist() == [0]
    assert allocate(np.arange(5), places, BudgetSettings(people=1100)).chosen.tolist() == [0, 4]


@pytest.mark.parametrize("unit", ["localities", "people", "doses"])
@pytest.mark.parametrize("seed", range(5))
def test_reach_is_what_the_list_of_that_budget_holds(places, unit, seed):
    rng = np.random.default_rng(seed)
    order, cases = rng.permutation(30), rng.poisson(9, 30).astype(float)
    costs = costs_of(places["population"].to_numpy(float), BudgetSettings(**{unit: 1}))
    amount = int(rng.uniform(0.05, 0.6) * costs.sum())
    treated = allocate(order, places, BudgetSettings(**{unit: amount})).treated
    held = reach(order, costs, cases, (amount / costs.sum(),), in_part=unit != "people")
    assert held == pytest.approx(treated @ cases / cases.sum())


def test_the_order_of_the_localities_rows_changes_nothing(cases, places):
    alike = places.assign(population=places["population"].round(-4) + 5000)
    sparse = cases // 3
    first, second = (
        epiweave.recommend(sparse, each, people=60_000)
        for each in (alike, alike.sample(frac=1, random_state=0))
    )
    pd.testing.assert_frame_equal(first, second)


@pytest.mark.parametrize("seed", range(3))
def test_no_chance_of_a_case_exceeds_the_cases_expected(seed):
    rng = np.random.default_rng(seed)
    places = make_places(80, rng)
    counts = rng.poisson(rng.lognormal(-2, 2.5, 80), (60, 80)).astype(float)
    counts[-1] //= 4
    panel = Panel(pd.date_range("2021-01-04", periods=60, freq="7D"), counts, places)
    projection = Projection(fit_ensemble(panel, STUDY.forecast), STUDY)
    chances = where_next(projection).set_index("locality")["probability"]
    expected = pd.Series(projection.forecaster.expected(3).sum(axis=0), panel.ids)
    assert len(chances) > 20
    assert (chances <= 1 - np.exp(-expected[chances.index]) + 1e-6).all()


def test_no_forecast_has_more_cases_than_people(places):
    places = places[:6].assign(population=3000)
    counts = np.outer(2 ** (np.arange(30) / 2) / 100, np.ones(6)).round()
    panel = Panel(pd.date_range("2021-01-04", periods=30), counts, places)
    for fit in fit_ensemble, fit_forecaster:
        forecaster = fit(panel, STUDY.forecast)
        assert sum(forecaster.futures(40, 200, np.random.default_rng(0))).max() == 3000
        assert forecaster.expected(40).sum(axis=0).max() < 3000.01
    table = epiweave.recommend(
        pd.DataFrame(counts, panel.dates, panel.ids), places, options={"cumulative": False}
    )
    assert (table["upper"] <= 3000).all()


@pytest.mark.parametrize(
    ("budget", "is_told"),
    [
        ({"localities": 4}, True),
        ({"people": 50_000}, True),
        ({"localities": 4, "measure": "restriction"}, False),
        ({"doses": 9000}, False),
    ],
)
def test_a_measure_that_only_the_unit_chose_is_told(cases, places, budget, is_told):
    summary = epiweave.recommend(cases[:30], places, budget=budget).attrs["summary"]
    assert any("budget.measure" in warning for warning in summary["warnings"]) == is_told
    assert summary["measure"] == ("vaccination" if "doses" in budget else "restriction")
