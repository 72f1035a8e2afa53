"""The nested models of diagnostics/baseline.csv, against other estimators and the truth."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import nbinom
from small_study import make_counts, make_places, shares

from epiweave.core.panel import Panel
from epiweave.model import baseline
from epiweave.model.fit import fit_panel
from epiweave.study.model import ModelSettings


def fit_of(levels, psi=0.2, days=150, **settings):
    rng = np.random.default_rng(3)
    places = make_places(30, rng)
    counts = make_counts(places, days, rng, levels, psi=psi)
    panel = Panel(pd.DatetimeIndex(counts.index), counts.to_numpy(float), places)
    return fit_panel(panel, ModelSettings(slopes="common", **settings))


def table_of(fit):
    nested = baseline.compare_components(fit, seed=0)
    return baseline.beside_own(nested, fit.loglik, fit.aic, fit.converged).set_index("model")


@pytest.fixture(scope="module")
def fit():
    return fit_of((0.4, 0.35, 2))


def test_the_endemic_model_is_the_joint_maximum(fit):
    from statsmodels.discrete.discrete_model import NegativeBinomial

    counts, people = fit.design.panel.counts[1:], fit.design.panel.population
    days = np.repeat(np.arange(1, len(counts) + 1), len(people))
    terms = np.column_stack([np.ones(counts.size), days / 100])
    exposure = np.tile(people / people.sum(), len(counts))
    peer = NegativeBinomial(counts.ravel(), terms, exposure=exposure)
    peer = peer.fit([5, 0, 1], "nm", maxiter=900, disp=0, xtol=1e-6, ftol=1e-10)
    row = table_of(fit).loc["endemic"]
    assert [row["loglik"], row["aic"]] == pytest.approx([peer.llf, peer.aic], abs=1e-3)
    found = row[["travel.intercept", "travel.trend", "overdispersion"]].tolist()
    assert found == pytest.approx(peer.params, abs=1e-3)


def test_all_three_components_reach_the_solver_s_maximum(fit):
    table = table_of(fit)
    assert table["converged"].all()
    assert table["parameters"][:4].tolist() == [3, 5, 6, 8]
    assert table["loglik"].iloc[3] == pytest.approx(fit.loglik, abs=0.01)


def test_a_row_s_estimates_give_its_likelihood(fit):
    row, panel = table_of(fit).loc["endemic + between"], fit.design.panel
    days = np.arange(1, len(panel.dates))[:, None] / 100
    rate = {
        k: np.exp(row[f"{k}.intercept"] + row[f"{k}.trend"] * days) for k in ("between", "travel")
    }
    mean = rate["between"] * (panel.counts[:-1] @ shares(panel.localities, fit.decay).T)
    mean += rate["travel"] * panel.population / panel.population.sum()
    psi = row["overdispersion"]
    expected = nbinom.logpmf(panel.counts[1:], 1 / psi, 1 / (1 + psi * mean)).sum()
    assert row["loglik"] == pytest.approx(expected)


@pytest.mark.parametrize("family", ["negbin", "poisson"])
def test_a_component_that_is_absent_adds_nothing(family):
    table = table_of(fit_of((0.5, 0, 2), psi=0, family=family))
    gain = table["aic_gain"]
    assert gain["endemic + within"] > 500
    assert gain["endemic + within + between"] < gain["endemic + within"] + 4
    assert table["converged"][:2].all()


def test_a_sample_is_labelled_and_falls_little_short(fit, monkeypatch):
    whole = table_of(fit)
    monkeypatch.setattr(baseline, "SAMPLED_COUNTS", 1000)
    sampled = table_of(fit)
    assert (whole["fitted_share"] == 1).all()
    assert (sampled["fitted_share"][:4] < 0.4).all()
    assert (sampled["loglik"] / whole["loglik"])[:4].between(1, 1.005).all()


def test_terms_that_the_counts_cannot_tell_apart_are_not_counted():
    table = table_of(fit_of((0.4, 0.35, 2), days=5, weekday=["travel"]))
    assert table.loc["endemic", "parameters"] == 4 + 1  # Four dates, and the overdispersion.
