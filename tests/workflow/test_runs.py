"""The workflow from its start: bad input, the default study, and the rules themselves."""

import json
import re
import subprocess
import sys

import pandas as pd
import pytest
import yaml
from audit.folders import Folder
from small_study import SmallStudy

from epiweave.store.files import read_table
from epiweave.store.layout import Layout
from epiweave.store.windows import read_fit
from epiweave.study import load_study

pytestmark = pytest.mark.slow
PUBLISHERS = {"read_inputs", "draw_recommendation", "draw_map", "draw_figures", "write_report"}
PUBLISHERS |= {"write_index", "write_bulletin"}


def add_row(row, name="cases.csv"):
    def spoil(study):
        with (study.folder / name).open("a") as file:
            file.write(row + "\n")

    return spoil


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (
            lambda study: (study.folder / "cases.csv").unlink(),
            ["study.yaml", "no file 'cases.csv'"],
        ),
        (lambda study: study.configure(modle={}), ["study.yaml", "Did you mean 'model'"]),
        (add_row("name: other", "study.yaml"), ["study.yaml", "'name' a second time"]),
        (lambda study: study.configure(end="03/04/2021"), ["'end'", "Write it as 2020-02-21"]),
        (lambda study: study.configure(end="2022-04-09"), ["cases.csv ends on 2021-04-09"]),
        (add_row("2021-04-10,Atlantis,3"), ["cases.csv", "Atlantis"]),
        (add_row("2021-04-10,003,many"), ["cases.csv", "802", "many"]),
    ],
)
def test_bad_input_stops_the_run_before_any_result(tmp_path, spoil, words):
    study = SmallStudy(tmp_path)
    spoil(study)
    result = study.attempt()
    assert result.returncode == 1
    assert all(word in result.stderr for word in words), result.stderr
    assert "Traceback" not in result.stderr
    assert not [name for name in study.written_at() if name.endswith(".csv")]


def test_a_refused_case_file_leaves_the_last_inputs(tmp_path):
    study = SmallStudy(tmp_path)
    study.run_to("inputs/counts.csv")
    before = study.written_at("inputs/**/*")
    add_row("2021-04-10,Atlantis,3")(study)
    assert study.attempt().returncode == 1
    assert study.written_at("inputs/**/*") == before != {}


def epiweave_run(folder, *words):
    command = [sys.executable, "-m", "epiweave", "run", *words]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_run_names_a_missing_study(tmp_path):
    result = epiweave_run(tmp_path, "absent.yaml")
    assert result.returncode == 1
    assert "absent.yaml: No such file" in result.stderr


def test_run_without_a_study_plans_the_default_one(tmp_path):
    result = epiweave_run(tmp_path, "--cores", "2", "--dry-run")
    assert "results/lebanon-simulated/windows/01/fit.json" in result.stdout


def test_too_large_a_study_is_refused_at_once(tmp_path):
    result = epiweave_run(tmp_path, "--config", "simulation={localities: 60000}")
    assert "the limit is 50,000" in result.stderr
    assert not (tmp_path / "results").exists()


def test_a_small_default_study_is_labelled_everywhere_and_refreshes(tmp_path):
    small = ["--cores", "2", "--config", "simulation={localities: 30}", "windows={days: 70}"]
    result = epiweave_run(tmp_path, *small, "end=2020-07-09")
    assert result.returncode == 0, result.stderr
    assert "The report is results/lebanon-simulated/report.html" in result.stdout
    output = tmp_path / "results" / "lebanon-simulated"
    assert len((result.stdout + result.stderr).splitlines()) <= 40
    assert "SIMULATED: lebanon-simulated, 2020-02-21 to 2020-07-09" in result.stdout
    assert f"1. {read_table(output / 'recommended.csv')['name'][0]}: " in result.stdout
    assert result.stderr.count("Fitting the windows: done in") == 1
    assert "Finished jobid" in (output / "logs" / "snakemake.log").read_text()
    jobs = {log.stem for log in (output / "logs").glob("*.log")} - {"snakemake"}
    assert {path.stem for path in (output / "benchmarks").iterdir()} == jobs - PUBLISHERS
    for name in json.loads((output / "manifest.json").read_text())["files"]:
        if name.endswith((".csv", ".csv.gz")) and name != "inputs/counts.csv":
            assert (read_table(output / name)["data"] == "SIMULATED").all(), name
        elif name.endswith((".json", ".geojson", ".html", ".graphml")):
            assert "SIMULATED" in (output / name).read_text(), name

    assert "Nothing to be done" in epiweave_run(tmp_path, *small, "end=2020-07-09").stderr
    shown = epiweave_run(tmp_path, *small, "end=2020-07-09", "--report", "provenance.html")
    assert "warning" not in shown.stderr.lower()
    assert "Recommendation (SIMULATED)" in (tmp_path / "provenance.html").read_text()

    first, third = (output / "windows" / number / "fit.json" for number in ("01", "03"))
    before = first.stat().st_mtime_ns
    targets = [path.relative_to(tmp_path) for path in (first, third)]
    assert epiweave_run(tmp_path, *small, "end=2020-07-29", "--", *targets).returncode == 0
    assert first.stat().st_mtime_ns == before
    assert "2020-07-29" in third.read_text()


def test_a_quiet_window_stops_nothing_and_no_default_setting_leaks(tmp_path):
    study = SmallStudy(tmp_path, start="2021-03-01")
    study.counts.iloc[:20] = 0
    study.counts.iloc[3, 0] = 29
    study.write_cases(40)
    study.run_to("topology.csv")

    quiet = json.loads((study.output / "windows/01/fit.json").read_text())
    assert (quiet["fitted"], quiet["converged"]) == (False, False)
    assert "29 cases" in quiet["reason"]
    for name in ("rates", "edges", "ranking"):
        assert pd.read_csv(study.output / f"windows/01/{name}.csv").empty
    assert pd.read_csv(study.output / "topology.csv")["fitted"].tolist() == [False, True]

    merged = yaml.safe_load((study.output / "study.resolved.yaml").read_text())
    assert (merged["simulation"], merged["end"], merged["national"]["preset"]) == (None,) * 3

    stored = json.loads((study.output / "windows/02/fit.json").read_text())
    restored = read_fit(Layout(study.output), load_study(study.path), 2)
    assert (restored.loglik, restored.aic) == pytest.approx((stored["loglik"], stored["aic"]))


def test_a_study_of_one_window_passes_the_audit_though_it_has_no_track_record(tmp_path):
    study = SmallStudy(tmp_path, days=15, doubt={"draws": 0})
    study.run()
    assert "The audit passed" in Folder(study.output).audit().stdout


def test_every_job_has_a_log_and_resources(tmp_path):
    jobs = re.split(
        r"^(?=(?:local)?(?:rule|checkpoint) )", epiweave_run(tmp_path, "-n").stdout, flags=re.M
    )
    jobs = [job for job in jobs if "    output: " in job]
    assert len(jobs) > 20
    for job in jobs:
        is_local = job.split()[1].rstrip(":") in PUBLISHERS
        for need in ["log: "] if is_local else ["log: ", "mem_mb=", "runtime="]:
            assert need in job, f"{job} lacks {need}"


def test_snakemake_finds_no_lint(tmp_path):
    result = epiweave_run(tmp_path, "--lint")
    assert result.returncode == 0, result.stderr
    assert "in a good condition" in result.stdout + result.stderr


def test_run_finds_the_study_after_other_options_and_beside_a_folder_named_default(tmp_path):
    study = SmallStudy(tmp_path)
    (tmp_path / "default").mkdir()
    result = epiweave_run(tmp_path, "--dry-run", "--cores", "1", study.path.name)
    assert f"{study.output}/windows/01/fit.json" in result.stdout


def test_run_takes_targets_after_settings(tmp_path):
    study = SmallStudy(tmp_path)
    target = study.output / "inputs" / "counts.csv"
    result = epiweave_run(tmp_path, study.path, "--config", "seed=7", "--", target)
    assert result.returncode == 0, result.stderr
    assert target.is_file()
    assert not (study.output / "windows").exists()
    assert "seed: 7" in (study.output / "study.resolved.yaml").read_text()
