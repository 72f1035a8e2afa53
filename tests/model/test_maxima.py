"""Likelihoods with several maxima: the best is found, and a close one is told of."""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import nbinom, norm
from small_study import shares
from two_maxima import dengue_study, divided_country

from epiweave.model import solver
from epiweave.model.fit import Fit, fit_panel
from epiweave.model.remarks import notices_of
from epiweave.model.solution import Solution
from epiweave.store.sources import inputs_of
from epiweave.study import Study, load_study
from epiweave.study.model import ModelSettings

PANEL, PLAIN = divided_country(1), ModelSettings(slopes="common", shrinkage="none")


def plain_model(parameters):
    """Each locality's log-likelihood, and A on the last day."""
    counts, time = PANEL.counts, np.linspace(0, 1, len(PANEL.dates))[1:, None]
    within, between, travel = (np.exp(a + b * time) for a, b in parameters[:6].reshape(3, 2))
    w, size = shares(PANEL.localities, parameters[6]), np.exp(-parameters[7])
    mean = within * counts[:-1] + between * (counts[:-1] @ w.T) + travel
    return nbinom.logpmf(counts[1:], size, size / (size + mean)).sum(axis=0), between[-1] * w


@cache
def by_scipy():
    """`plain_model` at the maximum that is reached from each half's truth, the higher first."""
    starts = [-1.2, 0, -0.4, -4, -2.9, 4, 2, -2.3], [-1.2, 0, -4.4, 4, 1.1, -4, 2, -2.3]
    ends = [minimize(lambda x: -plain_model(x)[0].mean(), start).x for start in starts]
    return sorted(map(plain_model, ends), key=lambda found: -found[0].sum())


def test_a_sample_that_favours_the_lower_maximum_does_not_decide(monkeypatch):
    monkeypatch.setattr(solver, "SAMPLE_LOCALITIES", 13)
    monkeypatch.setattr(solver, "SAMPLE_CELLS", 0)
    (best, _), (lower, _) = by_scipy()
    assert best.sum() > lower.sum() + 1
    assert fit_panel(PANEL, PLAIN).loglik == pytest.approx(best.sum(), abs=1e-3)


def test_a_close_maximum_is_measured_and_warned_of():
    (best, links), (lower, other_links) = by_scipy()
    fit, leads = fit_panel(PANEL, PLAIN), best - lower
    (other,) = fit.solution.others
    (notice,) = [notice for notice in notices_of(fit) if notice.code == "close_maximum"]
    se = np.sqrt(len(leads) * leads.var())
    overlap = np.minimum(links, other_links).sum() / np.maximum(links, other_links).sum()
    assert (other.loglik, other.behind) == pytest.approx((lower.sum(), leads.sum()), abs=1e-3)
    assert other.behind_se == pytest.approx(se, rel=0.01)
    expected = {"chance": norm.cdf(-leads.sum() / se), "overlap": overlap}
    assert notice.values == pytest.approx(expected, rel=0.01)


def test_a_restored_fit_has_its_close_maximum():
    fit = fit_panel(PANEL, PLAIN)
    restored = Fit(fit.design, Solution.restore(fit.design, fit.solution.state()))
    ((other, _),) = restored.at_close_maxima()
    assert other.loglik == pytest.approx(by_scipy()[1][0].sum(), abs=1e-3)
    assert notices_of(restored)[-1].code == "close_maximum"


def loglik_on(day, study):
    panel = inputs_of(study).panel
    ends = [f"{panel.dates[steps][-1]:%Y-%m-%d}" for steps in panel.windows(study.windows)]
    return fit_panel(panel.window(ends.index(day) + 1, study.windows), study.model).loglik


# Each value is that of a search on all localities. Single localities' own maxima move it by a few.
@pytest.mark.real_data
@pytest.mark.parametrize(("day", "reached"), [("2019-04-14", -88_948), ("2019-11-10", -99_098)])
def test_dengue_reaches_its_best_maximum(real_data, tmp_path, day, reached):
    study = load_study(dengue_study(real_data, tmp_path))
    assert loglik_on(day, study) == pytest.approx(reached, abs=15)


@pytest.mark.real_data
def test_a_maximum_with_travel_only_at_the_end_is_reached(real_data):
    folder = real_data / "data" / "slovenia_municipalities"
    files = {"cases": folder / "cases.csv.gz", "localities": folder / "localities.geojson"}
    study = Study.model_validate({"name": "slovenia"} | {k: {"path": v} for k, v in files.items()})
    assert loglik_on("2021-10-24", study) == pytest.approx(-163_315, abs=15)
