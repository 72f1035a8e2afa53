import numpy as np
import pandas as pd
import pytest
from delayed_reports import DELAYS, all_reports, counts_on, known, places, versions

import epiweave
from epiweave.forecast.nowcast import fit_nowcaster
from epiweave.forecast.nowcast.nowcaster import incomplete_end
from epiweave.inputs.frames import panel_from_frames

SIZES = [2000, 1000, 500, 200]
DAY = pd.Timedelta(days=1)


def against_truth(reports, given=None, sum_days=1):
    given = known(reports) if given is None else given
    localities = places(reports["locality"].nunique())
    table = epiweave.nowcast_cases(given, localities, sum_days, draws=400).localities
    finals = reports.groupby(["date", "locality"])["cases"].sum().rename("final")
    return table.join(finals, on=["date", "locality"]).fillna({"final": 0})


def share_of_final(table, back=0):
    sums = table[table["horizon"] >= -back].groupby("locality")[["mean", "final"]].sum()
    return (sums["mean"] / sums["final"]).to_numpy()


@pytest.mark.parametrize("freq", ["D", "7D", "MS"])
def test_a_known_delay_is_undone_in_days_weeks_and_months(freq):
    table = against_truth(all_reports(np.random.default_rng(1), SIZES, 60, freq=freq))
    last = table[table["horizon"] == 0]
    assert (last["reported"] / last["final"]).max() < 0.26
    assert share_of_final(table) == pytest.approx(1, abs=0.1)


def test_intervals_hold_the_final_counts_of_small_localities():
    inside = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        table = against_truth(all_reports(rng, rng.uniform(1, 30, 25))).query("horizon > -4")
        assert (table["q025"] >= table["reported"]).all()
        assert table["mean"].sum() / table["final"].sum() == pytest.approx(1, abs=0.06)
        inside += list(table["final"].between(table["q05"], table["q95"]))
    assert 0.88 < np.mean(inside) < 0.995


def test_a_slow_locality_has_its_own_delay():
    delays = np.array([DELAYS, DELAYS, DELAYS[::-1], DELAYS])
    table = against_truth(all_reports(np.random.default_rng(2), SIZES, delays=delays))
    assert share_of_final(table, back=6) == pytest.approx(1, abs=0.12)


@pytest.mark.parametrize("steps", [118, 119, 120, 122])
def test_an_office_that_is_closed_on_weekends_is_allowed_for(steps):
    reports = all_reports(np.random.default_rng(3), SIZES, steps)
    weekday = reports["report_date"].dt.day_of_week
    closed = (weekday >= 5) & (reports["locality"] != "L03")
    reports["report_date"] += closed * (7 - weekday) * DAY
    assert share_of_final(against_truth(reports), back=3) == pytest.approx(1, abs=0.15)


def test_a_delay_that_has_changed_is_followed():
    rng = np.random.default_rng(4)
    slow, fast = (all_reports(rng, SIZES, delays=each) for each in (DELAYS[::-1], DELAYS))
    reports = pd.concat([slow.query("date < '2024-03-20'"), fast.query("date >= '2024-03-20'")])
    assert share_of_final(against_truth(reports), back=6) == pytest.approx(1, abs=0.15)


def test_counts_that_are_later_struck_out_are_lowered():
    first = all_reports(np.random.default_rng(5), SIZES, delays=[1.0])
    struck = first.assign(report_date=first["date"] + 2 * DAY, cases=-(first["cases"] // 5))
    table = against_truth(pd.concat([first, struck]))
    assert share_of_final(table) == pytest.approx(1, abs=0.02)
    assert (table.query("horizon == 0").eval("q95 < reported")).all()


def test_a_day_of_which_nothing_is_known_yet_is_taken_from_those_before():
    reports = all_reports(np.random.default_rng(6), SIZES, delays=[0, 0.5, 0.5])
    today = reports["date"].max()
    nothing = pd.DataFrame({"date": [today], "report_date": today, "locality": "L00", "cases": 0})
    table = against_truth(reports, pd.concat([known(reports), nothing]))
    assert share_of_final(table) == pytest.approx(1, abs=0.1)


def test_one_overhaul_of_old_counts_is_not_expected_again():
    reports = all_reports(np.random.default_rng(7), SIZES)
    day = reports["date"].max() - 3 * DAY
    extra = counts_on(reports, day).assign(report_date=day, cases=lambda t: t["cases"] // 4)
    table = against_truth(pd.concat([reports, extra.query("date < '2024-04-10'")]))
    assert share_of_final(table, back=14) == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("gaps", [[7] * 8, [1, 3, 2, 5, 1, 4, 2, 3, 6, 2]])
def test_versions_may_lie_any_days_apart(gaps):
    reports = all_reports(np.random.default_rng(8), SIZES)
    days = reports["date"].max() - np.cumsum([0, *gaps]) * DAY
    table = against_truth(reports, versions(reports, days))
    assert share_of_final(table, back=2) == pytest.approx(1, abs=0.1)


def test_the_tables_agree_with_each_other():
    reports = known(all_reports(np.random.default_rng(9), SIZES))
    nowcast = epiweave.nowcast_cases(reports, places(4))
    local, national, hub = nowcast.localities, nowcast.national, nowcast.to_hubverse()
    assert national["horizon"].tolist() == list(range(-28, 1))
    last_week = reports["date"] > reports["date"].max() - 7 * DAY
    assert national["reported"].iloc[-1] == reports["cases"][last_week].sum()
    assert local.groupby("date")["mean"].sum().to_numpy() == pytest.approx(national["mean"])
    assert len(hub) == 29 * 5 * 23
    medians = hub.query("output_type_id == 0.5 and location == 'L01'")
    assert medians["value"].tolist() == local.query("locality == 'L01'")["q50"].tolist()
    assert hub.equals(epiweave.nowcast_cases(reports, places(4)).to_hubverse())


def test_whole_completed_counts_keep_the_nations_total():
    reports = known(all_reports(np.random.default_rng(10), [0.1] * 90 + [3]))
    inputs = panel_from_frames(reports, places(91), options={"report_date": "report_date"})
    nowcaster = fit_nowcaster(inputs.panel, inputs.reporting.revisions)
    whole, reported = nowcaster.completed.counts, inputs.panel.counts
    assert (whole == whole.round()).all() and (whole >= reported).all()
    assert (whole - reported).sum() == pytest.approx(
        (nowcaster.expected - reported).sum(), rel=0.15
    )


def test_without_revisions_the_counts_are_final_and_a_warning_says_so():
    reports = all_reports(np.random.default_rng(11), SIZES, delays=[1.0])
    with pytest.warns(RuntimeWarning, match="taken as final"):
        table = against_truth(reports)
    assert (table["q025"] == table["final"]).all() and (table["q975"] == table["final"]).all()


@pytest.mark.parametrize("freq", ["D", "7D"])
@pytest.mark.parametrize("growth", [-0.02, 0, 0.02])
def test_incomplete_counts_are_noticed_and_final_ones_are_not(freq, growth):
    reports = all_reports(np.random.default_rng(12), SIZES, freq=freq, growth=growth)
    today, later = reports["date"].max(), reports["report_date"].max()
    incomplete, final = (
        incomplete_end(panel_from_frames(counts_on(reports, day), places(4)).panel)
        for day in (today, later)
    )
    assert [notice.code for notice in incomplete] == ["incomplete_end"] and final == []


@pytest.mark.real_data
def test_german_nowcasts_beat_kits_on_days_that_chose_no_setting(real_data):
    folder = real_data / "data" / "germany_hospital_nowcasts"
    reports = pd.read_csv(folder / "triangle.csv.gz", parse_dates=["date"])
    reports["report_date"] = reports["date"] + reports.pop("delay") * DAY
    localities, truth = (pd.read_csv(folder / name) for name in ("localities.csv", "truth.csv.gz"))
    days = ["2022-01-11", "2022-02-10", "2022-03-12", "2022-04-11"]
    kit = pd.read_csv(folder / "nowcasts.csv.gz").query(
        "forecast_date in @days and model == 'KIT-simple_nowcast'"
    )
    ours = pd.concat(
        epiweave.nowcast_cases(known(reports, day), localities).to_hubverse() for day in days
    ).rename(columns={"location": "locality", "output_type_id": "quantile"})
    ours = ours[ours["quantile"].isin(kit["quantile"])].astype({"target_end_date": str})

    def score(table):
        rows = table.query("horizon >= -7").merge(truth, on=["target_end_date", "locality"])
        miss = rows["value_x"] - rows["value_y"]
        assert len(rows) == 4 * 16 * 8 * 7
        return (2 * ((miss > 0) - rows["quantile"]) * miss).mean()

    assert score(ours) < score(kit)


@pytest.mark.filterwarnings("ignore:Too few counts", "error:.*encountered in")
@pytest.mark.parametrize("seed", range(24))
def test_short_sparse_and_gappy_reports_give_sane_numbers(seed):
    rng = np.random.default_rng(seed)
    freq, steps = rng.choice(["D", "7D", "MS"]), rng.choice([4, 6, 12, 40])
    sizes = rng.choice([0.02, 0.5, 30], rng.integers(2, 7))
    reports = known(all_reports(rng, [3, *sizes], steps, rng.dirichlet(np.ones(5)), freq, -0.02))
    reports = reports.assign(
        cases=reports["cases"] * rng.choice([1, -1], len(reports), p=[0.9, 0.1])
    )
    reports = reports.assign(cases=reports["cases"].mask(rng.random(len(reports)) < 0.02))
    localities = places(len(sizes) + 1)
    options = {"report_date": "report_date", "cumulative": False}

    table = epiweave.nowcast_cases(reports, localities, 1, draws=50).localities.dropna()
    quantiles = table.filter(regex="^q").to_numpy(float)
    assert (np.diff(quantiles) >= 0).all() and (quantiles >= 0).all()
    assert table["mean"].max() <= 10 * (table["reported"].max() + 3)
    rt = epiweave.reproduction_number(reports, localities, "influenza", options=options).localities
    rt = rt.dropna(subset="rt")
    assert (rt["rt_lower"] <= rt["rt_upper"]).all() and np.isfinite(rt["rt_upper"]).all()
