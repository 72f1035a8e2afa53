"""A ministry's first weeks on Windows: the tutorial, then a refresh with results open in Excel.

The tests follow each other in one folder, which .ci/windows then takes to Linux.
"""

import json
import subprocess
import sysconfig
import time
from pathlib import Path

import pandas as pd
import pytest
from tutorials import follow_commands

pytestmark = pytest.mark.needs_windows
RESULTS = Path("results/island")
SAID = Path("said.txt")
TEXTS = (".csv", ".json", ".geojson", ".graphml", ".html", ".yaml", ".tsv", ".txt", ".log")


@pytest.fixture(scope="module", autouse=True)
def island(tmp_path_factory):
    (desk := tmp_path_factory.mktemp("desk", numbered=False) / "Santé (وزارة)").mkdir()
    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.chdir(desk)
        follow_commands(monkeypatch)
        yield


def start(*words):
    """By the program that pip installs. A pipe that nobody reads meanwhile could fill up."""
    program = Path(sysconfig.get_path("scripts"), "epiweave.exe")
    with SAID.open("wb") as file:
        streams = {"stdin": subprocess.DEVNULL, "stdout": file, "stderr": file}
        return subprocess.Popen([program, *words], **streams)


def said_by(process, status=0):
    process.wait()
    said = SAID.read_text(errors="replace")
    assert process.returncode == status, said
    assert "Traceback" not in said
    return said


def epiweave(*words, status=0):
    return said_by(start(*words), status)


def written_at(pattern):
    files = (path for path in RESULTS.glob(pattern) if path.is_file())
    return {path: path.stat().st_mtime_ns for path in files if path.name != "snakemake.log"}


def test_the_tutorial_goes_on_in_python(monkeypatch):
    follow_commands(monkeypatch, "python.md")


def test_a_workers_memory_is_not_its_launchers():
    benchmark = pd.read_csv(RESULTS / "benchmarks" / "stage_report.tsv", sep="\t")
    assert benchmark["max_rss"].item() > 100


def test_a_study_in_utf16_is_the_same_study():
    study = Path("study.yaml")
    study.write_text(study.read_text("utf-8"), "utf-16")
    with (RESULTS / "priority.xlsx").open("rb"):
        assert "Nothing to be done" in epiweave("run", "study.yaml")


def test_a_result_is_forced_by_its_path_with_either_slash():
    whole, forced = (RESULTS / "topology.csv").resolve(), "results/island/windows/02/edges.csv"
    due = epiweave("run", "study.yaml", "--dry-run", whole, "--forcerun", forced)
    assert "rule analyse_network" in due
    assert "rule gather_topology" in due


def test_a_pattern_reaches_the_command_as_it_was_typed():
    assert "*.yaml" in epiweave("explain", RESULTS, "*.yaml", status=1)


def test_a_refresh_waits_for_the_open_results_to_be_closed():
    lines = Path("bulletin.csv").read_text("utf-8").splitlines()
    longer = [f"{line};{line.rpartition(';')[2]}" if ";" in line else line for line in lines]
    Path("bulletin.csv").write_text("\n".join(longer).replace("W18;2025-W18", "W18;2025-W19"))
    before = written_at("[!.]*") | written_at("[!.]*/**/*")
    with (RESULTS / "priority.csv").open("rb"), (RESULTS / "priority.xlsx").open("rb"):
        said = epiweave("run", "study.yaml", status=1)
    assert f"{RESULTS / 'priority.csv'} and {RESULTS / 'priority.xlsx'} are open" in said
    assert written_at("[!.]*") | written_at("[!.]*/**/*") == before


def test_a_list_that_is_opened_in_mid_run_stays_beside_its_map():
    before, log = written_at("recommended.*"), RESULTS / "logs" / "stage_inputs.log"
    log.unlink()
    run = start("run", "study.yaml", "--cores", "1", r".\results\island\recommended.csv")
    while run.poll() is None and not log.exists():
        time.sleep(0.05)
    with (RESULTS / "recommended.csv").open("rb"):
        assert "recommended.csv is open" in said_by(run, status=1)
    assert len(before) == 4
    assert written_at("recommended.*") == before


def test_the_refresh_then_keeps_the_old_windows_and_passes_the_audit():
    before = written_at("windows/0[1-5]/*")
    assert "to 2025-05-11" in epiweave("run", "study.yaml")
    assert before
    assert written_at("windows/0[1-5]/*") == before
    assert "Runs in history/: 2" in epiweave("audit", RESULTS)


def test_all_text_is_utf8_with_lf_and_no_stored_path_has_a_backslash():
    texts = [path for path in RESULTS.rglob("*") if path.suffix in TEXTS]
    assert len(texts) > 200
    assert [path for path in texts if "\r" in path.read_bytes().decode()] == []
    manifest = json.loads((RESULTS / "manifest.json").read_bytes())
    assert "/Santé (وزارة)/island/bulletin.csv" in manifest["study"]["cases"]["path"]
    for name in "manifest.json", "study.resolved.yaml", "history/index.json", ".run/jobs.json":
        assert b"\\" not in (RESULTS / name).read_bytes()
