import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from epiweave import national
from epiweave.cli import main
from epiweave.core.errors import InputError
from epiweave.national.series import Series, Unsuited
from epiweave.store.files import write_table
from epiweave.store.layout import Layout
from epiweave.store.national import read_travel
from epiweave.study.schema import WindowsSettings

MODELS = ["steir", "iterations", "seirs", "seir", "agents"]


def epiweave(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def write_series(series, path, **more):
    pd.DataFrame({"date": series.dates, "cases": series.cases} | more).to_csv(path, index=False)
    return path


@pytest.mark.parametrize("model", MODELS)
def test_short_and_empty_series_get_a_reason(wave, model):
    with pytest.raises(Unsuited, match="too short"):
        national.run(model, wave.until(wave.date_of(9)))
    with pytest.raises(Unsuited, match="all zeros"):
        national.run(model, replace(wave, cumulative=np.zeros(120)))


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        ("steir", {"steir": {"incubation_days": 0}}, "steir.incubation_days.*greater than"),
        ("steir", {"steir": {"breakpoints": ["2021-05-01", "2021-04-01"]}}, "in order"),
        ("steir", {"population": 100}, "must exceed the cases"),
        ("iterations", {"iterations": {"fatality": 4}}, "iterations.fatality.*less than"),
        ("seirs", {"seirs": {"immunity_years": [-1]}}, "immunity_years"),
        ("seir", {"seir": {"infectous_days": 5}}, "Did you mean 'infectious_days'"),
        ("agents", {"agents": {"mechanisms": {"incubation_p95": 4}}}, "times 'incubation_mean'"),
        ("agents", {"agents": {"measures_from": "2021-03-05"}}, "after the calibration"),
        ("stier", {}, "Did you mean 'steir'"),
    ],
)
def test_impossible_parameters_get_a_message(wave, model, settings, message):
    with pytest.raises(InputError, match=message):
        national.run(model, wave, **settings)


def test_weekly_rows_suit_the_models_that_fit_weeks(wave):
    weekly = replace(wave, cumulative=wave.cumulative[::7], step=7)
    assert national.run("seir", weekly).table.equals(national.run("seir", wave).table)
    for model in ("steir", "iterations", "agents"):
        with pytest.raises(Unsuited, match="needs daily counts"):
            national.run(model, weekly)


@pytest.mark.parametrize(("frequency", "said"), [("MS", "monthly"), ("14D", "fortnightly")])
def test_longer_steps_suit_no_model(frequency, said):
    dates = pd.date_range("2019-01-01", periods=40, freq=frequency)
    series = Series.from_cases(pd.Series(range(1, 41), dates), 1e6)
    assert series.dates.equals(dates) and series.end == dates[-1].date()
    assert len(series.until(dates[13].date())) == 14
    for model in MODELS:
        with pytest.raises(Unsuited, match=f"does not suit the step.*{said}"):
            national.run(model, series)


def test_all_models_run_on_a_plain_file(wave, tmp_path):
    source = write_series(wave, tmp_path / "wave.csv", data="SIMULATED")
    quick = ["--set", "agents.runs=4", "--set", "seirs.years=2"]
    assert (
        epiweave("national", source, "--population", 5e6, "--output", tmp_path, *quick).exit_code
        == 0
    )
    for name in (*MODELS, "forecasts"):
        assert json.loads((tmp_path / f"{name}.json").read_text())["suited"]
        assert set(pd.read_csv(tmp_path / f"{name}.csv")["data"]) == {"SIMULATED"}
        assert b"SIMULATED" in (tmp_path / f"{name}.png").read_bytes()
    new = pd.read_csv(tmp_path / "forecasts.csv").query("quantity == 'new cases'")
    assert set(new["model"]) == {"STEIR", "agents", "iterations, perc", "last week's mean"}
    for _, rows in new.groupby("model"):
        assert rows["observed"].tolist() == wave.cases[100 : 100 + len(rows)].tolist()


def write_study(series, folder, **cases):
    """A study that has been run as far as `inputs/`."""
    (folder / "inputs").mkdir()
    source = write_series(series, folder / "inputs" / "national.csv")
    (folder / "inputs" / "localities.csv").write_text("locality,population\na,5000000\n")
    inputs = {"cases": {"path": str(source)} | cases, "localities": {"path": str(source)}}
    study = folder / "study.yaml"
    study.write_text(json.dumps({"name": "study", "output": str(folder)} | inputs))
    return study, source


@pytest.mark.parametrize(
    ("step", "windows", "expected"),
    [(1, {}, 6), (1, {"steps": 50}, 3), (1, {"days": 7}, 18), (7, {}, 6), (7, {"steps": 2}, 9)],
)
def test_travel_is_read_from_the_study_s_windows_alone(wave, tmp_path, step, windows, expected):
    layout = Layout(tmp_path)
    for number in range(1, 25):
        write_table(
            pd.DataFrame({"n": [number]}), layout.window(number).components, simulated=False
        )
    series = replace(wave, cumulative=wave.cumulative[::step], step=step)
    assert len(read_travel(layout, series, WindowsSettings(**windows))) == expected


def test_a_weekly_study_says_which_models_need_days_and_what_is_unknown(wave, tmp_path):
    weekly = replace(wave, cumulative=wave.cumulative[::7], step=7)
    study, _ = write_study(weekly, tmp_path, missing=["NA"])
    (tmp_path / "inputs" / "counts.csv").write_text("date,a,b\n2021-03-01,1,\n2021-03-08,2,3\n")
    assert epiweave("national", study).exit_code == 0
    for name in (*MODELS, "forecasts"):
        record = json.loads((tmp_path / "national" / f"{name}.json").read_text())
        if name in ("seir", "seirs"):
            assert "25% of the localities' counts are unknown" in record["notes"][-1]
        else:
            assert "needs daily counts" in record["reason"]


def test_a_study_goes_on_where_no_model_suits(wave, tmp_path):
    study, source = write_study(wave.until(wave.date_of(5)), tmp_path)
    assert epiweave("national", study).exit_code == 0
    for name in (*MODELS, "forecasts"):
        assert "too short" in pd.read_csv(tmp_path / "national" / f"{name}.csv")["reason"][0]
        assert (tmp_path / "national" / f"{name}.png").is_file()
    alone = epiweave("national", source, "--model", "iterations", "--output", tmp_path)
    assert alone.exit_code == 1
    assert "too short" in alone.output


def test_reproduce_keeps_its_disagreements(tmp_path):
    assert epiweave("reproduce", "--output", tmp_path / "papers.csv").exit_code == 0
    table = pd.read_csv(tmp_path / "papers.csv")
    assert list(table) == ["model", "quantity", "printed", "computed", "agrees", "inferred"]
    assert table["inferred"].equals(table["quantity"].str.contains("published preset"))

    def rows(words):
        return table[table["quantity"].str.contains(words)]

    assert rows("published preset")["agrees"].tolist() == [True] * 5
    assert rows("as described preset")["agrees"].tolist() == [False] * 5
    assert rows("trough")["agrees"].all()
    assert rows("scenario")["printed"].tolist() == [7893, 37, 8793, 70, 7096, 6, 7808, 20]
    assert rows("threshold")["computed"].item() == pytest.approx(2.3515, abs=3e-4)
    assert rows("equation 23")["agrees"].tolist() == [False] * 14 + [True] * 3


@pytest.mark.real_data
def test_the_papers_countries_are_set_beside_what_was_reported(jhu, tmp_path):
    assert epiweave("national", jhu, "--paper-countries", "--output", tmp_path).exit_code == 0
    lebanon = pd.read_csv(tmp_path / "seir_prediction.csv", index_col="country").loc["Lebanon"]
    assert lebanon[["printed_infectious", "observed_confirmed"]].tolist() == [45, 544_866]
    totals = json.loads((tmp_path / "incidence.json").read_text())["total_per_million"]
    assert totals["Lebanon"] == pytest.approx(1778 / 6.825442) == min(totals.values())
