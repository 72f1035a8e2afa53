import numpy as np
import pandas as pd
import pytest
from scipy.stats import theilslopes, ttest_1samp

from epiweave.network.verdicts import steady_since, summarise, theil_sen_slope, trends
from epiweave.store.windows import tabulate_topology
from epiweave.study.network import NetworkSettings

SETTINGS = NetworkSettings()
ROW = {
    **{"fitted": True, "converged": True, "edges": 9, "communities": 2, "modularity": 0.6},
    **{"clustering": 0.3, "path_length": 3, "clustering_null": 0.1, "path_length_null": 2.9},
    **{"structure": "small-world", "scale_free": "supported", "fit_p": 0.5},
    **{"tail_size": 90, "tail_span": 30, "lognormal_ratio": -1, "lognormal_p": 0.3},
}


def series_of(alphas, **changes):
    rows = [ROW | changes | {"window": n, "alpha": alpha} for n, alpha in enumerate(alphas, 1)]
    return tabulate_topology(rows, SETTINGS)


def test_the_slope_is_scipys():
    values = np.random.default_rng(0).random(17)
    assert theil_sen_slope(values) == pytest.approx(theilslopes(values).slope)


@pytest.mark.parametrize("seed", range(5))
def test_the_window_at_which_alpha_levels_off_is_found(seed):
    level = 2.5 + np.random.default_rng(seed).normal(0, 0.05, 26)
    assert steady_since(series_of([*np.linspace(9, 3.4, 9), *level]), SETTINGS) == 10


@pytest.mark.parametrize(
    "alphas",
    [
        2.5 * 1.04 ** np.arange(20),
        [2.5] * 4,
        [2.5] * 10 + [4],
        [2.5] * 6 + [np.nan] + [2.5] * 4,
        [2, 3.5] * 10,
    ],
    ids=["drift", "too short", "late jump", "gap", "noise without trend"],
)
def test_what_is_not_steady_yet(alphas):
    summary = summarise(series_of(alphas), SETTINGS)
    assert summary["steady_state"] is None
    assert "no steady state yet" in summary["sentences"][0]


def test_a_row_knows_nothing_of_later_windows():
    since = series_of([9, *[2.5] * 6, 9])["steady_since"]
    assert since.tolist() == [*[pd.NA] * 5, 2, 2, pd.NA]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "The tests support a scale-free network"),
        ({"scale_free": "rejected", "fit_p": 0.01}, "not scale-free: a power law"),
        ({"scale_free": "rejected", "lognormal_p": 0.01}, "a log-normal law fits"),
        ({"scale_free": "rejected"}, "an exponential law fits"),
        ({"scale_free": "inconclusive", "tail_size": 12}, "only the 12 greatest"),
        ({"scale_free": "inconclusive", "tail_span": 2}, "within a factor of 2.0"),
        ({"scale_free": "inconclusive"}, "no better than an exponential"),
        ({"scale_free": None}, "too few, or too alike"),
        ({"clustering": None}, "too few edges"),
        ({"structure": None}, "`network.rewirings` is 0"),
        ({"communities_by": "leiden"}, "communities are Leiden's"),
        ({"converged": False}, "did not converge"),
        ({"converged": False, "fitted": False}, "was not fitted"),
    ],
)
def test_the_sentences_give_the_reason(changes, words):
    assert words in " ".join(summarise(series_of([2.5], **changes), SETTINGS)["sentences"])


def test_a_trend_is_tested_on_the_steps():
    alphas = 2.5 + np.random.default_rng(0).normal(0.01, 0.004, 12).cumsum()
    summary = summarise(series_of(alphas), SETTINGS)
    alpha, *others = summary["trends"]
    peer = ttest_1samp(np.diff(alphas) * 11, 0)
    assert (summary["steady_state"], summary["trend_windows"]) == (1, 12)
    assert alpha["change"] == pytest.approx(alphas[-1] - alphas[0])
    found = [alpha[key] for key in ("p", "lower", "upper")]
    assert found == pytest.approx([peer.pvalue, *peer.confidence_interval()])
    assert [row["p"] for row in others] == [1, 1, 1]
    assert "finds a trend over the last 12 windows: alpha rose" in summary["sentences"][1]


def test_a_random_walk_seldom_shows_a_trend():
    walks = np.random.default_rng(0).normal(size=(200, 10)).cumsum(axis=1)
    found = [trends(pd.DataFrame(ROW | {"alpha": walk}))[0]["p"] < 0.05 for walk in walks]
    assert 0.01 <= np.mean(found) <= 0.1
