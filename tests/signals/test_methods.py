"""The methods that units know, against closed forms, statsmodels and R's alarms."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import norm
from weekly_unit import long, quiet_counts

import epiweave

COUNTS, PLACES = quiet_counts(330, 6, seed=1)


def last(method, counts=COUNTS, **settings):
    return epiweave.detect_signals(long(counts), PLACES, method=method, **settings)


@pytest.mark.parametrize(
    ("method", "past"), [("ears_c1", np.s_[-8:-1]), ("ears_c2", np.s_[-10:-3])]
)
def test_ears_is_the_mean_and_sd_of_seven_weeks(method, past):
    limit = COUNTS[past].mean() + norm.ppf(0.999) * COUNTS[past].std()
    assert last(method)["threshold"].tolist() == pytest.approx(limit.tolist(), abs=1e-3)


def test_c3_as_published_counts_this_week_and_rs_does_not():
    counts = COUNTS.copy()
    counts.iloc[-3:, 0] = [0, 0, 500]
    assert last("ears_c3", counts, c3="published")["signal"][0]
    assert not last("ears_c3", counts)["signal"][0]


def test_the_channel_is_of_this_week_in_five_years():
    years = COUNTS.iloc[-53::-52][:5]
    found = last("channel")["threshold"].tolist()
    assert found == pytest.approx((years.mean() + 2 * years.std()).tolist(), abs=1e-3)
    assert (
        last("channel", channel="quartile")["threshold"].tolist() == years.quantile(0.75).tolist()
    )


def test_a_year_that_is_left_out_is_in_no_baseline():
    counts = COUNTS.copy()
    counts.loc["2019"] *= 30
    for method in "channel", "farrington", "pooled":
        found, other = (last(method, each, leave_out=[2019]) for each in (counts, COUNTS))
        assert found["threshold"].tolist() == other["threshold"].tolist()
    assert (last("channel", counts)["threshold"] > last("channel")["threshold"]).all()


def test_a_fixed_threshold_is_reached_by_cases_and_by_incidence():
    counts = COUNTS * 0
    needed = np.ceil(PLACES["population"].to_numpy() * 50 / 1e5)
    counts.iloc[-1] = needed - [0, 1, 0, 1, 0, 1]
    found = last("threshold", counts, threshold={"per_100k": 50})
    assert found["signal"].tolist() == [True, False] * 3
    assert last("threshold", counts)["signal"].tolist() == (counts.iloc[-1] > 0).tolist()


def test_farringtons_mean_is_that_of_a_general_glm(monkeypatch):
    monkeypatch.setattr("epiweave.signals.farrington.OUTLYING", np.inf)
    ago = np.arange(27, 5 * 52 + 4)
    phase = (ago + 3) % 52
    level = np.where(phase < 7, 0, 1 + (phase - 7) // 5)
    design = np.column_stack([level[:, None] == np.arange(10), ago]).astype(float)
    for column, found in enumerate(last("farrington")["expected"]):
        fit = sm.GLM(COUNTS.to_numpy()[-1 - ago, column], design, sm.families.Poisson()).fit()
        assert found == pytest.approx(np.exp(fit.params[0]), rel=1e-3)


@pytest.mark.real_data
@pytest.mark.parametrize("method", ["farrington", "ears_c1", "ears_c2", "ears_c3"])
def test_the_alarms_are_rs(real_data, method):
    def read(path, **options):
        return pd.read_csv(real_data / path, dtype={"locality": str}, **options)

    cases = read("data/us_shigellosis/cases.csv.gz", parse_dates=["date"]).drop(columns="label")
    cases, places = cases[["date", "locality", "cases"]], read("data/us_shigellosis/localities.csv")
    in_r = "farrington_noufaily" if method == "farrington" else method.replace("_c", "_C")
    theirs = read("reference/signals/us_shigellosis.csv.gz", parse_dates=["date"])
    theirs = theirs[theirs["method"] == in_r].set_index(["date", "locality"])["alarm"] > 0

    def agreement(dates):
        since = dates[theirs.index[0][0]]
        ours = epiweave.detect_signals(
            cases.assign(date=cases["date"].map(dates)), places, since, method
        )
        ours["date"] = ours["date"].map({own: day for day, own in dates.items()})
        raised = ours.dropna(subset="date").set_index(["date", "locality"])["signal"][theirs.index]
        return (raised & theirs).sum() / (raised | theirs).sum()

    days = cases["date"].drop_duplicates().sort_values()
    assert agreement(dict(zip(days, days, strict=True))) >= 0.9
    if method == "farrington":  # R is given no dates, and so knows of no week 53.
        in_a_row = pd.date_range(days.iloc[0], periods=len(days), freq="7D")
        assert agreement(dict(zip(days, in_a_row, strict=True))) == 1
