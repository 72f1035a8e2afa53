"""A study of several diseases: its keys, its reading, and `init`."""

import numpy as np
import pandas as pd
import pytest
import yaml
from audit.folders import run
from weekly_unit import Unit

from epiweave import InputError
from epiweave.store.sources import inputs_of
from epiweave.study.loading import dump_study, load_study


@pytest.fixture
def unit(tmp_path):
    return Unit(tmp_path)


def test_each_disease_has_the_shared_keys_its_own_and_its_preset(unit):
    unit.settings["diseases"]["rabies"] |= {"signals": {"share": 0.1}, "name": "Rage"}
    unit.configure(signals={"capacity": 6, "least_cases": 3}, seed=4)
    study = load_study(unit.path)
    cholera, dengue, rabies = study.each_disease.values()
    assert [each.folder for each in (cholera, rabies)] == [
        unit.output / "cholera",
        unit.output / "rabies",
    ]
    assert (cholera.budget.measure, rabies.budget.measure) == ("vaccination", "neutral")
    assert (dengue.signals.capacity, rabies.signals.capacity, rabies.signals.share) == (
        3,
        None,
        0.1,
    )
    assert (rabies.name, rabies.seed, rabies.signals.least_cases) == ("Rage", 4, 3)
    unit.path.write_text(dump_study(study), encoding="utf-8")
    assert load_study(unit.path) == study


@pytest.mark.parametrize(
    ("diseases", "words"),
    [
        ({"a/b": {}}, "cannot be the name of a folder"),
        ({"..": {}}, "cannot be the name of a folder"),
        ({"logs": {}}, "cannot be the name of a folder"),
        ({"Flu": {}, "flu": {}}, "cannot be the name of a folder"),
        ({"{x}": {}}, "braces"),
        ({"flu": {"output": "elsewhere"}}, "Remove its 'output'"),
        ({"flu": {"signal": {}}}, "'diseases.flu': unknown key 'signal'. Did you mean 'signals'"),
        ({"flu": 3}, "needs the keys of each"),
    ],
)
def test_a_faulty_disease_is_refused_by_name(unit, diseases, words):
    unit.configure(diseases=diseases)
    with pytest.raises(InputError, match=words):
        load_study(unit.path)


def test_a_fault_in_a_shared_key_is_told_once(unit):
    unit.configure(seed=-1)
    assert run("check", unit.path).output.count("seed") == 1


@pytest.mark.parametrize("form", ["with zeros", "without zeros", "line list"])
def test_a_rare_disease_runs_over_the_whole_export(unit, form):
    export = unit.export[unit.export["week"] < unit.export["week"].max()].copy()
    rabies = export.index[export["disease"] == "Rabies"]
    export.loc[rabies, "cases"] = 0
    export.loc[rabies[[205, 610]], "cases"] = [1, 2]
    rows = export if form == "with zeros" else export[export["cases"] > 0]
    if form == "line list":
        rows = rows.loc[rows.index.repeat(rows["cases"])].drop(columns="cases")
        unit.configure(cases={"path": "cases.csv", "form": "line_list"})
    unit.write_export(rows)
    read = inputs_of(load_study(unit.path).each_disease["rabies"])
    assert np.array_equal(read.panel.counts.ravel(), export.loc[rabies, "cases"])
    assert read.quality["kind"].tolist().count("file_total") == 1


def test_check_reads_every_disease_and_names_the_one_that_fails(unit):
    unit.settings["diseases"]["dengue"]["cases"] = {"path": "not-yet.csv"}
    unit.configure()
    result = run("check", unit.path)
    assert result.exit_code == 1
    assert "Study rabies" in result.output and "not-yet.csv. Put it there" in result.output
    assert "could not be read: dengue." in result.output


def test_a_command_for_one_disease_says_which_study_to_give(unit):
    assert "cholera/study.resolved.yaml" in run("backtest", unit.path).output


@pytest.mark.parametrize("shape", ["rows", "columns", "columns and a total", "rows under Data"])
def test_init_writes_each_disease(unit, shape):
    export = unit.export
    if shape == "rows under Data":
        unit.write_export(export.rename(columns={"disease": "Data"}))
    if shape.startswith("columns"):
        wide = export.pivot(index=["week", "district"], columns="disease", values="cases")
        wide = wide.assign(Total=wide.sum(axis=1)) if "total" in shape else wide
        unit.write_export(wide.reset_index())
    files, path = (unit.folder / "cases.csv", unit.folder / "places.csv"), unit.folder / "new.yaml"
    if shape in ("rows", "columns"):
        assert "--diseases" in run("init", *files, "-o", unit.folder / "first.yaml").output
    assert run("init", *files, "-o", path, "--diseases").exit_code == 0
    totals = {
        each.name: np.nansum(inputs_of(each).panel.counts)
        for each in load_study(path).each_disease.values()
    }
    assert totals == export.groupby("disease")["cases"].sum().to_dict()
    assert yaml.safe_load(path.read_text())["diseases"]["cholera"]["disease"] == "cholera"


def counts_of(unit, disease):
    return inputs_of(load_study(unit.path).each_disease[disease])


def test_a_common_disease_that_the_last_week_lacks_is_not_reported(unit):
    export = unit.export[unit.export["cases"] > 0]
    unit.write_export(
        export[(export["week"] < export["week"].max()) | (export["disease"] != "Dengue")]
    )
    dengue = counts_of(unit, "dengue").panel
    assert len(dengue.dates) == 60 and np.isnan(dengue.counts[-1]).all()
    assert not np.isnan(dengue.counts[-2]).any()


def test_a_locality_with_no_row_for_any_disease_is_silent_for_a_rare_one_too(unit):
    export, busiest = unit.export, unit.places["population"].argmax()
    export.loc[2, "cases"] = 1
    is_lost = (export["week"] == export["week"].max()) & (export["district"] == f"Town {busiest}")
    unit.write_export(export[(export["cases"] > 0) & ~is_lost])
    assert np.isnan(counts_of(unit, "rabies").panel.counts[-1, busiest])


def test_a_disease_that_is_first_reported_this_week_has_a_past_of_zeros(unit):
    export = unit.export
    unit.write_export(
        export[(export["week"] == export["week"].max()) | (export["disease"] != "Cholera")]
    )
    assert len(counts_of(unit, "cholera").panel.dates) == 60


@pytest.mark.parametrize("typo", ["2025-03-17", "2052-03-09"])
def test_a_mistyped_date_of_one_disease_moves_no_others_last_week(unit, typo):
    days = pd.date_range(end="2025-03-09", periods=90).strftime("%Y-%m-%d").repeat(12)
    rows = pd.DataFrame({"date": [*days, typo], "district": "Town 1", "disease": "Dengue"})
    rows.loc[[5, 500], "disease"] = "Cholera"
    unit.write_export(rows)
    unit.configure(cases={"path": "cases.csv", "form": "line_list"})
    assert str(counts_of(unit, "cholera").panel.dates[-1].date()) == "2025-03-09"
