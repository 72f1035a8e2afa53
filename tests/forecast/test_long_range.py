"""A season or a year ahead, against invented years whose means are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import log_softmax
from seasons import frames_of, seasonal_panel

import epiweave
from epiweave.forecast import fit_ensemble
from epiweave.forecast.history import History
from epiweave.forecast.long_range.member import LongRange
from epiweave.forecast.long_range.shares import FIRST_WORTH, fit_shares
from epiweave.forecast.national_growth import NationalGrowth
from epiweave.study.forecast import ForecastSettings

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SETTINGS = ForecastSettings()


def share_error(forecast, truth):
    return np.abs(forecast / forecast.sum() - truth / truth.sum()).sum()


def test_from_the_quiet_season_it_foresees_the_busy_one_and_where_it_will_be():
    panel, mean = seasonal_panel()
    origin = round(6 * 52.18)
    expected, truth = fit_ensemble(panel, SETTINGS).expected(52, origin), mean[origin:][:52]
    assert truth[22:30].sum() > 8 * truth[:8].sum()
    assert expected[22:30].sum() == pytest.approx(truth[22:30].sum(), rel=0.2)
    assert abs(expected.sum(axis=1).argmax() - 26) <= 3
    assert share_error(expected.sum(axis=0), truth.sum(axis=0)) < 0.06


def test_where_epidemics_alternate_last_years_hotspots_are_passed_over():
    panel, mean = seasonal_panel(years=13, alternating=0.8)
    origin = round(12 * 52.18)
    expected = fit_ensemble(panel, SETTINGS).expected(52, origin).sum(axis=0)
    truth, usual = mean[origin:][:52].sum(axis=0), mean[:origin].sum(axis=0)
    assert share_error(expected, truth) < 0.5 * share_error(usual, truth)


def test_a_lagged_covariate_helps_where_the_record_supports_it():
    panel, mean = seasonal_panel(years=13, rain=0.6)
    errors = []
    for known in panel, replace(panel, covariates={}):
        member = LongRange(History(known))
        totals = {at: member.totals(at, 13)[4:].sum(axis=0) for at in range(572, 660, 13)}
        errors.append(
            sum(share_error(own, mean[at + 4 : at + 13].sum(axis=0)) for at, own in totals.items())
        )
    assert errors[0] < 0.9 * errors[1]


@pytest.mark.parametrize("freq", ["D", "7D", "MS"])
def test_no_later_count_or_covariate_changes_a_long_forecast(freq):
    panel, _ = seasonal_panel(years=9 if freq == "D" else 4, size=6, rain=0.3)
    panel = replace(panel, dates=pd.date_range("2010-01-01", periods=len(panel.dates), freq=freq))
    origin, steps = len(panel.dates) - 17, panel.calendar.steps_covering(400)

    def forecast(ensemble, **at):
        drawn = ensemble.futures(steps, 20, np.random.default_rng(0), **at)
        return ensemble.expected(steps, **at), np.stack(list(drawn))

    alone = forecast(fit_ensemble(panel.during(slice(origin)), SETTINGS))
    panel.counts[origin:], panel.covariates["rain"][origin:] = 900, 9
    for ours, theirs in zip(
        forecast(fit_ensemble(panel, SETTINGS), origin=origin), alone, strict=True
    ):
        assert np.array_equal(ours, theirs)


def test_the_shares_are_the_penalised_multinomial_maximum():
    rng = np.random.default_rng(0)
    usual, terms, first = (
        rng.random((30, 8)),
        rng.standard_normal((30, 8, 3)),
        np.array([0.2, 0, 0]),
    )
    cases, worth = rng.poisson(50 * usual * np.exp(terms @ [0.5, -0.4, 0])), rng.random(30)

    def loss(coefficients):
        fit = (
            cases
            / cases.sum(axis=1, keepdims=True)
            * log_softmax(np.log(usual) + terms @ coefficients, 1)
        )
        return FIRST_WORTH / 2 * np.sum((coefficients - first) ** 2) - worth @ fit.sum(axis=1)

    assert fit_shares(usual, terms, cases, worth, first) == pytest.approx(
        minimize(loss, first).x, abs=1e-4
    )


def test_a_years_samples_average_to_the_mean_and_add_up_by_region():
    panel, _ = seasonal_panel(size=9)
    cases, places = frames_of(panel)
    places = places.assign(region=["alone", *["rest"] * 8])
    forecast = epiweave.forecast_cases(cases, places, 550)
    assert forecast.national["horizon"].max() == 553
    by_region = forecast.regions.groupby("date")["mean"].sum()
    assert by_region.to_numpy() == pytest.approx(forecast.national["mean"].to_numpy())
    own = forecast.localities.query("locality == '000'").drop(columns="locality")
    assert own.equals(forecast.regions.query("region == 'alone'").drop(columns="region"))
    totals = forecast.totals
    assert ((totals["q05"] < totals["mean"]) & (totals["mean"] < totals["q95"])).all()

    ensemble = fit_ensemble(panel, SETTINGS)
    drawn = sum(ensemble.futures(60, 3000, np.random.default_rng(0))).mean(axis=0)
    assert drawn == pytest.approx(ensemble.expected(60).sum(axis=0), rel=0.04)


def test_a_horizon_beyond_the_past_says_so_and_is_wide():
    panel, _ = seasonal_panel()

    def width(known):
        totals = epiweave.forecast_cases(*frames_of(known), 365).totals
        return (totals["q95"] / totals["q05"].clip(lower=1)).median()

    with pytest.warns(RuntimeWarning, match="53 weeks ahead is beyond what 30 weeks of counts"):
        short = width(panel.during(slice(30)))
    assert short > 4 * width(panel)


def test_a_holiday_that_came_each_year_is_expected_again():
    panel, mean = seasonal_panel(years=5)
    dips = np.isin(np.arange(len(mean)), [25 + round(52.18 * year) for year in range(5)])
    last = np.flatnonzero(dips)[-1]

    def growth(dips):
        counts = np.round(30 * mean * np.where(dips, 0.6, 1)[:, None])
        nation = NationalGrowth(History(replace(panel, counts=counts)))
        return np.array([nation.fitted(last + later)[0] for later in (0, 1)])

    into, out_of = growth(dips) - growth(np.arange(len(mean)) == last)
    assert into < -0.1 and out_of > 0.2


def test_totals_that_have_been_far_off_are_warned_of():
    panel, _ = seasonal_panel(years=10)
    swings = np.random.default_rng(0).lognormal(0, 1, 11).repeat(52)[: len(panel.dates), None]
    wild = fit_ensemble(replace(panel, counts=(panel.counts * swings).round()), SETTINGS)
    assert [notice.code for notice in wild.long_range_warnings(52)] == ["far_total_unsure"]
    assert (
        wild.long_range_warnings(3) == fit_ensemble(panel, SETTINGS).long_range_warnings(52) == []
    )


def test_a_rise_slows_near_the_height_of_earlier_waves():
    panel, _ = seasonal_panel(years=1.4)
    weeks = np.arange(len(panel.dates))

    def growth_after(height):
        course = (
            height * np.exp(-(((weeks - 20) / 6) ** 2))
            + 2000 * np.exp(0.3 * (weeks - weeks[-1]))
            + 20
        )
        counts = np.outer(course, np.full(20, 0.05)).round()
        return NationalGrowth(History(replace(panel, counts=counts))).fitted(len(weeks))[2]

    assert growth_after(2000) < 0.8 * growth_after(20_000)
