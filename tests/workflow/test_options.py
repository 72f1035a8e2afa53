"""Snakemake's own options and a user's own rules, on a study that has been run."""

import base64
import json
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import yaml
from small_study import ROOT, SmallStudy

pytestmark = pytest.mark.slow
RELEASED = json.loads((ROOT / "tests" / "release" / "779951a.json").read_text())


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = tmp_path_factory.mktemp("options")
    study = SmallStudy(home / "desk", doubt={"draws": 2}, budget={"localities": 5})
    study.run()
    return study, shutil.copytree(study.folder, home / "backup")


@pytest.fixture
def study(finished):
    study, backup = finished
    shutil.rmtree(study.folder)
    shutil.copytree(backup, study.folder)
    study.settings = yaml.safe_load(study.path.read_text())
    return study


def chosen(study):
    return pd.read_csv(study.output / "recommended.csv")["chosen"].sum()


def test_the_summary_lists_the_results_with_their_rules_and_dates(study):
    rows = [line.split("\t") for line in study.run("--summary").stdout.splitlines()]
    listed = {row[0].removeprefix(f"{study.output}/"): row[1:] for row in rows}
    assert set(json.loads((study.output / "manifest.json").read_text())["files"]) - set(listed) == {
        f"inputs/windows/{name}.json" for name in ("count", "01", "01_history", "02", "02_history")
    }
    date, rule, *_, plan = listed["windows/02/ranking.csv"]
    assert (rule, plan) == ("analyse_network", "no update")
    assert "1970" not in date


def test_the_file_graph_names_the_results(study):
    graph = study.run("--filegraph").stdout
    for name in "inputs/counts.csv", "fit.json", "edges.csv", "topology.csv", "priority.png":
        assert name in graph


def test_the_report_shows_the_maps_and_tables_with_captions(study):
    done = study.run("--report", "provenance.html")
    assert "warning" not in done.stderr.lower()
    page = (study.folder / "provenance.html").read_text()
    for name in "recommended.png", "priority.png", "recommended.csv", "topology.csv":
        assert base64.b64encode((study.output / name).read_bytes()).decode() in page
    assert "where the budget goes first" in page


def test_a_dry_run_gives_the_setting_as_its_reason_and_changes_nothing(study):
    study.configure(budget={"localities": 3})
    plan = study.run("--dry-run").stdout
    assert re.search(r"reason: Updated input files: .*settings/budget.json", plan)
    assert "rule fit_window" not in plan
    study.configure(budget={"localities": 5})
    assert "Nothing to be done" in study.run().stderr


def test_touch_claims_no_work_and_the_new_budget_still_takes_effect(study):
    study.configure(budget={"localities": 3})
    touched = study.run("--touch")
    assert "done in" not in touched.stderr
    assert "No result was made" in touched.stderr
    recorded = yaml.safe_load((study.output / "study.resolved.yaml").read_text())
    assert recorded["budget"]["localities"] == chosen(study) == 5
    study.run_to("recommended.csv")
    assert chosen(study) == 3


@pytest.mark.parametrize("change", ["a model, after a part of a run", "the counts"])
def test_touch_passes_no_fit_off_as_that_of_other_inputs(study, change):
    fit = (study.output / "windows/01/fit.json").read_bytes()
    if change == "the counts":
        (study.counts[:40] + 1).stack().rename("cases").to_csv(study.folder / "cases.csv")
    else:
        study.configure(model={"family": "poisson"})
        study.run_to("inputs/counts.csv")
    study.run("--touch")
    study.run_to("windows/01/fit.json")
    assert (study.output / "windows/01/fit.json").read_bytes() != fit


def test_touch_spares_a_rerun_if_only_times_have_changed(study):
    (study.output / "windows/01/rates.csv").write_bytes(b"edited")
    study.run("--touch")
    assert "Nothing to be done" in study.run().stderr


def test_results_that_are_put_back_without_the_hidden_folders_are_made_again(study, finished):
    (study.counts[:40] + 1).stack().rename("cases").to_csv(study.folder / "cases.csv")
    study.run_to("inputs/counts.csv")
    counts = (study.output / "inputs/counts.csv").read_bytes()
    options = {"ignore": shutil.ignore_patterns(".run"), "copy_function": shutil.copy}
    shutil.copytree(finished[1] / "out", study.output, dirs_exist_ok=True, **options)
    study.run_to("inputs/counts.csv")
    assert (study.output / "inputs/counts.csv").read_bytes() == counts


def test_a_window_whose_span_is_lost_still_follows_its_settings(study):
    edges = study.output / "windows/02/edges.csv"
    before = edges.read_bytes()
    (study.output / "inputs/windows/02.json").unlink()
    study.configure(network={"min_weight": 0.1})
    study.run_to("windows/02/edges.csv")
    assert edges.read_bytes() != before


def test_deleting_all_output_leaves_only_the_history_and_the_records(study):
    kept = study.written_at("history/2*/*")
    study.run("--delete-all-output")
    left = {name.partition("/")[0] for name in study.written_at()}
    assert left == {".run", "history", "logs", "benchmarks", "study.resolved.yaml"}
    assert study.written_at("history/2*/*") == kept != {}


def test_each_released_rule_is_a_target_that_publishes_its_files(study):
    whole_run_only = {"fit_window", "analyse_network", "replay_forecast", "replay_impact"}
    others = {"compile_kernels", "simulate_epidemic", "fit_countries", "compare_forecasts"}
    names = sorted(set(RELEASED["rules"]["names"]) - whole_run_only - others)
    study.run("--dry-run", "--", *names)
    for name in "recommended.csv", "priority.csv":
        (study.output / name).unlink()
    study.run("--", "recommend_localities", "list_priorities")
    assert chosen(study) == 5
    assert (study.output / "priority.csv").is_file()


@pytest.mark.parametrize("way", ["module", "include"])
def test_the_manuals_own_rule_reads_a_result_and_follows_a_refresh(study, way):
    manual = (ROOT / "docs" / "how-to" / "own-rule.md").read_text()
    module, include = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    command = re.search(r"```sh\nepiweave (.*)\n", manual)[1].split()
    own = module[module.index("rule first_five") :]
    rules = module if way == "module" else include + own.replace("epi_", "")
    (study.folder / "own.smk").write_text(rules)

    def first_five():
        done = subprocess.run(
            [sys.executable, "-m", "epiweave", *command],
            cwd=study.folder,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return pd.read_csv(study.folder / "first_five.csv")

    assert first_five()["date"].tolist() == ["2021-04-09"] * 5
    before = study.written_at()
    study.write_cases(41)
    assert first_five()["date"].tolist() == ["2021-04-10"] * 5
    assert not study.windows_rewritten_since(before) & {"01", "02"}


def test_a_module_runs_under_plain_snakemake_without_the_profile(tmp_path):
    study = SmallStudy(tmp_path, days=20)
    (tmp_path / "Snakefile").write_text(
        f'configfile: "study.yaml"\nmodule epi:\n    snakefile: "{ROOT / "Snakefile"}"\n'
        "    config: config\nuse rule * from epi as epi_*\n"
    )
    target = study.output / "windows" / "01" / "fit.json"
    command = [sys.executable, "-m", "snakemake", "--cores", "2", "--scheduler", "greedy", target]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(target.read_text())["converged"]
