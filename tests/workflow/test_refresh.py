"""Reruns of the real workflow. The tests share one study, and each leaves it up to date."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from audit.folders import Folder, run
from small_study import SmallStudy

import epiweave

pytestmark = pytest.mark.slow
AWKWARD = 'it\'s a "دراسة" $(touch hacked) `touch hacked`'


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = SmallStudy(tmp_path_factory.mktemp("refresh") / AWKWARD, name=AWKWARD + " {x}; =1")
    study.run()
    return study


def due_rules(study, **options):
    plan = study.run("--dry-run", **options).stdout
    return set(re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):", plan, re.MULTILINE))


def copy_of(study, folder):
    """The output folder at another desk, without `.snakemake/`."""
    other = SmallStudy(folder / "desk", **study.settings | {"output": str(folder / "out")})
    shutil.copy(study.folder / "cases.csv", other.folder)
    other.output = shutil.copytree(study.output, folder / "out")
    return other


def chosen_in(study):
    return pd.read_csv(study.output / "recommended.csv")["chosen"].sum()


def test_awkward_text_reaches_no_shell(study):
    assert (study.output / "priority.png").exists()
    assert not list(study.folder.parent.rglob("hacked"))


def test_a_second_run_does_nothing(study):
    before = study.written_at()
    assert "Nothing to be done" in study.run().stderr
    assert not study.rewritten_since(before)


def test_manifest_lists_every_result(study):
    manifest = json.loads((study.output / "manifest.json").read_text())
    records = ("logs/", "benchmarks/", "history/", ".", "manifest", "study.")
    written = [name for name in study.written_at() if not name.endswith(".snakemake_timestamp")]
    assert {name for name in written if not name.startswith(records)} == {
        name for name in manifest["files"] if not name.startswith(records)
    }
    edges = manifest["files"]["windows/02/edges.csv"]
    assert edges["rule"] == "analyse_network"
    assert "windows/02/rates.csv" in edges["inputs"]
    assert manifest["format_version"] == 1
    assert manifest["seeds"]["study"] == manifest["study"]["seed"]
    assert {"epiweave", "numpy", "snakemake"} <= set(manifest["packages"])
    assert str(study.folder / "cases.csv") in manifest["sources"]


def test_new_colours_refit_nothing(study):
    before, picture = study.written_at(), (study.output / "priority.png").read_bytes()
    study.configure(report={"colours": "blue"})
    study.run()
    assert (study.output / "priority.png").read_bytes() != picture
    rewritten = study.rewritten_since(before)
    assert not {name for name in rewritten if name.startswith(("windows", "control", "forecast"))}


def test_new_days_add_a_window_and_touch_no_other(study):
    before, old_list = study.written_at(), (study.output / "priority.csv").read_bytes()
    study.write_cases(50)
    study.run()
    assert study.windows_rewritten_since(before) == {"03"}
    assert (study.output / "history/2021-04-09/priority.csv").read_bytes() == old_list


def test_a_revision_refits_the_windows_that_it_touches(study):
    before, old_list = study.written_at(), (study.output / "priority.csv").read_bytes()
    study.counts.iloc[25, 3] += 40
    study.write_cases(50)
    study.run()
    assert study.windows_rewritten_since(before) == {"02", "03"}
    assert (study.output / "history/2021-04-19/priority.csv").read_bytes() == old_list
    assert (study.output / "history/2021-04-19_2/priority.csv").read_bytes() != old_list
    page = (study.output / "report.html").read_text()
    assert "from 26 March 2021 to 26 March 2021, by +40 cases" in page
    assert "What changed since the list of 19 April 2021" in page
    assert "priority set of 2021-04-19" in (study.output / "history/changes.json").read_text()


def test_a_list_from_inside_a_window_is_compared_as_it_was_issued(study):
    def chosen():
        table = pd.read_csv(study.output / "priority.csv")
        return set(table["name"][table["priority"]])

    issued = chosen()
    study.write_cases(70)
    study.run(cores=2)
    sentences = json.loads((study.output / "history/changes.json").read_text())["sentences"]
    moves = " ".join(each for each in sentences if "gave for 2021-04-19" in each)
    assert set(re.findall(r"Town \d+", moves)) == issued ^ chosen() != set()


def test_refreshed_on_two_cores_equals_fresh_on_one(study, tmp_path):
    fresh = SmallStudy(tmp_path, **study.settings | {"output": str(tmp_path / "out")})
    shutil.copy(study.folder / "cases.csv", tmp_path)
    fresh.run(cores=1)
    ours, theirs = study.tables(), fresh.tables()
    assert len(ours) > 50
    assert [name for name in ours | theirs if ours.get(name) != theirs.get(name)] == []


def test_a_new_model_refits_even_while_the_inputs_are_reread(study, tmp_path):
    copy = copy_of(study, tmp_path)
    copy.run_to("windows/01/fit.json")
    before = copy.written_at()
    (copy.folder / "cases.csv").touch()
    copy.configure(model={"family": "poisson"})
    copy.run_to("windows/01/fit.json")
    assert copy.windows_rewritten_since(before) == {"01"}
    assert "poisson" in (copy.output / "windows/01/fit.json").read_text()


@pytest.mark.parametrize("changed", ["epiweave/model/prior.py", "epiweave-9.9.dist-info/METADATA"])
def test_changed_code_or_a_new_version_puts_everything_out_of_date(study, tmp_path, changed):
    shutil.copytree(Path(epiweave.__file__).parent, tmp_path / "epiweave")
    elsewhere = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert due_rules(study, env=elsewhere) == set()
    (tmp_path / changed).parent.mkdir(exist_ok=True)
    with (tmp_path / changed).open("a") as file:
        file.write("# changed\n" if changed.endswith(".py") else "Name: epiweave\nVersion: 9.9\n")
    assert {"read_inputs", "fit_window", "write_report"} < due_rules(study, env=elsewhere)


@pytest.mark.parametrize("first_time", [None, 1e9, 4e9], ids=["kept", "lost", "in the future"])
def test_a_changed_setting_takes_effect_in_a_copy_whatever_its_times(study, tmp_path, first_time):
    copy = copy_of(study, tmp_path)
    for age, path in enumerate(sorted(copy.output.rglob("*")) if first_time else []):
        os.utime(path, (first_time + age,) * 2)
    copy.configure(budget={"localities": 3})
    copy.run_to("recommended.csv")
    assert chosen_in(copy) == 3 != chosen_in(study)


def test_a_setting_that_returns_after_a_run_from_another_directory_takes_effect(tmp_path):
    study = SmallStudy(tmp_path / "desk", days=20, budget={"localities": 5})
    for localities, directory in (5, study.folder), (3, tmp_path), (5, study.folder):
        study.configure(budget={"localities": localities})
        command = study.command("--", study.output / "recommended.csv", cores=1)
        subprocess.run(command, cwd=directory, check=True, capture_output=True)
        assert chosen_in(study) == localities


def test_a_case_file_counts_by_its_content_whatever_its_time(tmp_path):
    study = SmallStudy(tmp_path, days=20)
    for days, time in (20, 4e9), (21, 1e9):
        study.write_cases(days)
        os.utime(study.folder / "cases.csv", (time, time))
        study.run_to("inputs/national.csv")
        assert len(pd.read_csv(study.output / "inputs/national.csv")) == days


def test_a_file_that_is_dropped_into_the_folder_of_cases_is_a_refresh(tmp_path):
    study = SmallStudy(tmp_path, cases={"path": "sent"})

    def send(name, days):
        (tmp_path / "sent").mkdir(exist_ok=True)
        study.counts[days].stack().rename("cases").to_csv(tmp_path / "sent" / name)
        os.utime(tmp_path / "sent" / name, (1e9, 1e9))

    def audited():
        result = run("audit", study.output)
        assert not result.exit_code, result.output
        return " ".join(result.output.split())

    send("first.csv", slice(40))
    study.run(cores=2)
    before = study.written_at()
    send("second.csv", slice(38, 45))
    assert "second.csv is new since the run" in audited()
    study.run(cores=2)
    counts = pd.read_csv(study.output / "inputs/counts.csv", index_col="date")
    assert counts.to_numpy().tolist() == study.counts[:45].to_numpy().tolist()
    assert study.windows_rewritten_since(before) == {"03"}
    assert "compared with inputs/" in audited()


def test_a_lost_result_is_made_again_and_an_edited_one_when_it_is_forced(study):
    tables, before = study.tables(), study.written_at()
    (study.output / "diagnostics/scores.csv").write_text("edited")
    (study.output / "network/backbone.graphml").unlink()
    assert due_rules(study) == {"export_graph", "write_manifest", "all"}
    study.run("--forcerun", "diagnose_fit")
    assert study.tables() == tables
    assert not study.windows_rewritten_since(before)


def test_a_single_step_with_other_settings_leaves_nothing_stale(study, tmp_path):
    copy = copy_of(study, tmp_path)
    copy.run_to("windows/01/fit.json")
    fit = (copy.output / "windows/01/fit.json").read_bytes()
    copy.configure(model={"family": "poisson"})
    assert run("fit", copy.path, "--window", "1").exit_code == 0
    assert (copy.output / "windows/01/fit.json").read_bytes() != fit
    copy.configure(model={})
    copy.run_to("windows/01/fit.json")
    assert (copy.output / "windows/01/fit.json").read_bytes() == fit


def test_a_shorter_period_drops_the_later_windows(study):
    study.write_cases(40)
    study.run(cores=2)
    assert sorted(path.name for path in (study.output / "windows").iterdir()) == ["01", "02"]
    assert len(pd.read_csv(study.output / "topology.csv")) == 2
    assert "The audit passed" in Folder(study.output).audit().stdout


def test_later_days_change_no_earlier_window(tmp_path):
    studies = [SmallStudy(tmp_path / name) for name in "ab"]
    studies[1].counts.iloc[20:] *= 5
    studies[1].counts.iloc[20, 0] = -7  # A correction may not reach back into a closed window.
    studies[1].write_cases(40)
    for each in studies:
        each.run_to("windows/01/ranking.csv", "windows/02/fit.json")
    first, second = (each.tables() for each in studies)
    closed = [name for name in first if name.startswith("windows/01")]
    assert len(closed) >= 8
    assert all(first[name] == second[name] for name in closed)
    assert first["windows/02/fit.json"] != second["windows/02/fit.json"]
