from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from small_study import make_places

from epiweave import InputError
from epiweave.core.panel import Panel
from epiweave.evaluate.backtest import backtest, summarise
from epiweave.evaluate.scores import baseline_quantiles, weighted_interval_score
from epiweave.forecast import fit_forecaster
from epiweave.forecast.quantiles import LEVELS, QUANTILES, forecast_from
from epiweave.store.sources import inputs_of
from epiweave.study import Study
from epiweave.study.forecast import ForecastSettings

SETTINGS = ForecastSettings(draws=200)


def wave(days=120, growth=0.02, freq="D"):
    """Poisson counts that grow steadily, and halve on Sundays."""
    rng = np.random.default_rng(0)
    places, dates = make_places(15, rng), pd.date_range("2021-01-04", periods=days, freq=freq)
    course = np.exp(growth * np.arange(days)) * np.where(dates.day_of_week == 6, 0.5, 1)
    mean = np.outer(course, places["population"] / 30)
    return Panel(dates, rng.poisson(mean).astype(float), places), mean


@pytest.mark.parametrize("growth", [-0.01, 0, 0.02])
def test_follows_known_growth_and_weekdays(growth):
    panel, truth = wave(growth=growth)
    forecast = forecast_from(fit_forecaster(panel.during(slice(100)), SETTINGS), 20, 200, seed=0)
    national, expected = forecast.national, truth[100:].sum(axis=1)
    assert national["date"].tolist() == panel.dates[100:].tolist()
    assert national["mean"][:7].tolist() == pytest.approx(expected[:7], rel=0.12)
    assert ((national["q025"] <= expected) & (expected <= national["q975"])).all()
    by_date = forecast.localities.groupby("date")["mean"].sum()
    assert by_date.tolist() == pytest.approx(national["mean"].tolist())
    assert (np.diff(forecast.localities[QUANTILES]) >= 0).all()


def test_weekly_and_gappy_data_are_forecast():
    panel, truth = wave(60, freq="7D")
    panel.counts[-3:, 2] = np.nan
    national = forecast_from(fit_forecaster(panel, SETTINGS), 20, 200, seed=0).national
    assert national["horizon"].tolist() == [7, 14, 21]
    assert national["mean"][0] == pytest.approx(truth[-1].sum(), rel=0.15)


def test_backtest_uses_only_the_past():
    panel, _ = wave()
    changed = replace(panel, counts=panel.counts.copy())
    changed.counts[65:] *= 3
    before, after = (backtest(each, SETTINGS, 20, seed=1) for each in (panel, changed))
    untouched = before["origin"] + pd.to_timedelta(before["horizon"], "D") < panel.dates[65]
    assert untouched.sum() == 2 * 25
    pd.testing.assert_frame_equal(before[untouched], after[untouched])
    assert (before["wis"] != after["wis"])[~untouched].all()


def test_too_short_a_panel_has_no_backtest():
    with pytest.raises(InputError, match="No backtest"):
        backtest(wave(40)[0], SETTINGS, 10, seed=1)


def test_score_equals_the_form_with_intervals():
    rng = np.random.default_rng(0)
    quantiles, counts = np.sort(rng.random((9, 50)), axis=0), rng.random(50)
    total = np.abs(counts - quantiles[4]) / 2
    for k in range(4):
        alpha, low, high = 2 * LEVELS[k], quantiles[k], quantiles[-1 - k]
        outside = np.maximum(low - counts, 0) + np.maximum(counts - high, 0)
        total += alpha / 2 * (high - low + 2 / alpha * outside)
    assert weighted_interval_score(quantiles, counts) == pytest.approx(total / 4.5)


def test_baseline_finds_the_spread_of_steady_counts():
    law = stats.nbinom(10, 10 / 110)
    counts = law.rvs((60, 200), random_state=0).astype(float)
    quantiles = baseline_quantiles(counts, 7, 3, LEVELS).mean(axis=(1, 2))
    assert quantiles == pytest.approx(law.ppf(LEVELS), rel=0.1)


@pytest.mark.real_data
def test_beats_last_weeks_mean_on_italy(real_data):
    folder = real_data / "data" / "italy_provinces"
    study = Study(
        name="italy",
        end="2022-01-23",
        cases={"path": folder / "cases.csv.gz"},
        localities={"path": folder / "localities.geojson"},
    )
    result = summarise(backtest(inputs_of(study).panel, SETTINGS, 10, study.seed)).loc["locality"]
    assert result["relative_wis"] < 0.85
    assert 0.85 < result["pit_inside_90"] < 0.95
