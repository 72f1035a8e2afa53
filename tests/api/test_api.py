import numpy as np
import pandas as pd
import pytest
from scipy import stats
from small_study import make_counts, make_places

import epiweave

RNG = np.random.default_rng(0)
PLACES = make_places(10, RNG)
COUNTS = make_counts(PLACES, 80, RNG)


@pytest.fixture(scope="module")
def results():
    return epiweave.EndemicEpidemic(COUNTS, PLACES).fit()


def test_long_and_wide_frames_give_one_fit(results):
    long = COUNTS.stack().rename("cases").reset_index().sample(frac=1, random_state=0)
    assert epiweave.EndemicEpidemic(long, PLACES).fit().llf == results.llf


def test_summary_shows_the_estimates(results):
    text = repr(results.summary())
    assert f"{results.params['decay']:.4f}" in text
    assert f"{results.llf:,.2f}" in text
    assert "Converged:      yes" in text


def test_predictions_give_the_likelihood_back(results):
    psi = results.overdispersion
    law = stats.nbinom(1 / psi, 1 / (1 + psi * results.predict()))
    assert law.logpmf(COUNTS[1:]).sum() == pytest.approx(results.llf)
    pd.testing.assert_frame_equal(results.resid, COUNTS[1:] - results.predict(), check_freq=False)
    parts = results.components().set_index(["date", "locality"]).drop(columns="observed")
    assert parts.sum(axis=1).unstack().to_numpy() == pytest.approx(results.predict().to_numpy())


def test_rates_and_network_rebuild_the_last_mean(results):
    rates, before = results.rates().set_index("locality"), COUNTS.iloc[-2]
    share = PLACES["population"].to_numpy() / PLACES["population"].sum()
    mean = rates["lambda"] * before + results.transmission() @ before + rates["nu"] * share
    assert mean.tolist() == pytest.approx(results.predict().iloc[-1].tolist())


def test_simulations_average_to_the_prediction(results):
    draws = results.simulate(5, repetitions=6000, seed=1)
    mean, psi = results.predict(5), results.overdispersion
    assert draws.groupby("date").mean().to_numpy() == pytest.approx(mean.to_numpy(), rel=0.06)
    variance = mean.iloc[0] * (1 + psi * mean.iloc[0])
    assert draws.groupby("date").var().iloc[0].tolist() == pytest.approx(
        variance.tolist(), rel=0.12
    )
    assert results.simulate(seed=2).equals(results.simulate(seed=2))
    assert len(results.simulate()) == 79


def test_family_table_has_the_other_familys_own_maximum(results):
    table = results.compare_families().set_index("family")
    poisson = epiweave.EndemicEpidemic(COUNTS, PLACES, family="poisson").fit()
    assert table.loc["poisson", "aic"] == pytest.approx(poisson.aic, abs=0.5)
    assert table.loc["negbin", "aic"] == results.aic < poisson.aic
    assert table.loc["negbin", "last_day_mse"] == pytest.approx(
        (results.resid.iloc[-1] ** 2).mean()
    )


def test_forecast_covers_each_locality_and_day(results):
    assert len(results.forecast(14).localities) == 14 * 10


def test_a_fit_that_ran_off_warns():
    silent = COUNTS.assign(**{"003": 0})
    with pytest.warns(RuntimeWarning, match="did not converge"):
        results = epiweave.EndemicEpidemic(silent, PLACES, shrinkage="none").fit()
    assert "Converged:      NO" in results.summary()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"slope": "common"}, "Did you mean 'slopes'"),
        ({"coupling": "links"}, "Give `links`"),
        ({"covariates": {"rain": True}}, "Give `covariate_values`"),
        ({"end": "3 May"}, "2020-02-21"),
    ],
)
def test_bad_settings_are_explained(settings, message):
    with pytest.raises(epiweave.InputError, match=message):
        epiweave.EndemicEpidemic(COUNTS, PLACES, **settings)
