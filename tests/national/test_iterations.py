from dataclasses import replace

import numpy as np
import pytest

from epiweave import national
from epiweave.national.iterations import Iterations
from epiweave.store.national_series import read_series


def test_the_example_worked_by_hand():
    model, x = Iterations(m=2, p=0.1, h=2, d=3), np.array([80.0, 90, 100, 120, 132])
    expected = {"rolling": [141.8, 135.1538], "frozen": [141.8, 144.07], "trend": [151.8, 174.57]}
    for form, values in expected.items():
        assert model.forecast(x, "arithmetic", form, 2) == pytest.approx(values, abs=1e-4)
    assert model.perc(x, "arithmetic", 2)[1] == pytest.approx([33.8, 43.77])


@pytest.mark.parametrize("growth", [0.01, 0.05, 0.2])
@pytest.mark.parametrize("scenario", ["arithmetic", "geometric", "maximum"])
def test_trend_and_perc_continue_an_exponential(growth, scenario):
    model, x = Iterations(14, 0.04, 20, 24), 10 * (1 + growth) ** np.arange(60)
    assert model.forecast(x[:50], scenario, "trend", 10) == pytest.approx(x[50:])
    assert model.perc(x[:50], scenario, 10)[1] == pytest.approx(
        x[50:] - 0.04 * x[26:36] - 0.96 * x[30:40]
    )


def test_a_forecast_that_reaches_zero_stays_there():
    x = np.r_[np.full(8, 1.0), np.full(20, 500.0), 10]
    forecast = Iterations(14, 0.04, 20, 24).forecast(x, "geometric", "rolling", 5)
    assert forecast.tolist() == [0] * 5


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("scenario", "rate", "expected"),
    [
        ("arithmetic", 0.001780, [714.45, 624.35, 575.14, 507.24]),
        ("geometric", 0.001156, [707.88, 619.24, 570.15, 506.47]),
        ("geometric - 2%", -0.018844, [460.75, 475.36, 429.83, 138.32]),
        ("maximum", 0.006116, [725.64, 661.03, 610.99, 506.47]),
        ("geometric + 1%", 0.011156, [874.52, 706.28, 655.26, 822.71]),
    ],
)
def test_lebanon_on_14_july(lebanon, scenario, rate, expected):
    table = national.run("iterations", lebanon, preset="lebanon").table
    rows = table[(table["scenario"] == scenario) & (table["date"] == "2020-07-14")]
    assert rows["active"].tolist() == pytest.approx(expected, abs=0.05)
    assert rows["first_rate"].iloc[0] == pytest.approx(rate, abs=1e-6)
    assert set(rows["observed_active"]) == {962}


@pytest.mark.parametrize("ending", ["reset", "standing"])
def test_active_cases_are_derived_once_recoveries_stop(wave, ending):
    recovered = np.pad(wave.cumulative, (12, 0))[:-12]
    recovered[90:] = 0 if ending == "reset" else recovered[89]
    series = replace(wave, recovered=recovered, deaths=np.zeros(120))
    before = national.run("iterations", series, fit_until=wave.date_of(80))
    after = national.run("iterations", series)
    assert set(before.table["active_is"]) == {"reported"}
    assert set(after.table["active_is"]) == {"derived"}
    assert f"stop on {wave.date_of(89)}" in after.notes[0]
    assert after.table.equals(national.run("iterations", wave).table)


@pytest.mark.real_data
@pytest.mark.parametrize("country", ["Lebanon", "US"])
def test_jhu_stopped_reporting_recoveries(jhu, country):
    result = national.run("iterations", read_series(jhu, country), fit_until="2022-01-20")
    assert "DERIVED" in result.notes[0]


@pytest.mark.real_data
def test_perc_s_rates_come_from_the_total(lebanon):
    model, total = Iterations(14, 0.04, 20, 24), lebanon.cumulative[:131]
    rates = [model.rate(total, scenario) for scenario in ("arithmetic", "geometric")]
    assert rates == pytest.approx([0.013558, 0.013533], abs=1e-6)
