"""Fits against known truth, and on awkward panels."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from small_study import make_counts, make_places

from epiweave import InputError
from epiweave.core.panel import Panel
from epiweave.model import newton
from epiweave.model.fit import Fit, TooLittleData, fit_panel
from epiweave.model.remarks import notes_on, warnings_of
from epiweave.model.solution import Solution
from epiweave.study.model import ModelSettings

LEVELS, SLOPES, SPREAD = (0.35, 0.35, 1.5), np.array([0.05, -0.1, 0.2]), 0.15
TRUTH = [*np.column_stack([np.log([0.35, 0.35, 1.5 * 25]), SLOPES]).ravel(), 1.8, 0.2]


def panel_of(counts, places, **extras):
    return Panel(counts.index, counts.to_numpy(float, copy=True), places, **extras)


def simulated(seed, days=150, spread=0.0, **truth):
    rng = np.random.default_rng(seed)
    places = make_places(25, rng)
    slopes = SLOPES[:, None] + spread * rng.standard_normal((3, 25))
    return panel_of(make_counts(places, days, rng, LEVELS, slopes, **truth), places), slopes


def covers(table, truth):
    return (table["lower"] <= truth) & (truth <= table["upper"])


def test_recovers_known_parameters():
    panel, slopes = simulated(0, days=300, spread=0.08)
    fit = fit_panel(panel, ModelSettings())
    table = fit.inference.common_table()
    assert fit.converged
    assert (np.abs(table["estimate"] - TRUTH) < 3 * table["se"]).all()
    assert (fit.decay, fit.overdispersion) == pytest.approx((1.8, 0.2), rel=0.1)
    assert np.corrcoef(fit.inference.by_locality()[:, 1], slopes[0])[0, 1] > 0.6
    assert 8 < fit.inference.effective_parameters < 8 + 3 * 25


def test_common_intervals_cover():
    settings = ModelSettings(slopes="common", shrinkage="none")
    fits = (fit_panel(simulated(seed)[0], settings) for seed in range(80))
    assert 0.9 <= np.mean([covers(fit.inference.common_table(), TRUTH) for fit in fits]) <= 0.98


def test_shrunk_intervals_cover():
    common, own = [], []
    for seed in range(60):
        panel, slopes = simulated(seed, spread=SPREAD)
        inference = fit_panel(panel, ModelSettings()).inference
        common.append(covers(inference.common_table(), TRUTH))
        own.append(covers(inference.locality_table(), slopes.T.ravel()))
    assert 0.9 <= np.mean(common) <= 0.98
    assert 0.9 <= np.mean(own) <= 0.98


def without_cases(panel):
    panel.counts[:, :4] = 0
    return panel, {}


def coincident(panel):
    panel.localities.loc[:2, ["lon", "lat"]] = 35.5, 33.5
    return panel, {}


def islands(panel):
    ids = panel.ids[:20]
    links = pd.DataFrame({"source": ids, "target": np.roll(ids, 1), "weight": 1.0})
    return replace(panel, links=links), {"coupling": "hops"}


def underdispersed(panel):
    panel.counts[:] = np.random.default_rng(0).binomial(10, 0.5, panel.counts.shape)
    return panel, {}


def gaps(panel):
    panel.counts[10:20, 3] = np.nan
    return panel, {}


@pytest.mark.parametrize(
    ("spoil", "note"),
    [
        (without_cases, "without a case: 4"),
        (coincident, "coincident points: 3"),
        (islands, "Islands, which no link reaches: 5"),
        (underdispersed, "no overdispersion"),
        (gaps, "missing: 10"),
    ],
)
def test_awkward_panels_give_finite_results_and_a_note(spoil, note):
    panel, settings = spoil(simulated(1, days=60)[0])
    fit = fit_panel(panel, ModelSettings(**settings))
    assert fit.converged
    assert np.isfinite(fit.last_rates()[["lambda", "phi", "nu"]]).all(axis=None)
    assert np.isfinite([fit.aic, fit.decay, *fit.shares.values()]).all()
    assert note in " ".join(map(str, notes_on(fit)))


@pytest.mark.parametrize("seed", range(25))
def test_random_sparse_and_spiky_panels_converge(seed):
    rng = np.random.default_rng(seed)
    size, days = rng.integers(1, 30), rng.integers(3, 60)
    counts = rng.poisson(rng.lognormal(-1, 2, (days, size))) * (rng.random(size) < 0.7)
    counts[-1, 0] += 30
    dates = pd.date_range("2020-01-01", periods=days)
    fit = fit_panel(Panel(dates, counts.astype(float), make_places(size, rng)), ModelSettings())
    assert fit.converged
    assert sum(fit.shares.values()) == pytest.approx(1)


def test_plain_maximum_likelihood_names_what_ran_off():
    panel, _ = without_cases(simulated(2, days=60)[0])
    fit = fit_panel(panel, ModelSettings(shrinkage="none"))
    table = fit.inference.locality_table()
    assert table[table["locality"].isin(panel.ids[:4])]["ran_off"].all()
    assert not table["ran_off"].all()
    assert not fit.converged
    assert "ran off" in warnings_of(fit)[0]


def test_a_search_that_is_cut_short_is_not_called_converged(monkeypatch):
    monkeypatch.setattr(newton, "MAX_ITERATIONS", 0)
    fit = fit_panel(simulated(3, days=40)[0], ModelSettings())
    assert not fit.converged
    assert "did not converge" in warnings_of(fit)[0]


def test_a_restored_fit_equals_the_one_that_was_searched_for():
    fit = fit_panel(simulated(0, spread=SPREAD)[0], ModelSettings())
    restored = Fit(fit.design, Solution.restore(fit.design, fit.solution.state()))
    assert restored.converged
    assert restored.aic == pytest.approx(fit.aic, rel=1e-10)
    assert restored.parts == pytest.approx(fit.parts, rel=1e-9, nan_ok=True)


def test_no_geography_is_a_warning():
    assert not warnings_of(fit_panel(simulated(4)[0], ModelSettings()))
    assert "no geography" in warnings_of(fit_panel(simulated(4, decay=0.0)[0], ModelSettings()))[0]


def test_thirty_cases_are_needed():
    panel, _ = simulated(0, days=10)
    panel.counts[:] = 0
    panel.counts[5, 0] = 29
    with pytest.raises(TooLittleData, match="29 cases"):
        fit_panel(panel, ModelSettings())
    panel.counts[6, 1] = 1
    assert fit_panel(panel, ModelSettings()).converged


@pytest.mark.parametrize(
    ("size", "far_pairs", "said"),
    [(50_001, "auto", "limit is 50,000"), (20_001, "exact", "only up to 20,000")],
)
def test_too_many_localities_are_refused_before_any_work(size, far_pairs, said):
    places = make_places(size, np.random.default_rng(0))
    panel = Panel(pd.date_range("2020-01-01", periods=2), np.ones((2, size)), places)
    with pytest.raises(InputError, match=said):
        fit_panel(panel, ModelSettings(far_pairs=far_pairs))
