"""Results that are open in Excel. A hook refuses what Windows would; tests/windows/ needs none."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from small_study import SmallStudy

pytestmark = pytest.mark.slow
HOOK = """
import os, sys

def refuse(event, arguments):
    paths = arguments[:2] if event in ("os.remove", "os.rename") else ()
    for path in filter(lambda path: os.path.abspath(str(path)) in {held!r}, paths):
        if os.path.exists(path) and os.path.exists({since!r}):
            raise PermissionError(13, "It is being used by another process", path)

sys.addaudithook(refuse)
"""
TARGETS = ("priority.csv", "topology.csv")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = tmp_path_factory.mktemp("open")
    study = SmallStudy(home / "desk", doubt={"draws": 0})
    study.run_to(*TARGETS)
    return study, shutil.copytree(study.folder, home / "backup")


@pytest.fixture
def study(finished):
    """Its results are for 40 days, and its file has grown to 41."""
    study, backup = finished
    shutil.rmtree(study.folder)
    shutil.copytree(backup, study.folder)
    study.write_cases(41)
    return study


def attempt(study, *names, since="study.resolved.yaml", words=None):
    """Run with these results open, from the moment that the file `since` is there."""
    (hook := study.folder / "hook").mkdir(exist_ok=True)
    held, since = [str(study.output / name) for name in names], str(study.output / since)
    (hook / "sitecustomize.py").write_text(HOOK.format(held=held, since=since))
    paths = os.pathsep.join([str(hook), os.environ.get("PYTHONPATH", "")])
    command = study.command("--", *(study.output / name for name in TARGETS), cores=1)
    return subprocess.run(
        [sys.executable, "-m", "epiweave", *words] if words else command,
        cwd=study.folder,
        env=os.environ | {"PYTHONPATH": paths},
        capture_output=True,
        text=True,
    )


def assert_told_to_close(done, *names):
    assert done.returncode == 1
    assert all(name in done.stderr for name in names)
    assert "open in another program" in done.stderr
    assert "Traceback" not in done.stderr


def results(study, pattern="[!.]*"):
    found = study.written_at(pattern) | study.written_at(f"{pattern}/**/*")
    return {name: time for name, time in found.items() if name != "logs/snakemake.log"}


def last_day(study):
    return pd.read_csv(study.output / "priority.csv")["date"][0]


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["priority.csv", "windows/02/ranking.csv", "inputs/windows/01.json"], None),
        (["priority.csv"], ["run", "study.yaml", "--verbose"]),
        (["recommended.csv"], ["recommend", "study.yaml"]),
        (["priority.csv"], ["priority", "study.yaml", "--window", "2"]),
    ],
)
def test_open_results_are_named_first_and_nothing_changes(study, names, words):
    before = results(study)
    done = attempt(study, *names, words=words)
    assert_told_to_close(done, *names)
    assert results(study) == before


def test_a_file_that_the_run_leaves_alone_may_stay_open(study):
    (study.output / "my notes.xlsx").touch()
    kept = "history/2021-04-09/recommended.csv"
    words = ["recommend", "study.yaml"]
    done = attempt(study, "my notes.xlsx", "priority.csv", kept, words=words)
    assert done.returncode == 0, done.stderr


def test_a_list_that_is_opened_in_mid_run_keeps_its_whole_set(study):
    before = results(study, "priority.*")
    assert_told_to_close(attempt(study, "priority.csv", since="windows/03"), "priority.csv")
    assert len(before) == 4
    assert results(study, "priority.*") == before
    study.run_to(*TARGETS)
    assert last_day(study) == "2021-04-10"
    assert len(list(study.output.glob("history/2*"))) == 2


def test_another_result_that_is_opened_in_mid_run_is_named(study):
    assert_told_to_close(attempt(study, "topology.csv", since="windows/03"), "topology.csv")
    assert last_day(study) == "2021-04-09"
    study.run_to(*TARGETS)
    assert len(pd.read_csv(study.output / "topology.csv")) == 3
