"""Silences and backlogs, from the file to the list."""

import numpy as np
import pandas as pd
import pytest
from small_study import make_places

import epiweave
from epiweave.control.projection import Hindcast, Projection
from epiweave.control.recommendation import for_recommending, recommend
from epiweave.core.adjustments import adjust
from epiweave.core.panel import Panel
from epiweave.evaluate.track_record import at_a_tenth, score_arrivals, score_lists
from epiweave.forecast import fit_ensemble
from epiweave.forecast.growth import growth_of
from epiweave.forecast.nowcast import fit_nowcaster
from epiweave.inputs.frames import panel_from_frames
from epiweave.store.sources import inputs_of
from epiweave.strategies import STRATEGIES
from epiweave.study import Study

STUDY = Study.model_construct(name="")
PLACES = make_places(12, np.random.default_rng(1)).assign(population=50_000)


def steady(means=10, steps=70, freq="D", places=PLACES):
    dates = pd.date_range("2021-01-03", periods=steps, freq=freq, name="date")
    counts = np.random.default_rng(2).poisson(means, (steps, len(places)))
    return pd.DataFrame(counts, dates, pd.Index(places["locality"]))


def long(cases, zeros=True):
    rows = cases.stack().rename("cases").reset_index()
    return rows[rows["cases"] >= (0 if zeros else 1)]


def listed(cases, places=PLACES, **keys):
    return epiweave.recommend(cases, places, **keys).set_index("locality")


def notices(table):
    return {each["code"]: each["values"] for each in table.attrs["summary"]["notices"]}


def weekly():
    """Locality 000 has most cases by far, and 011 often none."""
    return steady([200, *[30] * 10, 0.5], 30, "7D")


@pytest.mark.parametrize("zeros", [True, False])
def test_a_locality_without_its_last_row_stays_on_the_list_and_is_named_first(zeros):
    cases = weekly()
    whole = listed(long(cases, zeros))
    cases.iloc[-1, 0] = -1
    table = listed(long(cases, zeros))
    assert table.loc["000", "rank"] == 1
    assert table["expected_cases"]["000"] == pytest.approx(whole["expected_cases"]["000"], rel=0.15)
    assert table.loc["000", "reason"].startswith("No report for the last week")
    assert table.attrs["summary"]["warnings"][0].startswith(
        "Not reported for the last date: Town 0."
    )
    kinds = {(row["kind"], row["locality"]) for row in table.attrs["quality"]}
    assert ("not_reported" if zeros else "suspected_silence", "000") in kinds


def test_a_written_zero_is_believed_and_so_is_a_study_that_says_zero():
    written, omitted = weekly(), weekly()
    written.iloc[-1, 0], omitted.iloc[-1, 0] = 0, -1
    for table in listed(long(written)), listed(long(omitted), options={"absent": "zero"}):
        assert table.loc["000", "reason"].startswith("No case in the last week")
        assert "not_reported" not in notices(table)


def test_a_blank_is_unknown_in_a_file_that_has_no_row_for_a_zero():
    rows = long(weekly(), zeros=False).astype({"cases": str})
    rows.loc[(rows["date"] == rows["date"].max()) & (rows["locality"] <= "001"), "cases"] = "-"
    counts = panel_from_frames(rows, PLACES).panel.counts
    assert np.argwhere(np.isnan(counts)).tolist() == [[29, 0], [29, 1]]


def test_a_region_of_small_localities_is_silent_though_each_alone_might_have_had_no_case():
    places = make_places(100, np.random.default_rng(4))
    cases, region = steady(6, 30, "7D", places), (places["lon"] < 35.25).to_numpy()
    assert panel_from_frames(long(cases, zeros=False), places).panel.silences is None
    cases.iloc[-2:, region] = 0
    silences = panel_from_frames(long(cases, zeros=False), places).panel.silences
    assert silences[-2:, region].mean() > 0.9 and not silences[:, ~region].any()


def test_weekends_without_reports_are_a_habit_and_a_long_absence_is_believed():
    cases = steady(200, 140)
    cases.loc[cases.index.day_of_week == 6, "001"] = 0
    cases.iloc[70:, 0] = 0
    silences = panel_from_frames(long(cases, zeros=False), PLACES).panel.silences
    assert np.argwhere(silences).tolist() == [[step, 0] for step in range(70, 91)]


def test_a_silent_locality_follows_the_others_and_its_catching_up_is_not_counted_twice():
    cases = steady(100).astype(float)
    cases.iloc[-7:] *= 2
    true = cases.iloc[-7:, 0].sum()
    cases.iloc[-7:, 0] = [np.nan] * 6 + [true]
    counts = adjust(Panel(cases.index, cases.to_numpy(), PLACES)).counts[-7:, 0]
    assert counts.sum() == pytest.approx(true, rel=0.08)
    assert counts[:-1] == pytest.approx(200, rel=0.15)


def test_a_rule_that_is_followed_ranks_a_silent_locality_by_its_past():
    cases = weekly().astype(float)
    cases.iloc[-1, 0] = np.nan
    panel = Panel(cases.index, cases.to_numpy(), PLACES)
    projection = Projection(fit_ensemble(panel, STUDY.forecast), for_recommending(STUDY, panel))
    assert recommend(projection, [], {30: STRATEGIES["incidence"]}).table["locality"][0] == "000"


def test_an_unknown_outcome_is_not_scored_as_zero():
    counts = np.tile([30.0, *[10] * 9, 0, 0], (40, 1))
    counts[20:30, 0] = counts[20:, 1] = counts[20:, 10] = np.nan
    panel = Panel(pd.date_range("2021-01-03", periods=40), counts, PLACES)
    hindcast = Hindcast(20, counts[0], np.array([*[np.nan] * 10, 0.5, 0.5]))
    reach = at_a_tenth(score_lists(panel, [hindcast], STUDY), "localities")["recommended"].item()
    assert reach == pytest.approx(30 / 110)  # A tenth of the ten that reported.
    assert score_arrivals(panel, [hindcast], STUDY)["calibration"][0]["count"] == 1


@pytest.mark.parametrize("freq", ["D", "7D"])
def test_a_backlog_moves_neither_the_others_nor_the_growth_and_is_named(freq):
    cases = steady(freq=freq)
    cases.iloc[-1, 3] = 10
    usual = listed(cases)["expected_cases"]
    cases.iloc[-1, 3] = 600
    table = listed(cases)
    others = table["expected_cases"].drop("003").sum()
    assert others == pytest.approx(usual.drop("003").sum(), rel=0.05)
    assert table.loc["003", "expected_cases"] < 600
    assert "suspected backlog" in table.loc["003", "reason"]
    assert notices(table)["suspected_backlog"]["localities"] == ["003"]
    assert notices(table)["rank_on_backlog"]["localities"] == ["003"]
    assert epiweave.reproduction_number(cases, PLACES).national["trend"].iloc[-1] != "growing"


@pytest.mark.parametrize(("freq", "steps", "ahead"), [("D", 4, 20), ("7D", 2, 3)])
def test_a_jump_that_lasts_comes_through(freq, steps, ahead):
    cases = steady(freq=freq)
    cases.iloc[-steps:, 3] = 600
    table = listed(cases)
    assert table.loc["003", "rank"] == 1 and table.loc["003", "expected_cases"] > 300 * ahead
    assert "suspected_backlog" not in notices(table)


def test_an_outbreak_that_had_begun_to_rise_is_no_backlog():
    cases = steady(freq="7D")
    cases["003"] = [0] * 65 + [8, 17, 24, 30, 95]
    assert not adjust(Panel(cases.index, cases.to_numpy(float), PLACES)).changes.any()


def test_growth_after_a_backlog_is_no_decline():
    cases = steady(100)
    cases.iloc[-7:, 3] *= 2
    cases.iloc[-12, 3] = 4000
    last = epiweave.reproduction_number(cases, PLACES, days=1).localities.set_index("locality")
    assert last.loc["003", "growth_rate"] == pytest.approx(np.log(2) / 7, abs=0.025)


@pytest.mark.parametrize("seed", range(5))
def test_a_cut_file_is_adjusted_as_the_whole_one_is(seed):
    rng = np.random.default_rng(seed)
    cases = steady([0.5, *rng.uniform(3, 300, 11)], 90)
    for _ in range(6):
        step, place = rng.integers(20, 85), rng.integers(1, 12)
        cases.iloc[step : step + rng.integers(1, 9), place] = -1
        cases.iloc[rng.integers(20, 85), rng.integers(1, 12)] = 5000
    cut = rng.integers(50, 85)
    whole, part = (
        adjust(panel_from_frames(long(each, zeros=seed % 2), PLACES).panel)
        for each in (cases, cases[:cut])
    )
    assert part.changes.any()
    np.testing.assert_array_equal(part.counts, whole.counts[:cut])


@pytest.mark.real_data
@pytest.mark.parametrize("blank", [True, False])
def test_a_department_that_misses_a_week_of_dengue_keeps_its_places(real_data, blank):
    folder = real_data / "data" / "colombia_dengue"
    cases, places = (pd.read_csv(folder / n, dtype=str) for n in ("cases.csv.gz", "localities.csv"))
    cases = cases[cases["date"].between("2015-01-04", "2015-11-22")]
    missed = (cases["date"] == "2015-11-22") & cases["locality"].str.startswith("41")
    flawed = cases.assign(cases=cases["cases"].mask(missed, "-")) if blank else cases[~missed]
    whole, table = (listed(each, places, people=3_000_000) for each in (cases, flawed))
    whole, huila = (each[each.index.str.startswith("41")] for each in (whole, table))
    assert huila["expected_cases"].sum() == pytest.approx(whole["expected_cases"].sum(), rel=0.25)
    # Some owed their place to the week that is missing.
    assert huila["chosen"][whole.index[whole["chosen"]]].mean() > 0.5
    assert "41001" in notices(table)["not_reported"]["localities"]


@pytest.mark.real_data
def test_bolzano_grows_after_its_backlog(real_data):
    folder = real_data / "data" / "italy_provinces"
    study = {"cases": folder / "cases.csv.gz", "localities": folder / "localities.geojson"}
    files = {key: {"path": path} for key, path in study.items()}
    panel = inputs_of(Study.model_validate({"name": "it", "end": "2020-10-20"} | files)).panel
    bolzano = panel.ids[panel.localities["name"].str.contains("Bolzano")].item()
    rows = growth_of(fit_nowcaster(panel, None), STUDY.rt, 0).localities
    assert rows[rows["locality"] == bolzano]["trend"].iloc[-1] == "growing"


def test_a_missing_rolling_sum_takes_no_case_away():
    cases = steady([200, *[30] * 10, 0.05])
    sums = cases.rolling(7, min_periods=1).sum().astype(int)
    sums.iloc[-1, 0] = -1
    inputs = panel_from_frames(long(sums), PLACES, options={"rolling": 7})
    assert inputs.panel.counts[:-1, 0].tolist() == cases["000"][:-1].tolist()
    assert inputs.panel.counts[-1, 0] == cases["000"].iloc[-8]
    assert inputs.quality.query("kind == 'not_reported'")["locality"].tolist() == ["000"]
