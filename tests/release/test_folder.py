"""The output folder that each release wrote, for 12 invented localities and 80 of 100 days.

Each archive holds the study, its files and all of `out/` but the logs.
"""

import json
import subprocess
import sys
import tarfile
from pathlib import Path

import pandas as pd
import pytest
import yaml
from audit.folders import Folder
from release import interface

import epiweave

HERE = Path(__file__).parent
# The days of the lists in each archive's history.
KEPT = {"be6a253": ["2021-05-19"], "779951a": ["2021-04-29", "2021-05-19"]}


@pytest.fixture(scope="module", params=KEPT)
def release(request):
    return request.param


@pytest.fixture
def released(release):
    return json.loads((HERE / f"{release}.json").read_text())


def unpack(release, folder):
    with tarfile.open(HERE / f"{release}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


def run(desk, *words):
    command = [sys.executable, "-m", "epiweave", "run", "study.yaml", "--cores", "1", *words]
    done = subprocess.run(command, cwd=desk, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def kept_files(history):
    paths = (path for path in history.glob("*/**/*") if path.is_file())
    return {path.relative_to(history): path.read_bytes() for path in paths}


@pytest.fixture(scope="module")
def stored(release, tmp_path_factory):
    return unpack(release, tmp_path_factory.mktemp("stored")) / "out"


@pytest.fixture(scope="module")
def refreshed(release, tmp_path_factory):
    """With 20 more days, and the national models."""
    desk = unpack(release, tmp_path_factory.mktemp("refreshed"))
    (desk / "all_cases.csv").replace(desk / "cases.csv")
    settings = yaml.safe_load((desk / "study.yaml").read_text())
    (desk / "study.yaml").write_text(
        yaml.safe_dump(settings | {"national": {"agents": {"runs": 4}}})
    )
    run(desk)
    return desk / "out"


def test_it_passes_the_audit_and_answers_explain(stored):
    assert "The audit passed" in Folder(stored).audit().stdout
    first = pd.read_csv(stored / "priority.csv", dtype=str).iloc[0]
    assert first["name"] in Folder(stored).explain(first["locality"])


def test_it_opens(stored):
    run = epiweave.open(stored)
    assert len(run.listing.table) == 12
    assert run.listing.warnings == tuple(Folder(stored).record("priority.json")["warnings"]) != ()
    for window in run.windows:
        assert window.results().llf == pytest.approx(window.fit["loglik"])
    assert run.map.width > 1000


@pytest.mark.slow
def test_a_refresh_keeps_its_history_whole(release, stored, refreshed):
    before = kept_files(stored / "history")
    assert len(before) >= 3 * len(KEPT[release])
    assert before.items() < kept_files(refreshed / "history").items()
    old, new = (Folder(each).record("history/index.json") for each in (stored, refreshed))
    assert new["lists"] == [*KEPT[release], "2021-06-08"]
    chain = old.get("chain", [])
    assert new["chain"][: len(chain)] == chain
    assert "The audit passed" in Folder(refreshed).audit().stdout


@pytest.mark.slow
def test_it_is_refitted_only_once(refreshed):
    assert "Nothing to be done" in run(refreshed.parent).stderr


@pytest.mark.slow
def test_every_result_file_keeps_its_columns(released, refreshed):
    present = interface.result_files(refreshed)
    lost = {name: set(was) - set(present[name]) for name, was in released["files"].items()}
    assert {name: columns for name, columns in lost.items() if columns} == {}


@pytest.mark.slow
def test_every_result_file_is_a_target(released, refreshed):
    targets = [f"out/{name}" for name in released["targets"]["files"]]
    assert "out/windows/03/fit.json" in targets
    (refreshed / "windows/03/fit.json").unlink()
    run(refreshed.parent, "--", *targets)
    assert (refreshed / "windows/03/fit.json").is_file()


@pytest.mark.slow
def test_the_same_study_gives_the_same_tables(release, stored, tmp_path):
    run(unpack(release, tmp_path), "--forceall")
    # Another processor rounds differently, which moves whatever is drawn at random.
    steady = ("inputs/*.csv", "windows/*/r*.csv", "windows/*/edges.csv", "control/budget.csv")
    for path in (path for pattern in steady for path in stored.glob(pattern)):
        before, now = pd.read_csv(path), pd.read_csv(tmp_path / "out" / path.relative_to(stored))
        if path.name == "budget.csv":  # A forecast within the population reorders the same list.
            kept = ["locality", "share_covered", "doses"]
            before, now = (
                t[kept].sort_values("locality", ignore_index=True) for t in (before, now)
            )
        # The prior's variances are estimated to 1%, so the start moves a rate in its third digit.
        pd.testing.assert_frame_equal(now[before.columns], before, rtol=5e-3, obj=path.name)
