import io
import subprocess

import numpy as np
import pandas as pd
import pytest
from delayed_reports import all_reports, counts_on, known, places
from scipy import stats
from small_study import ROOT

import epiweave
from epiweave.core.calendars import DAILY
from epiweave.core.errors import InputError
from epiweave.forecast.growth.ratios import causes_of, ratio_of
from epiweave.forecast.growth.tables import lag_weights
from epiweave.study.forecast import PRESETS, GenerationTime

GENERATION = {"mean": 5, "sd": 2}
LAGS = np.diff(stats.gamma(6.25, scale=0.8).cdf(np.arange(0.5, 26)))
EPIESTIM = """
cases <- read.csv(file("stdin"))
config <- EpiEstim::make_config(mean_si = 5, std_si = 2, mean_prior = 1, std_prior = 2)
found <- EpiEstim::estimate_R(cases$cases, "parametric_si", config = config)$R
write.csv(found[c("t_end", "Mean(R)", "Quantile.0.025(R)", "Quantile.0.975(R)")], row.names = F)
"""


def estimate(counts, generation=GENERATION, freq="D", **settings):
    localities = places(counts.shape[1])
    dates = pd.date_range("2020-01-01", periods=len(counts), freq=freq, name="date")
    cases = pd.DataFrame(counts, dates, localities["locality"].tolist())
    options = {"cumulative": False, "rolling": 1}
    return epiweave.reproduction_number(cases, localities, generation, options=options, **settings)


def renewal(rng, numbers, first, days=70):
    counts = np.tile(np.asarray(first, float), (len(LAGS) + days, 1))
    for day in range(len(LAGS), len(counts)):
        counts[day] = rng.poisson(numbers * (LAGS[::-1] @ counts[day - len(LAGS) : day]))
    return counts


@pytest.mark.parametrize("freq", ["D", "7D", "MS"])
@pytest.mark.parametrize("rate", [-0.01, 0.012])
@pytest.mark.parametrize("disease", ["covid-19", "influenza", "measles"])
def test_steady_growth_gives_the_closed_form(freq, rate, disease):
    edges = pd.date_range("2020-01-01", "2020-12-01", freq=freq)
    totals = 2e5 * np.exp(rate * (edges - edges[0]).days.to_numpy()) / rate
    last = estimate(np.diff(totals).round()[:, None] * [1, 2], disease, freq).national.iloc[-1]
    mean, sd, _ = PRESETS[disease]
    assert last["rt"] == pytest.approx((1 + rate * sd**2 / mean) ** (mean / sd) ** 2, rel=0.004)
    assert last["doubling_days"] == pytest.approx(np.log(2) / rate, rel=0.02)
    assert last["trend"] == ("growing" if rate > 0 else "declining")


def test_intervals_hold_the_number_of_a_renewal_process():
    rng = np.random.default_rng(0)
    numbers = rng.uniform(0.8, 1.3, 90)
    table = estimate(renewal(rng, numbers, rng.integers(5, 80, 90), days=30)).localities
    table = table[table["date"].isin(table["date"].unique()[-22::7])]
    truth = numbers[table["locality"].str[1:].astype(int)]
    assert 0.92 < ((table["rt_lower"] < truth) & (truth < table["rt_upper"])).mean() < 0.995
    assert np.median(np.abs(table["rt"] - truth)) < 0.06


def test_few_cases_are_drawn_towards_the_nation():
    counts = renewal(np.random.default_rng(1), 1.0, [200] * 5 + [1] * 60, days=20)
    last = estimate(counts, days=1).localities.set_index("locality")["rt"]
    causes = sum(LAGS[::-1] @ counts[day - len(LAGS) : day] for day in range(-7, 0))
    alone = pd.Series(counts[-7:].sum(axis=0) / causes, places(65)["locality"])
    assert (last[5:] - 1).abs().mean() < (alone[5:] - 1).abs().mean() / 3


@pytest.mark.parametrize(("freq", "steps"), [("D", 7), ("7D", 1)])
def test_one_localitys_surge_is_not_drawn_back_to_a_steady_nation(freq, steps):
    counts = np.random.default_rng(4).poisson(20 / steps, (60, 80))
    counts[-steps:, 0] = 100 // steps
    last = estimate(counts, None, freq, days=1).localities
    assert last["trend"][0] == "growing" and last["doubling_days"][0] < 7
    assert (last["trend"][1:] == "growing").mean() < 0.05


def test_noisy_reporting_and_weekdays_are_not_called_growth():
    rng = np.random.default_rng(2)
    means = 100 * np.resize([1.6, 1.4, 1, 1, 1, 0.8, 0.2], 200)[:, None] * np.ones(20)
    table = estimate(rng.negative_binomial(8, 8 / (8 + means)), None, days=150).localities
    assert "rt" not in table
    assert table["trend"].isin(["growing", "declining"]).mean() < 0.2


def test_unknown_counts_are_no_fall_and_no_cases_are_no_estimate():
    counts = np.tile([100.0, 300, 0], (60, 1))
    counts[-3:, 1] = np.nan
    growth = estimate(counts, days=1)
    assert growth.localities["locality"].tolist() == ["L00", "L01"]
    assert growth.national[["rt", "growth_rate"]].iloc[-1].tolist() == pytest.approx(
        [1, 0], abs=0.001
    )


def test_late_reports_are_no_fall_and_widen_the_interval():
    reports = all_reports(np.random.default_rng(3), [100] * 4)
    late, final = (
        epiweave.reproduction_number(table, places(4), GENERATION, options=options).national.iloc[
            -1
        ]
        for table, options in [
            (known(reports), {"report_date": "report_date"}),
            (counts_on(reports, reports["report_date"].max()), {}),
        ]
    )
    assert late["rt_lower"] < final["rt_lower"] < final["rt_upper"] < late["rt_upper"]
    assert late["rt"] == pytest.approx(final["rt"], abs=0.04)


def test_an_unknown_preset_is_refused_with_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'measles'"):
        estimate(np.ones((30, 2)), "measels")


@pytest.mark.real_data
@pytest.mark.needs_r
def test_italy_agrees_with_epiestim(real_data):
    cases = pd.read_csv(real_data / "data" / "italy_provinces" / "cases.csv.gz")
    national = cases.groupby("date")["cases"].sum().clip(0)
    run = subprocess.run(
        ["Rscript", "-e", EPIESTIM],
        input=national.to_csv(),
        capture_output=True,
        text=True,
        check=True,
    )
    theirs = pd.read_csv(io.StringIO(run.stdout), index_col=0).loc[30:].to_numpy()
    counts = national.to_numpy(float)[:, None]

    ours = estimate(counts * [1, 0]).national[-len(theirs) :]
    assert ours["rt"].to_numpy() == pytest.approx(theirs[:, 0], rel=0.004)
    assert (ours["rt_lower"] < theirs[:, 1] + 1e-6).all()
    assert (ours["rt_upper"] > theirs[:, 2] - 1e-6).all()
    # With Poisson counts, which EpiEstim assumes, the intervals are the same too.
    causes = causes_of(counts, lag_weights(GenerationTime(**GENERATION), DAILY))
    poisson = ratio_of(counts, causes, 7, np.ones((1, 1)))
    for column, level in enumerate([0.025, 0.975], 1):
        assert poisson.quantile(level)[29:, -1] == pytest.approx(theirs[:, column], rel=1e-6)


def test_the_docs_give_the_presets():
    page = (ROOT / "docs" / "methods" / "nowcast.md").read_text()
    rows = [f"| `{name}` | {m:g} | {sd:g} | {paper} |" for name, (m, sd, paper) in PRESETS.items()]
    assert "\n".join(rows) in page


def test_a_trend_that_a_localitys_own_counts_do_not_show_is_unsure():
    counts = np.tile([*[400] * 20, *[2] * 20], (8, 1))
    counts[-1] = [*[300] * 20, *[3] * 20]
    last = estimate(counts, None, "7D", days=1).localities
    assert last["trend"].tolist() == ["declining"] * 20 + ["unsure"] * 20


def test_nothing_declines_while_the_last_counts_look_incomplete():
    counts = np.random.default_rng(5).poisson(100, (40, 20))
    counts[-1, 1:] //= 3
    counts[-1, 0] = 250
    growth = estimate(counts, None, "7D", days=1)
    assert growth.localities["trend"].tolist() == ["growing"] + ["unsure"] * 19
    assert growth.national["trend"].iloc[-1] == "unsure"
