import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from epiweave import national
from epiweave.cli import main
from epiweave.errors import InputError
from epiweave.national.series import Unsuited
from epiweave.store.national_series import read_series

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


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no rows"),
        ("day,cases\n2020-01-01,1\n", "line 1: name one column 'date'"),
        ("date,cases\n2020-01-01,1\n\n2020-01-02,many\n", "line 4: 'many' is not a count"),
        ("date,cases\n2020-01-01,nan\n", "line 2: 'nan' is not a count"),
        ("date,cases\n01/02/2020,1\n", "line 2: '01/02/2020' is not a date"),
        ("date,cases\n2020-01-01,1\n2020-01-01,2\n", "line 3: 2020-01-01 is on line 2 too"),
        ("date,cases\n2020-01-01,1\n2020-01-04,2\n", "line 3: 2020-01-04 follows 2020-01-01"),
        ("date,cases\n2020-01-01,1,200\n", "line 2: 3 cells"),
        ("date,cases\n2020-01-01,1\n2020-01-02,-5\n", "line 3: 'cases' totals less than zero"),
        ("date,cases,deaths\n2020-01-01,3,2\n2020-01-02,0,2\n", "line 3: recoveries and deaths"),
    ],
)
def test_a_bad_series_file_names_its_line(tmp_path, text, message):
    (tmp_path / "series.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_series(tmp_path / "series.csv")


def test_new_counts_and_running_totals_read_alike(tmp_path):
    (tmp_path / "new.csv").write_text("\ufeffDate;Cases;Deaths\n2020-01-02;4;\n2020-01-01;3;1\n")
    (tmp_path / "all.csv").write_text("date,cumulative,deaths\n2020-01-01,3,1\n2020-01-02,7,\n")
    for name in ("new.csv", "all.csv"):
        series = read_series(tmp_path / name)
        assert (series.cumulative.tolist(), series.deaths.tolist()) == ([3, 7], [1, 1])


def test_files_in_jhu_s_layout(tmp_path):
    (tmp_path / "time_series_covid19_confirmed_global.csv").write_text(
        "Province/State,Country/Region,Lat,Long,3/1/20,3/2/20\n"
        'East,"Utopia, North",0,0,1,4\nWest,"Utopia, North",0,0,2,5\n,Erewhon,0,0,9,9\n'
    )
    (tmp_path / "UID_ISO_FIPS_LookUp_Table.csv").write_text(
        'Combined_Key,Population\n"East, Utopia, North",40\n"Utopia, North",100\n'
    )
    series = read_series(tmp_path, "utopia, north")
    assert (series.cumulative.tolist(), series.population) == ([3, 9], 100)
    with pytest.raises(InputError, match="Did you mean 'Erewhon'"):
        read_series(tmp_path, "Erehwon")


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


def test_a_study_goes_on_where_no_model_suits(wave, tmp_path):
    (tmp_path / "inputs").mkdir()
    source = write_series(wave.until(wave.date_of(5)), tmp_path / "inputs" / "national.csv")
    (tmp_path / "inputs" / "localities.csv").write_text("locality,population\na,1000\n")
    inputs = {key: {"path": str(source)} for key in ("cases", "localities")}
    study = tmp_path / "study.yaml"
    study.write_text(json.dumps({"name": "brief", "output": str(tmp_path)} | inputs))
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
    assert list(table) == ["model", "quantity", "printed", "computed", "agrees"]

    def rows(words):
        return table[table["quantity"].str.contains(words)]

    assert rows("published preset")["agrees"].tolist() == [True] * 5
    assert rows("as described preset")["agrees"].tolist() == [False] * 5
    assert rows("trough")["agrees"].all()
    assert rows("threshold")["computed"].item() == pytest.approx(2.3515, abs=3e-4)
    assert rows("equation 23")["agrees"].tolist() == [False] * 14 + [True] * 3
