"""The default method, its dial and the clusters, on counts whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kstest
from small_study import distances
from weekly_unit import long, quiet_counts

import epiweave
from epiweave.core.panel import Panel
from epiweave.signals.clusters import find_clusters
from epiweave.signals.detection import Detector
from epiweave.study.signals import METHODS, SignalsSettings

COUNTS, PLACES = quiet_counts(210, 40, seed=2)


def detect(counts, since=None, places=PLACES, **settings):
    return epiweave.detect_signals(long(counts), places, since, **settings)


def with_ending(*values, counts=COUNTS):
    counts = counts.copy()
    counts.iloc[-len(values) :, 0] = values
    return counts


def test_a_jump_is_new_and_then_continues_with_its_figures():
    counts = with_ending(0, 0, 7, 43, counts=with_ending(*[0, 1, 0] * 70))
    rows = detect(counts, counts.index[-3]).query("locality == '000'")
    assert rows["status"].tolist() == ["quiet", "new", "continuing"]
    now = rows.iloc[-1]
    assert now["cases"] == 43 > now["threshold"] and now["expected"] < 1
    assert now["excess"] == pytest.approx(43 - now["expected"])
    assert now["reason"].startswith("43 cases in the week")


def test_a_slow_rise_is_found_though_no_week_of_it_would_be():
    usual = detect(COUNTS, COUNTS.index[-4]).query("locality == '000'")
    high = np.floor(0.9 * usual["threshold"].max())
    assert not detect(with_ending(*usual["expected"][:3].round(), high))["signal"][0]
    rising = detect(with_ending(*[high] * 4)).iloc[0]
    assert rising["signal"] and rising["rise_periods"] > 1
    assert f"in {rising['rise_periods']} weeks" in rising["reason"]


def test_a_past_outbreak_hardly_raises_the_baseline():
    counts = COUNTS.copy()
    counts.iloc[-58:-50, 0] = counts.iloc[-12:-8, 0] = 2000
    assert detect(counts)["threshold"][0] < 2.5 * detect(COUNTS)["threshold"][0]


def test_it_works_from_four_weeks_and_says_when_it_cannot():
    assert detect(with_ending(300, counts=COUNTS[:4]))["signal"][0]
    assert set(detect(COUNTS[:2])["status"]) == {"unassessed"}


def test_the_first_cases_after_years_of_none_are_a_signal():
    found = detect(with_ending(5, counts=COUNTS * 0))
    assert found["signal"].tolist() == [True] + [False] * 39


@pytest.mark.parametrize("method", METHODS)
def test_no_report_is_silent_and_never_quiet(method):
    row = detect(with_ending(np.nan), method=method).iloc[0]
    assert (row["status"], row["signal"]) == ("silent", False)
    assert "No report" in row["reason"]


@pytest.mark.parametrize("method", METHODS)
def test_a_date_is_judged_without_later_counts_and_whatever_the_order_of_localities(method):
    share = None if method == "farrington" else 0.03
    then = detect(COUNTS[:190], places=PLACES[::-1], method=method, share=share)[::-1]
    later = detect(COUNTS, COUNTS.index[189], method=method, share=share)[:40]
    pd.testing.assert_frame_equal(then.reset_index(drop=True), later, atol=2e-4)


@pytest.mark.parametrize(("share", "mean", "shape"), [(0.01, 8, 5), (None, 0.4, 2), (0.05, 400, 9)])
def test_without_outbreaks_the_share_of_signals_is_the_dials(share, mean, shape):
    counts, places = quiet_counts(260, 120, 3, mean, shape)
    found = detect(counts, counts.index[-104], places, share=share)
    assert found["signal"].mean() == pytest.approx(share or 0.02, rel=0.25)


def test_a_capacity_is_the_signals_in_a_week():
    found = detect(COUNTS, COUNTS.index[-104], capacity=2)
    assert found["signal"].sum() / 104 == pytest.approx(2, rel=0.25)


def test_daily_counts_are_judged_by_the_week_that_ends_on_each_day():
    counts = COUNTS.set_axis(pd.date_range("2021-01-01", periods=len(COUNTS)))
    found = detect(counts, counts.index[-10]).pivot(index="date", columns="locality")
    assert found["cases"].to_numpy().tolist() == counts.rolling(7).sum()[-10:].to_numpy().tolist()


def test_less_is_expected_of_a_week_whose_reports_are_still_arriving():
    panel, complete = Panel(COUNTS.index, COUNTS.to_numpy(), PLACES), np.ones(len(COUNTS))
    whole = Detector(panel, SignalsSettings(), complete.copy())
    complete[-1] = 0.5
    counts = np.round(panel.counts * complete[:, None])
    half = Detector(Panel(COUNTS.index, counts, PLACES), SignalsSettings(), complete)
    expected = [each.judge("pooled", len(COUNTS) - 1)[0].sum() for each in (half, whole)]
    assert expected[0] / expected[1] == pytest.approx(0.5, abs=0.05)


def test_neighbours_that_rise_together_are_a_cluster_and_no_two_overlap():
    counts, nearest = COUNTS.copy(), np.argsort(distances(PLACES)[7])[:5]
    counts.iloc[-2:, nearest] = (counts.iloc[-12:-2, nearest].mean() * 3.5).round()
    clusters = epiweave.detect_clusters(long(counts), PLACES)
    first = clusters[clusters["cluster"] == 1]
    assert set(first["locality"]) == set(counts.columns[nearest])
    assert first["significant"].all() and first["p_value"].max() <= 0.01
    assert clusters["locality"].is_unique and clusters["cluster"].max() > 1


def test_without_outbreaks_the_clusters_p_values_are_uniform():
    panel = Panel(COUNTS.index, COUNTS.to_numpy(), PLACES)
    detectors = (
        Detector(panel.during(slice(n - 20, n)), SignalsSettings()) for n in range(20, 210, 4)
    )
    p_values = [find_clusters(each, 1)["p_value"].head(1).sum() or 1 for each in detectors]
    assert kstest(p_values, "uniform").pvalue > 0.05


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"method": "cusum"}, "farrington"),
        ({"share": 2}, "less than or equal to 0.5"),
        ({"share": 0.1, "capacity": 2}, "Keep one"),
        ({"since": "2030-01-01"}, "after the last count"),
    ],
)
def test_what_cannot_be_meant_is_refused(settings, words):
    with pytest.raises(epiweave.InputError, match=words):
        detect(COUNTS, **settings)
