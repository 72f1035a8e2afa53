"""The methods pages' worked numbers, computed by the code that they describe."""

import numpy as np
import pandas as pd
import pytest
from small_study import ROOT

import epiweave
from epiweave.control.budget import ranking_costs
from epiweave.forecast import ensemble
from epiweave.forecast.growth.ratios import ratio_of
from epiweave.forecast.nowcast import uncertainty
from epiweave.model.coupling import DistanceDecay
from epiweave.national.seir import Seir
from epiweave.signals.baseline import count_at, surprise
from epiweave.signals.pooled import USUAL
from epiweave.study.control import BudgetSettings


def worked(page):
    text = (ROOT / "docs" / "methods" / f"{page}.md").read_text(encoding="utf-8")
    return " ".join(text.split("## A worked number")[1].split("##")[0].split())


def test_the_model():
    places = np.array([0.0, 10, 20, 40])
    distances = np.abs(places[:, None] - places) + np.diag([np.inf] * 4)
    shares = DistanceDecay(distances).shares(2)[1:, 0]
    assert "{:.0%}, {:.0%} and {:.0%}".format(*shares) in worked("model")
    mean = 0.6 * 50 + 0.5 * shares[0] * 40 + 1
    assert f"= {mean:.1f} cases" in worked("model")
    assert f"deviation is {np.sqrt(mean * (1 + 0.04 * mean)):.1f}," in worked("model")


def test_the_cascade():
    edges = pd.DataFrame({"source": list("ABCDBCDE"), "target": list("BCDEABCD"), "weight": 1.0})
    ranking = epiweave.cascade(edges).set_index("locality")
    first, text = ranking["first_betweenness"], worked("network")
    assert f"is {first['C']:.0f}, against {first['B']:.0f} for" in text
    assert f"So {ranking.index[0]} goes first" in text
    assert f"a loss of {ranking['connectivity_loss'].iloc[0]:.0%}" in text


def test_the_signal():
    assert f"= {count_at(USUAL, 10, 16):.1f}." in worked("signals")
    assert f"a score of {surprise(21, 10, 16):.1f}." in worked("signals")


@pytest.mark.parametrize("site_cost", [0, 20_000])
def test_the_campaign(site_cost):
    places = pd.DataFrame({"locality": ["village", "town"], "population": [10_000, 100_000]})
    budget = BudgetSettings(people=100_000, site_cost=site_cost, measure="neutral")
    village, town = 1000 * np.array([60, 400]) / ranking_costs(places, budget)
    assert f"{village:.1f} against {town:.1f}" in worked("campaigns").replace(" cases", "")


def test_the_forecast():
    weights = ensemble.FIRST_WEIGHTS / np.array([1.1, 1, 1]) ** ensemble.WEIGHT_POWER
    weights /= weights.sum()
    assert "{:.2f}, {:.2f} and {:.2f}".format(*weights) in worked("forecast")
    assert f"is {weights @ [120, 100, 90]:.0f} cases" in worked("forecast")


def test_the_nowcast_and_rt():
    nowcast = uncertainty._blend(30, 0.6, 40, uncertainty.PRIOR_ODDS)
    assert f"= {nowcast:.1f} cases" in worked("nowcast")
    rt = ratio_of(np.array([[120.0]]), np.array([[100.0]]), 1, np.ones((1, 2)))
    mean, lower, upper = (each[0, -1] for each in (rt.mean, rt.quantile(0.025), rt.quantile(0.975)))
    assert f"Rt is {mean:.2f}, with a 95% interval of {lower:.2f} to {upper:.2f}" in worked(
        "nowcast"
    )


@pytest.mark.parametrize(("infectious_days", "r0"), [(10, 2.30), (20, 3.25)])
def test_the_national_models(infectious_days, r0):
    model = Seir(0, 1, 1 / 5.2, 1 / infectious_days).with_r0(r0)
    infectious = model.solve(1e-9, 0, 10)[:, 2]
    assert infectious[-1] / infectious[0] == pytest.approx(2, rel=0.005)
    assert f"{r0:.2f}." in worked("national")
