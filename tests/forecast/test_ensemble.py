from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from small_study import make_places

from epiweave.core.panel import Panel
from epiweave.forecast import fit_ensemble
from epiweave.study.forecast import ForecastSettings

SETTINGS = ForecastSettings()
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def panel_with(course, freq="D", size=15, seed=0):
    """Poisson counts in proportion to population, and their means."""
    rng = np.random.default_rng(seed)
    places = make_places(size, rng)
    places["population"] *= 100
    dates = pd.date_range("2021-01-04", periods=len(course), freq=freq)
    mean = np.outer(course, places["population"] / places["population"].mean())
    return Panel(dates, rng.poisson(mean).astype(float), places), mean


def draws_of(ensemble, steps, draws=50, **origin):
    return np.stack(list(ensemble.futures(steps, draws, np.random.default_rng(0), **origin)))


@pytest.mark.parametrize(("freq", "size", "origin"), [("D", 15, 87), ("7D", 220, 70), ("D", 5, 9)])
def test_nothing_after_an_origin_changes_its_forecast(freq, size, origin):
    panel, _ = panel_with(20 + 15 * np.sin(np.arange(110) / 9), freq, size)
    rng = np.random.default_rng(1)
    panel.counts[rng.random(panel.counts.shape) < 0.02] = np.nan
    panel = replace(panel, covariates={"rain": rng.random(panel.counts.shape)})
    alone = fit_ensemble(panel.during(slice(origin)), SETTINGS)
    expected, draws = alone.expected(20), draws_of(alone, 9)

    panel.counts[origin:] = rng.integers(0, 900, panel.counts[origin:].shape)
    panel.covariates["rain"][origin:] = 9
    whole = fit_ensemble(panel, SETTINGS)
    assert not np.array_equal(whole.expected(20), expected)
    assert np.array_equal(whole.expected(20, origin), expected)
    assert np.array_equal(draws_of(whole, 9, origin=origin), draws)


@pytest.mark.parametrize("growth", [-0.01, 0, 0.02])
def test_follows_known_growth_and_weekdays(growth):
    days = np.arange(120)
    panel, truth = panel_with(2000 * np.exp(growth * days) * np.where(days % 7 == 6, 0.5, 1))
    ensemble = fit_ensemble(panel.during(slice(100)), SETTINGS)
    assert not ensemble.fell_back
    assert ensemble.expected(7) == pytest.approx(truth[100:107], rel=0.15)
    low, high = np.quantile(draws_of(ensemble, 20).sum(axis=2), [0.05, 0.95], axis=1)
    assert ((low < truth[100:].sum(axis=1)) & (truth[100:].sum(axis=1) < high)).all()


@pytest.mark.parametrize("freq", ["D", "7D"])
def test_the_draws_have_the_expected_mean(freq):
    ensemble = fit_ensemble(panel_with(20 + 15 * np.sin(np.arange(70) / 9), freq, 6)[0], SETTINGS)
    assert draws_of(ensemble, 9, 8000).mean(axis=1) == pytest.approx(ensemble.expected(9), rel=0.06)
    assert np.array_equal(ensemble.expected(100)[:9], ensemble.expected(9))


def test_foresees_a_season_that_it_has_seen_before():
    panel, truth = panel_with(
        20 * np.exp(2 * np.cos(np.arange(230) * 2 * np.pi / 52.18) ** 5), "7D"
    )
    # The cases are still rising fast, two weeks before their fifth peak.
    expected = fit_ensemble(panel.during(slice(207)), SETTINGS).expected(5).sum(axis=1)
    assert expected == pytest.approx(truth[207:212].sum(axis=1), rel=0.4)
    assert expected[-1] < expected.max()


def test_cases_are_expected_where_the_links_lead():
    panel, _ = panel_with(np.zeros(4), "7D")
    panel.counts[:, 0] = 50
    rates = []
    for target in (3, 4):
        links = pd.DataFrame({"source": [panel.ids[0]], "target": [panel.ids[target]], "weight": 1})
        rates.append(fit_ensemble(replace(panel, links=links), SETTINGS).expected(1)[0])
    assert rates[0][3] > 3 * rates[1][3] and rates[1][4] > 3 * rates[0][4]


@pytest.mark.parametrize("seed", range(24))
def test_any_panel_has_a_forecast(seed):
    rng = np.random.default_rng(seed)
    steps, size = rng.choice([1, 2, 5, 16, 65]), rng.choice([1, 2, 12])
    course = rng.choice([0, 0.02, 3, 1e5]) * rng.exponential(size=steps) ** 3
    panel, _ = panel_with(course, ["D", "7D", "14D", "MS"][seed % 4], size, seed)
    panel.counts[rng.random(panel.counts.shape) < rng.choice([0, 0.3, 1])] = np.nan
    ensemble = fit_ensemble(panel, SETTINGS)
    expected, draws = ensemble.expected(40), draws_of(ensemble, 40, 20)
    assert expected.shape == (40, size) and draws.shape == (40, 20, size)
    assert np.isfinite(expected).all() and (expected >= 0).all() and (draws >= 0).all()
    if not np.nansum(panel.counts):
        assert ensemble.fell_back and expected.sum() < 0.01


def test_the_first_case_is_where_the_next_are_expected():
    panel, _ = panel_with(np.zeros(90))
    panel.counts[-2, 4] = 1
    ensemble = fit_ensemble(panel, SETTINGS)
    assert ensemble.fell_back and ensemble.weights()["trend"] == 1
    assert np.argmax(ensemble.expected(20).sum(axis=0) / panel.population) == 4


@pytest.mark.parametrize("changed_from", [0, 30, 69])
def test_a_revision_equals_a_fresh_fit(changed_from):
    panel, _ = panel_with(20 + 15 * np.sin(np.arange(80) / 9), "7D", 30)
    other = replace(panel, counts=panel.counts.copy()).during(slice(70))
    other.counts[changed_from:] += 3
    revised, fresh = fit_ensemble(panel, SETTINGS).revised(other), fit_ensemble(other, SETTINGS)
    assert np.array_equal(draws_of(revised, 3), draws_of(fresh, 3))


def test_weeks_drawn_whole_are_like_the_sums_of_their_days():
    ensemble = fit_ensemble(panel_with(20 + 15 * np.sin(np.arange(70) / 9), size=4)[0], SETTINGS)
    summed = draws_of(ensemble, 14, 3000).reshape(2, 7, 3000, 4).sum(axis=1)
    whole = np.stack(list(ensemble.period_futures(2, 3000, np.random.default_rng(1))))
    quantiles = [np.quantile(each, [0.1, 0.5, 0.9], axis=1) for each in (summed, whole)]
    assert quantiles[0] == pytest.approx(quantiles[1], rel=0.15, abs=2)
