"""Site costs, least lots, reserves and regions' limits: kept, and near the optimum."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from epiweave.control.budget import allocate, coverage, ranking_costs
from epiweave.control.feasibility import refuse_impossible, refuse_unmet_floors
from epiweave.control.limits import _Purse, spend_within
from epiweave.core.errors import InputError
from epiweave.core.panel import Panel
from epiweave.study.control import BudgetSettings

PLACES = pd.DataFrame(
    {
        "locality": list("abcde"),
        "name": list("ABCDE"),
        "population": [1000, 2000, 3000, 4000, 500],
        "region": ["N", "N", "S", "S", "S"],
    }
)
ALL = {"uptake": 1}


def doses_of(places=PLACES, **keys):
    return allocate(
        np.arange(5), places, BudgetSettings(**{"vaccination": ALL} | keys)
    ).spent.tolist()


@pytest.mark.parametrize(
    ("keys", "due"),
    [
        ({"doses": 4000, "site_cost": 100}, [1000, 2000, 700, 0, 0]),
        ({"doses": 4000, "site_cost": 100, "rounds": 2}, [2000, 1600, 0, 0, 0]),
        ({"doses": 3100, "least_lot": 800}, [1000, 2000, 0, 0, 0]),
        ({"doses": 4000, "reserve": 0.5}, [1000, 1000, 0, 0, 0]),
        ({"doses": 4000, "vaccination": ALL | {"wastage": 0.2}}, [1250, 2500, 250, 0, 0]),
        ({"doses": 3000, "regions": {"S": {"min": 1200}}}, [1000, 800, 1200, 0, 0]),
        ({"doses": 5000, "regions": {"N": {"max": 1500}}}, [1000, 500, 3000, 500, 0]),
        ({"people": 4500, "regions": {"S": {"min": 100}}}, [1000, 0, 3000, 0, 500]),
        ({"localities": 2, "regions": {"N": {"max": 1}}}, [1, 0, 1, 0, 0]),
        ({"people": 3500, "measure": "neutral"}, [1000, 2000, 500, 0, 0]),
    ],
)
def test_each_limit_by_hand(keys, due):
    assert doses_of(**keys) == due


def test_a_place_just_vaccinated_is_not_chosen_again_and_one_half_done_takes_half():
    places = PLACES.assign(reached=[850, 1000, 0, 0, 0])
    assert doses_of(places, doses=2000) == [0, 1000, 1000, 0, 0]
    assert doses_of(places, doses=2000, include=["a"]) == [1000, 1000, 0, 0, 0]


def random_plan(seed, size=60):
    rng = np.random.default_rng(seed)
    people = rng.lognormal(10, 1, size).astype(int) + 1
    ids = [f"p{number}" for number in range(size)]
    regions = rng.choice(list("NSEW"), size)
    places = pd.DataFrame({"locality": ids, "name": ids, "population": people, "region": regions})
    doses = int(people.sum() * rng.uniform(0.08, 0.3))
    limits = {
        "N": {"min": int(doses * rng.uniform(0, 0.2))},
        "S": {"max": int(doses * rng.uniform(0.1, 0.4))},
    }
    limits["E"] = {"min": doses // 20, "max": doses // 3}
    keys = {"site_cost": rng.choice([0, 2000, 10_000]), "least_lot": rng.choice([0, 3000, 8000])}
    settings = BudgetSettings(
        doses=doses, reserve=rng.choice([0, 0.1]), regions=limits, vaccination=ALL, **keys
    )
    return places, settings, people * rng.lognormal(-6, 0.7, size)


def optimum(places, settings, cases):
    """Over each locality's doses, and whether it is opened."""
    needs, size = places["population"].to_numpy(float), len(places)
    rules = [
        LinearConstraint(
            np.r_[np.ones(size), np.full(size, settings.site_cost)],
            ub=settings.doses * (1 - settings.reserve),
        ),
        LinearConstraint(np.hstack([np.eye(size), -np.diag(needs)]), ub=0),
        LinearConstraint(
            np.hstack([np.eye(size), -np.diag(np.minimum(needs, settings.least_lot))]), lb=0
        ),
    ]
    for name, own in settings.regions.items():
        members = np.r_[places["region"] == name, np.zeros(size)]
        rules.append(LinearConstraint(members, own.min, own.max or np.inf))
    gains, kinds = np.r_[cases / needs, np.zeros(size)], np.repeat([0, 1], size)
    return -milp(
        -gains, constraints=rules, integrality=kinds, bounds=Bounds(0, np.r_[needs, np.ones(size)])
    ).fun


def test_random_plans_keep_every_limit_and_come_near_the_optimum():
    gaps = []
    for seed in range(40):
        places, settings, cases = random_plan(seed)
        order = np.argsort(-cases / ranking_costs(places, settings))
        allocation = allocate(order, places, settings)
        doses = pd.Series(coverage(allocation.treated, places["population"], settings)["doses"])
        taken = doses.sum() + settings.site_cost * (doses > 0).sum()
        assert taken <= settings.doses * (1 - settings.reserve)
        assert ((doses == 0) | (doses >= places["population"].clip(upper=settings.least_lot))).all()
        for name, own in settings.regions.items():
            assert own.min <= doses[places["region"] == name].sum() <= (own.max or np.inf)
        gaps.append(1 - allocation.treated @ cases / optimum(places, settings, cases))
    assert min(gaps) > -1e-3 and np.mean(gaps) < 0.01 and max(gaps) < 0.04


@pytest.mark.parametrize("unit", ["doses", "people"])
def test_without_lots_or_regions_the_loop_and_the_sums_agree(unit):
    for seed in range(30):
        places, settings, _ = random_plan(seed)
        keys = {unit: settings.doses, "site_cost": settings.site_cost}
        plain = BudgetSettings(**keys, vaccination={"doses_per_person": 1 + seed % 3})
        limits = allocate(np.arange(len(places)), places, plain).limits
        assert _Purse(limits).spend(0).tolist() == spend_within(limits).tolist()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"regions": {"Nn": {"min": 1}}}, "no locality is in 'Nn'. Did you mean 'N'"),
        ({"regions": {"N": {"min": 3500}}}, r"regions.N.min is 3,500 doses, but .* can take 3,000"),
        (
            {"regions": {"N": {"max": 500}}, "include": ["a"]},
            r"N.max is 500 .*budget.include take 1,000",
        ),
        (
            {"regions": {"N": {"min": 1800}, "S": {"min": 1800}}, "reserve": 0.1, "site_cost": 50},
            r"floors .* 3,700 doses with budget.site_cost, and budget.reserve leaves 3,600",
        ),
        ({"site_cost": 4000}, r"One locality takes at least 4,001 doses with budget.site_cost"),
        ({"starts": "2020-01-01"}, "starts is 2020-01-01, and the counts run to 2021-01-02"),
    ],
)
def test_an_impossible_plan_names_the_limits_that_clash(keys, message):
    panel = Panel(pd.date_range("2021-01-01", periods=2), np.ones((2, 5)), PLACES)
    refuse_impossible(panel, BudgetSettings(doses=4000, vaccination=ALL))
    with pytest.raises(InputError, match=message):
        refuse_impossible(panel, BudgetSettings(doses=4000, vaccination=ALL, **keys))


def test_a_floor_that_whole_localities_cannot_meet_is_refused():
    settings = BudgetSettings(people=9000, regions={"N": {"min": 1200, "max": 1800}})
    with pytest.raises(InputError, match=r"N.min is 1,200 people.*max is 1,800. Only whole"):
        refuse_unmet_floors(allocate(np.arange(5), PLACES, settings), settings)
