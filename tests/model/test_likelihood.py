"""The compiled likelihood against scipy, and its derivatives against finite differences."""

import numpy as np
import pytest
from scipy import stats
from small_study import make_counts, make_places, shares

from epiweave.core.panel import Panel
from epiweave.model.arithmetic import log
from epiweave.model.arrow import Arrow
from epiweave.model.design import DECAY, LOG_PSI, Design
from epiweave.model.likelihood import Likelihood
from epiweave.model.prior import shrinking_prior
from epiweave.study.model import ModelSettings

MODELS = [
    {},
    {"family": "poisson"},
    {"intercepts": "locality", "weekday": ["within"], "gravity": True},
    {"lag": 2, "lag_weights": [3, 0, 1], "seasonality": True},
]


def random_point(seed, settings, scale=1):
    rng = np.random.default_rng(seed)
    places = make_places(6, rng)
    counts = make_counts(places, 30, rng) * scale
    panel = Panel(counts.index, counts.to_numpy(float), places)
    design = Design(panel, ModelSettings(**settings))
    common = rng.normal(-0.3, 0.4, len(design.used))
    return design, common, rng.normal(0, 0.3, (6, len(design.varying)))


def derivatives(design, common, departures):
    return Likelihood(design, common[DECAY]).given(common).differentiate(departures)


@pytest.mark.parametrize("scale", [1, 3000])
@pytest.mark.parametrize("family", ["negbin", "poisson"])
@pytest.mark.parametrize("lags", [{1: 1.0}, {2: 0.75, 3: 0, 4: 0.25}])
def test_value_equals_scipys(family, lags, scale):
    settings = {"family": family, "lag": min(lags), "lag_weights": list(lags.values())}
    design, common, departures = random_point(0, settings, scale)
    counts, places = design.panel.counts, design.panel.localities
    steps = np.arange(max(lags), 30)
    lagged = sum(weight * counts[steps - lag] for lag, weight in lags.items())
    population = places["population"].to_numpy()
    drivers = [lagged, lagged @ shares(places, common[DECAY]).T, population / population.sum()]
    mean = sum(
        driver * np.exp(common[2 * k] + np.outer(steps / 29, common[2 * k + 1] + departures[:, k]))
        for k, driver in enumerate(drivers)
    )
    psi = np.exp(common[LOG_PSI])
    law = stats.nbinom(1 / psi, 1 / (1 + psi * mean)) if family == "negbin" else stats.poisson(mean)
    expected = law.logpmf(counts[steps]).sum()
    assert derivatives(design, common, departures).loglik == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("scale", [1, 3000])
@pytest.mark.parametrize(("seed", "settings"), list(enumerate(MODELS)))
def test_derivatives_equal_finite_differences(seed, settings, scale):
    design, common, departures = random_point(seed, settings, scale)
    here, step, used = derivatives(design, common, departures), 1e-4, design.used
    close = {"rel": 1e-5, "abs": 1e-5 * scale}

    for k in np.flatnonzero(used):
        shift = step * np.eye(len(common))[k]
        up, down = (derivatives(design, common + sign * shift, departures) for sign in (1, -1))
        assert here.gradient[:, k].sum() == pytest.approx(
            (up.loglik - down.loglik) / 2 / step, **close
        )
        bend = (down.gradient - up.gradient).sum(axis=0) / 2 / step
        assert here.observed.total[k, used] == pytest.approx(bend[used], **close)

    for q, column in enumerate(design.varying):
        shift = np.zeros(departures.shape)
        shift[2, q] = step
        up, down = (derivatives(design, common, departures + sign * shift) for sign in (1, -1))
        assert here.gradient[2, column] == pytest.approx(
            (up.loglik - down.loglik) / 2 / step, **close
        )
        bend = (down.gradient - up.gradient)[2] / 2 / step
        assert here.observed.rows[2, q, used] == pytest.approx(bend[used], **close)


def test_block_arrow_solves_as_the_dense_matrix_does():
    design, common, departures = random_point(7, {})
    information, prior = derivatives(design, common, departures).expected, shrinking_prior(design)
    width, size = len(common), len(common) + departures.size
    dense = np.diag(np.concatenate([prior.common, np.tile(prior.own, 6)]))
    dense[:width, :width] += information.total
    for i, rows in enumerate(information.rows[:, :3]):
        own = slice(width + 3 * i, width + 3 * i + 3)
        dense[own, :width], dense[:width, own] = rows, rows.T
        dense[own, own] += rows[:, design.varying]

    arrow, right = Arrow(information, design, prior), np.cos(np.arange(size))
    common_step, own_step = arrow.solve(right[:width], right[width:].reshape(6, 3))
    assert [*common_step, *own_step.ravel()] == pytest.approx(np.linalg.solve(dense, right))
    assert arrow.own_variances().ravel() == pytest.approx(np.diag(np.linalg.inv(dense))[width:])


def test_the_kernels_own_logarithm_equals_numpys():
    values = np.concatenate([np.geomspace(1e-300, 1e300, 2001), np.linspace(0.5, 2, 2001)])
    assert [log(x, x - 1) for x in values] == pytest.approx(np.log(values), rel=1e-15, abs=1e-16)
    small = np.geomspace(1e-30, 1, 200)
    assert [log(1 + x, x) for x in small] == pytest.approx(np.log1p(small), rel=1e-15, abs=0)
    assert log(np.inf, np.inf) == np.inf
    assert np.isnan(log(np.nan, np.nan))
