from dataclasses import astuple

import numpy as np
import pandas as pd
import powerlaw
import pytest

from epiweave.network import fit_power_law


def pareto(random, alpha, size):
    return 1 + random.pareto(alpha - 1, size)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("alpha", [1.7, 2.5, 3.8])
@pytest.mark.parametrize("resampled", [False, True])
def test_fit_is_that_of_the_powerlaw_package(alpha, resampled):
    random = np.random.default_rng(1)
    values = np.concatenate([random.uniform(0, 1, 120), pareto(random, alpha, 180)])
    if resampled:
        values = random.choice(values, len(values))
    # Left to itself, the package caps alpha at 3.
    peer = powerlaw.Fit(values, parameter_ranges={"alpha": [1, 50]}, verbose=0)
    fit = fit_power_law(values, seed=0, resamples=0)
    assert (fit.xmin, fit.tail_size) == (peer.xmin, peer.n_tail)
    assert fit.alpha == pytest.approx(peer.power_law.alpha, rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_misses_no_better_xmin(seed):
    values = np.sort(np.random.default_rng(seed).lognormal(size=400))

    def distance(xmin):
        tail = values[values >= xmin]
        law = 1 - (tail / xmin) ** (-1 / np.log(tail / xmin).mean())
        return np.abs(law - np.arange(len(tail)) / len(tail)).max()

    assert fit_power_law(values, seed=0, resamples=0).xmin == min(values[:-9], key=distance)


def test_the_bootstrap_error_is_the_spread_over_new_samples():
    random = np.random.default_rng(2)
    fits = [fit_power_law(pareto(random, 2.5, 500), seed, resamples=60) for seed in range(100)]
    alphas = [fit.alpha for fit in fits]
    assert np.mean(alphas) == pytest.approx(2.5, abs=0.05)
    assert np.mean([fit.alpha_se for fit in fits]) == pytest.approx(np.std(alphas), rel=0.4)


def test_only_the_seed_moves_the_error():
    values = pareto(np.random.default_rng(3), 2.5, 200)
    fit = fit_power_law(values, seed=1)
    assert fit_power_law([0, np.nan, np.inf, *values[::-1]], seed=1) == fit
    assert fit_power_law(values, seed=2).alpha_se != fit.alpha_se
    for unit in (1e-300, 1e300):
        scaled = fit_power_law(values * unit, seed=1)
        assert (scaled.alpha, scaled.xmin / unit) == pytest.approx((fit.alpha, fit.xmin))


@pytest.mark.parametrize(
    "values",
    [[], [0] * 50, [0.3] * 50, [1, 2] * 25, range(10), 1 + np.arange(50) * 1e-15],
    ids=["none", "zero", "equal", "two values", "too few", "equal but for rounding"],
)
def test_without_a_tail_the_fit_is_blank(values):
    assert all(map(pd.isna, astuple(fit_power_law(values, seed=0))))
