"""`epiweave recommend`, and what a later run makes of its results."""

import shutil
from contextlib import chdir

import pandas as pd
import pytest
from audit.folders import Folder, run
from small_study import SmallStudy

import epiweave

pytestmark = pytest.mark.slow


def test_it_needs_no_fit_and_a_refresh_adds_only_the_new_dates(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = SmallStudy(tmp_path, 60)
    said = run("recommend", study.path).output
    opened = epiweave.open(study.output)
    assert f"1. {opened.recommendation.table['name'][0]}" in said
    assert not (study.output / "windows").exists()
    from_frames = epiweave.recommend(study.counts[:60], study.places)
    assert from_frames["averted"].tolist() == opened.recommendation.table["averted"].tolist()

    before, times = opened.table("track_record"), study.written_at()
    study.write_cases(80)
    run("recommend", study.path)
    after = epiweave.open(study.output).table("track_record")
    pd.testing.assert_frame_equal(after[: len(before)], before)
    assert after["date"].nunique() == 3
    replayed = [name for name in study.rewritten_since(times) if name.startswith("control/replays")]
    assert replayed == ["control/replays/03_forecast.csv"]
    assert "Run the study first" in run("map", study.path, "--strategy", "degree").output
    assert run("map", study.path, "--strategy", "incidence").exit_code == 0


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    budget = {"strategy": "recommended", "exclude": ["003"]}
    study = SmallStudy(tmp_path_factory.mktemp("whole"), 60, budget=budget, doubt={"draws": 2})
    with chdir(study.folder):
        run("recommend", study.path)
    times = study.written_at("recommended.*")
    study.run()
    assert study.written_at("recommended.*") == times
    return study


def test_a_run_takes_it_over_and_adds_the_fitted_strategies(whole):
    opened, times = epiweave.open(whole.output), whole.written_at("[!.]*/*")
    assert {"cascade", "impact", "hindsight"} < set(opened.table("track_record")["strategy"])
    chosen = opened.recommendation.chosen["locality"].tolist()
    assert opened.table("budget_table")["locality"].tolist() == chosen
    kept = whole.output / "history" / "2021-04-29" / "recommended.csv"
    assert kept.read_bytes() == opened.layout.recommended_table.read_bytes()
    with chdir(whole.folder):
        run("recommend", whole.path)
    assert whole.written_at("[!.]*/*") == times
    assert "The audit passed" in Folder(whole.output).audit().stdout
    assert opened.recommendation.table["reason"][0] in Folder(whole.output).explain(chosen[0])


def swap_first_rows(table):
    table.iloc[[0, 1], 1:] = table.iloc[[1, 0], 1:].to_numpy()


def cell(row, column, value):
    def change(table):
        table.loc[row, column] = value

    return change


@pytest.mark.parametrize(
    ("name", "change", "fault"),
    [
        ("recommended.csv", swap_first_rows, "recommended.csv: locality"),
        ("recommended.csv", cell(15, "chosen", "True"), "recommended.csv: chosen"),
        ("recommended.csv", cell(2, "expected_cases", "1"), "recommended.csv: expected_cases"),
        ("control/track_record.csv", cell(3, "reach", "0.99"), "track_record.csv: reach"),
        ("control/track_record.csv", lambda table: table[1:], "track_record.csv: reach"),
        ("control/replays/01_forecast.csv", cell(5, "averted", "1e9"), "track_record.csv: reach"),
    ],
)
def test_the_audit_finds_an_edit(whole, tmp_path, name, change, fault):
    folder = Folder(shutil.copytree(whole.output, tmp_path / "copy"))
    folder.edit(name, change)
    assert fault in folder.faults()
