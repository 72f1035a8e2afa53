"""A result as a target, by its path."""

import subprocess
import sys
from pathlib import Path

import pytest
from small_study import SmallStudy


def epiweave_run(study, *words):
    command = [sys.executable, "-m", "epiweave", "run", study.path.name, "--cores", "1", *words]
    done = subprocess.run(command, cwd=study.folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("is_whole", [False, True], ids=["relative output", "whole output"])
def test_a_path_may_be_relative_or_whole_whatever_the_output_is(tmp_path, is_whole):
    study = SmallStudy(tmp_path, output=str(tmp_path / "out") if is_whole else "out")
    paths = [Path("out/windows/01/edges.csv"), study.output / "recommended.csv"]
    due = epiweave_run(study, "--dry-run", *paths, "./out/inputs/counts.csv")
    assert "analyse_network" in due
    assert "draw_recommendation" in due
    assert "write_report" not in due


@pytest.mark.slow
def test_a_result_is_forced_by_its_path(tmp_path):
    study, counts = SmallStudy(tmp_path, output="out"), Path("out/inputs/counts.csv")
    epiweave_run(study, counts)
    assert "read_inputs" not in epiweave_run(study, "--dry-run", counts)
    assert "read_inputs" in epiweave_run(study, "--dry-run", counts, "--forcerun", counts)
