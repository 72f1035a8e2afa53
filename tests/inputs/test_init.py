"""`init` suits the study to the series, names it, and asks on a terminal."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from inputs.studies import CASES, PLACES, epiweave
from small_study import SmallStudy, make_places

from epiweave.cli import init, main
from epiweave.store.sources import inputs_of
from epiweave.study import load_study


def written(folder, dates, season=0.0, file="cases.csv"):
    """The study that `init` writes for counts with a yearly cycle of this amplitude."""
    rng = np.random.default_rng(2)
    places = make_places(12, rng)
    cycle = np.exp(season * np.cos(2 * np.pi * dates.day_of_year.to_numpy() / 365))
    counts = pd.DataFrame(rng.poisson(np.outer(cycle, range(3, 15))), dates, places["locality"])
    folder.mkdir(exist_ok=True)
    counts.rename_axis("date").stack().rename("cases").to_csv(folder / file)
    places.to_csv(folder / "places.csv", index=False)
    result = epiweave("init", folder / file, folder / "places.csv", "-o", folder / "study.yaml")
    assert result.exit_code == 0, result.output
    return load_study(folder / "study.yaml")


@pytest.mark.parametrize(("frequency", "a_year"), [("D", 365.25), ("W-MON", 52.18), ("MS", 12)])
@pytest.mark.parametrize(("season", "components"), [(0, 1), (1.2, 3)])
def test_many_years_get_seasons_and_the_latest_windows(
    tmp_path, frequency, a_year, season, components
):
    dates = pd.date_range("2010-01-01", "2018-12-31", freq=frequency)
    study = written(tmp_path, dates, season)
    windows = inputs_of(study).panel.windows(study.windows)
    assert (len(windows), windows[-1].stop) == (40, len(dates))
    assert windows[-1].stop - windows[-1].start == round(3 * a_year)
    assert len(study.model.seasonality.components) == components
    assert "# A yearly cycle foretells" in (tmp_path / "study.yaml").read_text()


def test_later_counts_leave_the_windows_as_they_are(tmp_path):
    settings = written(tmp_path, pd.date_range("2010-01-04", periods=300, freq="7D")).windows
    assert settings.slices(330, 7)[:40] == settings.slices(300, 7)
    assert settings.slices(10, 7) == [slice(0, 10)]


def test_a_short_outbreak_keeps_the_defaults(tmp_path):
    study = written(tmp_path, pd.date_range("2020-03-01", periods=200), 1)
    assert not {"model", "windows", "forecast"} & study.model_fields_set
    assert study.budget.strategy == "recommended"


@pytest.mark.parametrize(("file", "name"), [("cases.csv", "yemen"), ("cholera.csv", "cholera")])
def test_a_bland_file_name_gives_way_to_its_folder(tmp_path, file, name):
    dates = pd.date_range("2020-03-01", periods=20)
    assert written(tmp_path / "yemen", dates, file=file).name == name


def test_on_a_terminal_the_answer_goes_into_the_study(folder, monkeypatch):
    monkeypatch.setattr(init, "on_terminal", lambda: True)
    files = folder.write("a.csv", CASES.replace("1200", "<5")), folder.write("b.csv", PLACES)
    words = ["init", *map(str, files), "-o", str(folder.path / "a.yaml")]
    assert "5. suppressed: high" in CliRunner().invoke(main, words, input="5\n").output
    assert load_study(folder.path / "a.yaml").cases.suppressed == "high"


def test_months_run_from_init_to_an_audited_report(tmp_path):
    study = SmallStudy(tmp_path / "run")
    suited = written(tmp_path / "sent", pd.date_range("2010-01-01", periods=50, freq="MS"), 1)
    sections = {"cases", "localities", "model", "forecast", "windows"}
    settings = suited.model_dump(mode="json", include=sections, exclude_unset=True)
    settings["windows"]["skip"] = 22
    study.configure(**settings, national={"models": ["seir", "steir"]}, doubt={"draws": 5})
    study.run()
    assert epiweave("audit", study.output).exit_code == 0
    fit = json.loads((study.output / "windows/03/fit.json").read_text())
    assert (fit["first_day"], fit["steps"], fit["converged"]) == ("2011-03-01", 36, True)
    ahead = pd.read_csv(study.output / "forecast/national.csv")["date"]
    assert ahead.tolist() == ["2014-03-01", "2014-04-01", "2014-05-01"]
    for model in ("seir", "steir"):
        record = json.loads((study.output / f"national/{model}.json").read_text())
        assert "does not suit the step" in record["reason"]


@pytest.mark.parametrize("cases", [CASES, CASES.replace("1200", "<5")], ids=["read", "unsettled"])
def test_an_amount_added_later_does_not_change_the_measure(folder, cases):
    path = folder.path / "a.yaml"
    epiweave("init", folder.write("a.csv", cases), folder.write("b.csv", PLACES), "-o", path)
    settings = yaml.safe_load(path.read_text())
    settings.setdefault("budget", {})["localities"] = 2
    budget = load_study(folder.write("b.yaml", yaml.safe_dump(settings))).budget
    assert budget.action is budget.neutral


@pytest.mark.parametrize(
    ("file", "options", "disease", "measure", "label", "lead_days"),
    [
        ("colera_2024.csv", [], "cholera", "vaccination", None, 20),
        ("shigella.csv", [], "shigellosis", "neutral", "water, sanitation and hygiene", 7),
        ("cases.csv", ["--disease", "Dengue"], "dengue", "neutral", "vector control", 7),
        ("giardia.csv", [], None, "neutral", None, None),
    ],
)
def test_the_measure_suits_the_disease(folder, file, options, disease, measure, label, lead_days):
    path = folder.path / "a.yaml"
    epiweave("init", folder.write(file, CASES), folder.write("b.csv", PLACES), "-o", path, *options)
    study = load_study(path)
    assert (study.disease, study.budget.taken) == (disease, measure)
    assert (study.budget.neutral.label, study.budget.lead_days) == (label, lead_days)
    assert ("not checked" in " ".join(path.read_text().replace("#", "").split())) == bool(disease)
