import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from epiweave.control.budget import allocate, list_allocation, order_by_return
from epiweave.core.errors import InputError
from epiweave.study.control import BudgetSettings

PLACES = pd.DataFrame(
    {
        "locality": ["01", "02", "03", "04", "05"],
        "name": ["Ash", "Beech", "Twin", "Twin", "Elm"],
        "population": [100, 1000, 50, 30, 10],
    }
)
ORDER = np.arange(5)


def listed(default_size=2, **settings):
    settings = BudgetSettings(**settings)
    allocation = allocate(ORDER, PLACES, settings, default_size)
    return list_allocation(allocation, ORDER, PLACES, settings), allocation


@pytest.mark.parametrize(
    ("settings", "ids"),
    [
        ({}, ["01", "02"]),
        ({"localities": 3}, ["01", "02", "03"]),
        ({"localities": 99}, ["01", "02", "03", "04", "05"]),
        ({"localities": 3, "include": ["Elm", "05"], "exclude": ["01"]}, ["05", "02", "03"]),
        ({"include": ["05", "04", "03"]}, ["05", "04", "03"]),
        ({"people": 165}, ["01", "03", "05"]),
        ({"people": 9}, []),
        ({"doses": 71}, ["01", "02"]),
    ],
)
def test_the_list_for_a_budget(settings, ids):
    assert listed(**settings)[0]["locality"].tolist() == ids


def test_those_too_large_for_what_is_left_are_named():
    assert listed(people=165)[1].passed_over.tolist() == [1, 3]


def test_the_last_doses_go_to_part_of_a_locality_in_whole_courses():
    table, _ = listed(doses=601, vaccination={"uptake": 0.5, "doses_per_person": 2})
    assert table["doses"].tolist() == [100, 500]
    assert table["share_covered"].tolist() == [1, 0.5]
    assert table["cumulative_people"].tolist() == [100, 600]


def test_vaccinating_whole_localities_counts_their_doses():
    table, _ = listed(localities=2, measure="vaccination", include=["Elm"])
    assert table[["rank", "forced", "doses"]].to_numpy().tolist() == [[5, True, 7], [1, False, 70]]
    assert listed()[0]["doses"].isna().all()


@pytest.mark.parametrize("unit", ["localities", "people", "doses"])
@pytest.mark.parametrize("seed", range(10))
def test_a_budget_is_never_overspent_and_little_is_left_if_more_would_fit(unit, seed):
    rng = np.random.default_rng(seed)
    population, ids = np.ceil(rng.lognormal(4, 2, 40)), [f"{n:02d}" for n in range(40)]
    places = pd.DataFrame({"locality": ids, "name": ids, "population": population})
    costs = {"localities": np.ones(40), "people": population, "doses": 2 * population}[unit]
    amount = int(rng.uniform(0.05, 0.9) * costs.sum())
    vaccination = {"uptake": 1, "doses_per_person": 2}
    settings = BudgetSettings(**{unit: amount}, exclude=["07"], vaccination=vaccination)
    treated = allocate(rng.permutation(40), places, settings).treated
    left = amount - treated @ costs
    assert treated[7] == 0
    smallest = np.delete(np.where(treated < 1, costs, np.inf), 7).min()
    assert -1e-6 < left < max(smallest, 0.05 * amount)


def test_impact_is_for_each_unit_of_the_budget():
    averted_each, people = np.array([10.0, 20, 1, 1, 2]), PLACES["population"].to_numpy(float)
    assert order_by_return(averted_each, people, BudgetSettings(localities=1)).tolist() == [
        1,
        0,
        4,
        2,
        3,
    ]
    assert order_by_return(averted_each, people, BudgetSettings(people=1)).tolist() == [
        4,
        0,
        3,
        1,
        2,
    ]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"include": ["Beach"]}, "budget.include: no locality .* Did you mean 'Beech'"),
        ({"exclude": [1]}, "budget.exclude: .* leading zeros"),
        ({"include": ["Twin"]}, "Give the id of one: 03, 04"),
        ({"include": ["Ash"], "exclude": ["01"]}, "'01' is in both"),
        ({"include": ["01", "02"], "localities": 1}, "take 2 localities, and the budget is 1"),
        ({"include": ["02"], "people": 999}, "take 1,000 people"),
        ({"include": ["01", "02"], "doses": 70}, "take 770 doses"),
    ],
)
def test_a_list_that_cannot_be_made_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        listed(**settings)


@pytest.mark.parametrize(
    "settings", [{"people": 5, "doses": 5}, {"doses": 5, "measure": "restriction"}, {"people": 0}]
)
def test_a_budget_that_makes_no_sense_is_refused(settings):
    with pytest.raises(ValidationError):
        BudgetSettings(**settings)
