"""The read step learns the delay from the counts that earlier runs found."""

import gzip

import numpy as np
import pandas as pd
import pytest
import yaml
from delayed_reports import DELAYS, all_reports, counts_on, known, places

from epiweave.report.story.situation import CurrentGrowth
from epiweave.steps.forecast import assess_present, draw_growth
from epiweave.steps.sources import read_inputs
from epiweave.store.run import Run
from epiweave.study.loading import load_study

REPORTS = all_reports(np.random.default_rng(0), [900, 300, 100], 60)
TODAY = REPORTS["date"].max()
DAYS = pd.date_range(end=TODAY, periods=5, freq="2D")


def read(folder, table, **settings):
    folder.mkdir(exist_ok=True)
    table.to_csv(folder / "cases.csv", index=False)
    places(table["locality"].nunique() if "locality" in table else 3).to_csv(
        folder / "places.csv", index=False
    )
    study = {
        "name": "late",
        "output": str(folder / "out"),
        "cases": {"path": "cases.csv", "cumulative": False, **settings.pop("cases", {})},
        "localities": {"path": "places.csv"},
        "forecast": {"draws": 200},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study | settings))
    run = Run(load_study(folder / "study.yaml"))
    read_inputs(run.study, run.layout, run.layout)
    return run


def results(run):
    assess_present(run.study, run.layout, run.layout)
    files = [*run.layout.root.glob("inputs/*.*"), *run.layout.root.glob("forecast/*")]
    return {path.name: path.read_bytes() for path in files}


def assert_completed(run):
    results(run)
    last, final = run.table("national_nowcast").iloc[-1], REPORTS.query("date == @TODAY")["cases"]
    assert last["reported"] < 0.25 * final.sum()
    assert last["mean"] == pytest.approx(final.sum(), rel=0.15)
    assert run.table("national_rt")["growth_rate"].iloc[-1] == pytest.approx(0.01, abs=0.01)


def test_refreshes_teach_the_delay_and_a_repeated_one_changes_nothing(tmp_path):
    runs = [read(tmp_path, counts_on(REPORTS, day)) for day in DAYS]
    assert_completed(runs[-1])
    assert results(runs[-1]) == results(read(tmp_path, counts_on(REPORTS, TODAY)))


def test_a_torn_file_in_the_history_is_passed_over(tmp_path):
    for day in DAYS[:-1]:
        read(tmp_path, counts_on(REPORTS, day))
    (torn,) = tmp_path.glob(f"out/history/reported/*/{DAYS[1]:%Y-%m-%d}.npz")
    torn.write_bytes(torn.read_bytes()[:100])
    assert_completed(read(tmp_path, counts_on(REPORTS, TODAY)))


@pytest.mark.parametrize(
    ("freq", "steps", "words"),
    [
        ("7D", 30, "week to 28 July 2024, cases in all localities together are growing"),
        ("MS", 30, "In June 2026, cases in all localities together are growing"),
        ("D", 5, "too few cases or dates"),
    ],
)
def test_growth_is_told_and_mapped_in_any_calendar(tmp_path, freq, steps, words):
    reports = all_reports(np.random.default_rng(1), [100] * 3, steps, [1.0], freq, growth=0.1)
    run = read(tmp_path, counts_on(reports, None), rt={"generation_time": "dengue"})
    for step in assess_present, draw_growth:
        step(run.study, run.layout, run.layout)
    assert words in CurrentGrowth(run).finding
    assert run.layout.growth_map.stat().st_size > 10_000


def test_the_first_releases_history_teaches_it_too(tmp_path):
    for day in DAYS[:-1]:
        counts = read(tmp_path / f"{day:%d}", counts_on(REPORTS, day)).layout.counts.read_bytes()
        (kept := tmp_path / "out" / "history" / f"{day:%Y-%m-%d}").mkdir(parents=True)
        (kept / "counts.csv.gz").write_bytes(gzip.compress(counts))
    assert_completed(read(tmp_path, counts_on(REPORTS, TODAY)))


def test_cleaning_is_no_revision_so_a_refresh_equals_a_fresh_run(tmp_path):
    final = counts_on(REPORTS, REPORTS["report_date"].max())
    # Each of these is taken from the days before, which an earlier run has seen.
    final.loc[final["date"].isin(DAYS) & (final["locality"] == "L01"), "cases"] = -700
    runs = [read(tmp_path / "refreshed", final[final["date"] <= day]) for day in DAYS]
    assert results(runs[-1]) == results(read(tmp_path / "fresh", final))
    assert runs[-1].table("nowcast").empty


def test_other_settings_or_an_earlier_end_learn_nothing_from_history(tmp_path):
    for day in DAYS:
        read(tmp_path, table := counts_on(REPORTS, day))
    assert not read(tmp_path, table, cases={"absent": "missing"}).nowcaster.has_learnt
    assert not read(tmp_path, table, end=DAYS[-2].date()).nowcaster.has_learnt
    assert read(tmp_path, table).nowcaster.has_learnt


def test_a_first_run_warns_and_its_advice_ends_the_warning(tmp_path):
    (notice,) = read(tmp_path, table := counts_on(REPORTS, TODAY)).nowcaster.notices
    assert notice.code == "incomplete_end"
    assert (
        read(tmp_path, table, cases={"set_aside": notice.values["steps"]}).nowcaster.notices == []
    )


def test_the_forecast_starts_from_the_completed_counts_and_is_less_sure(tmp_path):
    def next_week(run):
        rng = np.random.default_rng(1)
        return run.forecaster.expected(7), sum(run.forecaster.futures(7, 2000, rng))

    run = read(tmp_path / "late", known(REPORTS), cases={"report_date": "report_date"})
    assert_completed(run)
    wide = pd.DataFrame(
        run.nowcaster.completed.counts, run.panel.dates.rename("date"), run.panel.ids
    )
    (mean, draws), (same, surer) = (
        next_week(run),
        next_week(read(tmp_path / "sure", wide.reset_index())),
    )
    assert mean.sum() == pytest.approx(1300 * np.exp(0.01 * np.arange(60, 67)).sum(), rel=0.12)
    assert mean == pytest.approx(same)
    assert draws.mean(axis=0) == pytest.approx(mean.sum(axis=0), rel=0.03)
    assert (draws.std(axis=0) > surer.std(axis=0)).all()


def with_row(table, day, cases=3):
    return pd.concat([table, pd.DataFrame({"date": [day], "locality": "L01", "cases": cases})])


def keep_list(run):
    """What a whole run leaves in the history."""
    (kept := run.layout.history / f"{run.panel.dates[-1]:%Y-%m-%d}").mkdir(exist_ok=True)
    (kept / "counts.csv.gz").write_bytes(gzip.compress(run.layout.counts.read_bytes()))
    (kept / "fingerprint.json").write_text("{}")


@pytest.mark.parametrize("ahead", [1, 5, 12])
@pytest.mark.parametrize("slip", ["row", "end"])
def test_a_date_mistyped_ahead_and_then_corrected_leaves_no_trace(tmp_path, ahead, slip):
    for day in DAYS:
        table, wrong = counts_on(REPORTS, day), day + pd.Timedelta(days=min(ahead, 7))
        if day == DAYS[2] and slip == "row":
            keep_list(read(tmp_path / "slip", with_row(table, day + pd.Timedelta(days=ahead))))
        elif day == DAYS[2]:
            keep_list(read(tmp_path / "slip", table, end=wrong.date()))
        runs = [read(tmp_path / name, table) for name in ("slip", "clean")]
        np.testing.assert_equal(*(run.nowcaster.expected for run in runs))
    assert runs[0].nowcaster.has_learnt


@pytest.mark.parametrize("cases", [3, 0])
def test_a_mistyped_date_that_has_passed_by_the_next_run_teaches_no_false_delay(tmp_path, cases):
    for day in DAYS[:2]:
        read(tmp_path / "clean", table := counts_on(REPORTS, day))
        wrong = with_row(table, day + pd.Timedelta(days=5), cases)
        keep_list(slip := read(tmp_path / "slip", wrong if day == DAYS[1] else table))
    assert "late_dates" in slip.table("quality")["kind"].tolist()
    runs = [read(tmp_path / name, counts_on(REPORTS, TODAY)) for name in ("slip", "clean")]
    assert runs[0].nowcaster.has_learnt
    np.testing.assert_allclose(*(run.nowcaster.expected for run in runs))


def test_a_mistyped_date_may_be_left_out_by_end(tmp_path):
    for day in DAYS:
        read(tmp_path, table := counts_on(REPORTS, day))
    read(tmp_path, wrong := with_row(table, TODAY + pd.Timedelta(days=5)))
    assert_completed(read(tmp_path, wrong, end=TODAY.date()))


def provinces(delays):
    return all_reports(np.random.default_rng(2), [60] * 30, 60, np.array(delays))


def lacking(table, day):
    """The last three days of 25 provinces are written as zeros."""
    is_late = (table["date"] > day - pd.Timedelta(days=3)) & (table["locality"] >= "L05")
    return table.assign(cases=table["cases"].mask(is_late, 0))


@pytest.mark.parametrize("delays", [[0.97, 0.02, 0.01], [0.6, 0.3, 0.1], DELAYS, [0.1] * 10])
def test_a_shortfall_that_the_delay_does_not_explain_is_warned_of_as_ever(tmp_path, delays):
    reports = provinces(delays)
    for day in DAYS[:-1]:
        read(tmp_path / "old", counts_on(reports, day))
    table = counts_on(reports, TODAY)
    assert [n.code for n in read(tmp_path / "old", table).nowcaster.notices] == ["completed"]

    old, fresh = (read(tmp_path / name, lacking(table, TODAY)) for name in ("old", "fresh"))
    assert old.nowcaster.has_learnt
    assert [notice.code for notice in fresh.nowcaster.notices] == ["incomplete_end"]
    assert old.nowcaster.notices == fresh.nowcaster.notices


@pytest.mark.parametrize("flaw", ["provinces lacking", "a mistyped count"])
def test_one_faulty_file_is_not_expected_of_the_next(tmp_path, flaw):
    reports = provinces([0.9, 0.07, 0.03])
    for day in DAYS:
        table = counts_on(reports, day)
        if day == DAYS[-2] and flaw == "provinces lacking":
            table = lacking(table, day)
        elif day == DAYS[-2]:
            table.loc[table.index[-1], "cases"] = 9999
        run = read(tmp_path, table)
    final = reports.loc[reports["date"] > TODAY - pd.Timedelta(days=3), "cases"].sum()
    assert run.nowcaster.expected[-3:].sum() == pytest.approx(final, rel=0.05)
