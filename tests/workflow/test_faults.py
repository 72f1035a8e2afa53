"""Kills, a full disk and rival runs, on the real workflow."""

import os
import resource
import signal
import subprocess
import time
from contextlib import suppress

import pandas as pd
import psutil
import pytest
from PIL import Image
from small_study import SmallStudy

pytestmark = pytest.mark.slow
RESULTS = ("priority.png", "priority.csv")


def own_group():
    os.setsid()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Tests run in the background would ignore it.


def start(study, cwd=None, targets=RESULTS, env=None):
    command = study.command("--", *(study.output / name for name in targets))
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(
        command, cwd=cwd or study.folder, env=env, preexec_fn=own_group, **quiet
    )


def wait_for_job(process, study, job):
    log = study.output / "logs" / f"{job}.log"
    while not log.exists():
        assert process.poll() is None, f"the run ended before {job}"
        time.sleep(0.02)


def assert_list_and_map_are_whole(study):
    for name in "priority", "recommended":
        table = pd.read_csv(study.output / f"{name}.csv")
        assert len(table) == 20
        with Image.open(study.output / f"{name}.png") as image:
            image.load()
            day = pd.Timestamp(table["date"][0])
            assert f"Counts to {day.day} {day:%B %Y}" in image.info["Transcript"]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    study = SmallStudy(tmp_path_factory.mktemp("undisturbed"))
    study.run_to(*RESULTS)
    return study.tables()


@pytest.fixture
def study(tmp_path):
    """It has a good list for 20 days, and a file that has grown to 40."""
    study = SmallStudy(tmp_path, days=20)
    study.run_to(*RESULTS)
    study.write_cases(40)
    return study


def test_killed_runs_keep_the_list_and_end_with_the_same_tables(study, expected):
    first_window = study.written_at("windows/01/*")
    old_map = (study.output / "priority.png").read_bytes()
    for job, how in [
        ("stage_inputs", signal.SIGKILL),
        ("stage_recommendation", signal.SIGKILL),
        ("stage_map", signal.SIGKILL),
        ("stage_map", signal.SIGINT),
    ]:
        (study.output / "logs" / f"{job}.log").unlink(missing_ok=True)
        process = start(study)
        wait_for_job(process, study, job)
        os.killpg(process.pid, how)
        assert process.wait() != 0
        assert_list_and_map_are_whole(study)
    study.run_to(*RESULTS)
    assert study.tables() == expected
    assert (study.output / "priority.png").read_bytes() != old_map
    assert study.written_at("windows/01/*") == first_window


def test_a_full_disk_keeps_the_map_and_a_rerun_mends_it(study, expected):
    old_map = (study.output / "priority.png").read_bytes()
    room = len(old_map) // 2

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    failed = study.attempt("--", study.output / "priority.png", preexec_fn=fill_disk)
    assert failed.returncode != 0
    assert ".png could not be written" in failed.stderr
    assert_list_and_map_are_whole(study)
    assert (study.output / "priority.png").read_bytes() == old_map
    study.run_to(*RESULTS)
    assert study.tables() == expected
    assert (study.output / "priority.png").read_bytes() != old_map


def test_a_worker_ends_when_snakemake_alone_is_killed(study):
    waiting = study.folder / "waiting"
    pause = f"os.makedirs({str(waiting)!r}, exist_ok=True); time.sleep(600)"
    process = start(study, env=study.on_opening("recommended.png", pause))
    try:
        while not waiting.exists():
            assert process.poll() is None
            time.sleep(0.02)
        workers = psutil.Process(process.pid).children()
        process.kill()
        assert workers
        _, left = psutil.wait_procs(workers, timeout=10)
        assert [worker for worker in left if worker.status() != psutil.STATUS_ZOMBIE] == []
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    assert [path.name for path in study.output.glob("history/2*")] == ["2021-03-20"]


def test_a_case_file_that_is_replaced_after_the_start_is_read_once(study):
    cases, longer = study.folder / "cases.csv", study.folder / "longer.csv"
    study.write_cases(60)
    cases.rename(longer)
    study.write_cases(40)
    # A job opens the recorded study before any of the study's own files.
    replace = f"os.path.exists({str(longer)!r}) and os.replace({str(longer)!r}, {str(cases)!r})"
    study.run_to(*RESULTS, env=study.on_opening("study.resolved.yaml", replace))
    assert not longer.exists()
    for name in "recommended", "priority":
        assert pd.read_csv(study.output / f"{name}.csv")["date"][0] == "2021-04-29"
        assert (study.output / "history" / "2021-04-29" / f"{name}.csv").is_file()


def test_a_case_file_that_changes_while_it_is_read_is_refused(study):
    append = f"print(file=open({str(study.folder / 'cases.csv')!r}, 'a'), flush=True)"
    failed = study.attempt(env=study.on_opening("places.csv", append))
    assert failed.returncode == 1
    assert "cases.csv changed while it was being read" in failed.stderr
    assert_list_and_map_are_whole(study)


def test_two_studies_run_side_by_side_but_not_two_runs_of_one(tmp_path):
    first, second = (SmallStudy(tmp_path / name, days=20) for name in "ab")
    running = start(first, tmp_path, ["topology.csv"])
    wait_for_job(running, first, "stage_inputs")
    os.killpg(running.pid, signal.SIGSTOP)
    try:
        rival = first.attempt()
        assert start(second, tmp_path, ["topology.csv"]).wait() == 0
    finally:
        os.killpg(running.pid, signal.SIGCONT)
    assert running.wait() == 0
    assert rival.returncode == 1
    assert f"Another run is writing to {first.output}" in rival.stderr
    assert "Traceback" not in rival.stderr
    assert first.tables() == second.tables()
