"""The processes that do a run's jobs."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from subprocess import CalledProcessError

import pandas as pd
import psutil
import pytest

from epiweave.pipeline import workers


def alive():
    children = psutil.Process().children()
    return [child for child in children if child.is_running() and "worker" in command_of(child)]


def command_of(process):
    return [] if process.status() == psutil.STATUS_ZOMBIE else process.cmdline()


@pytest.fixture
def do(tmp_path):
    def do(name, *words):
        log = tmp_path / f"{name}.log"
        workers.run_command(*words, log=log, benchmark=log.with_suffix(".tsv"))
        return log.read_text().splitlines()

    yield do
    workers.stop_workers()
    assert alive() == []


def test_jobs_share_a_process_but_not_a_log_or_a_benchmark(do, tmp_path):
    first, process = do("first", "budget", "--help"), alive()
    second = do("second", "--version")
    assert len(process) == 1
    assert alive() == process
    assert first[0].endswith("-m epiweave budget --help")
    assert "Usage: epiweave budget" in first[1]
    assert (tmp_path / "first.log").read_text().splitlines() == first
    assert len(second) == 2
    importing, idling = (pd.read_csv(tmp_path / f"{n}.tsv", sep="\t") for n in ("first", "second"))
    assert importing["cpu_time"].item() > idling["cpu_time"].item()
    assert importing["max_rss"].item() > 20


def test_jobs_at_the_same_time_each_get_their_own_answer(do):
    with ThreadPoolExecutor(2) as pool:
        logs = list(pool.map(lambda name: do(name, name, "--help"), ["run", "init"]))
    assert [log[1].split()[2] for log in logs] == ["run", "init"]


def test_a_failure_is_logged_and_harms_no_later_job(do, tmp_path):
    with pytest.raises(CalledProcessError):
        do("bad", "job", tmp_path / "nowhere", "read_inputs")
    assert "holds no results" in (tmp_path / "bad.log").read_text()
    assert alive() == []
    assert "version" in do("good", "--version")[1]


@pytest.mark.parametrize(("signal", "blames_memory"), [(9, True), (15, False)])
def test_only_a_kill_is_put_down_to_memory(tmp_path, signal, blames_memory):
    worker = workers.Worker(log := tmp_path / "job.log")
    worker.process.send_signal(signal)
    with pytest.raises(subprocess.CalledProcessError):
        worker.do(["budget", "--help"], log)
    assert f"Signal {signal} ended it" in log.read_text()
    assert ("memory" in log.read_text()) == blames_memory


def test_a_worker_that_was_ended_or_has_grown_large_is_replaced(do, monkeypatch):
    do("first", "--version")
    (idle,) = alive()
    idle.kill()
    idle.wait()
    monkeypatch.setattr(workers, "MOST_IDLE_BYTES", 1)
    assert "version" in do("second", "--version")[1]
    assert alive() == []


def test_the_more_workers_there_are_the_less_each_may_keep(do, tmp_path, monkeypatch):
    do("first", "--version")
    (idle,) = alive()
    monkeypatch.setattr(workers, "LEAST_IDLE_BYTES", 1)
    monkeypatch.setattr(workers, "SHARED_IDLE_BYTES", int(1.5 * idle.memory_info().rss))
    do("alone", "--version")
    assert idle.is_running()
    other = workers.Worker(tmp_path / "other.log")
    do("beside another", "--version")
    other.stop()
    assert alive() == []


def test_a_script_in_the_users_folder_stands_in_for_no_library(do, tmp_path, monkeypatch):
    (tmp_path / "click.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    assert "version" in do("job", "--version")[1]


def test_the_memory_is_the_workers_and_not_its_launchers(do, tmp_path, monkeypatch):
    launcher = "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]))"
    monkeypatch.setattr(workers, "EPIWEAVE", (sys.executable, "-c", launcher, *workers.EPIWEAVE))
    do("job", "budget", "--help")
    (started,) = alive()
    (worker,) = started.children()
    noted = pd.read_csv(tmp_path / "job.tsv", sep="\t")["max_rss"].item()
    assert noted == pytest.approx(worker.memory_info().rss / 2**20, rel=0.2)


def test_a_worker_that_cannot_start_fails_its_job_with_the_cause(do, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "EPIWEAVE", (sys.executable, "-m", "not_installed"))
    with pytest.raises(CalledProcessError):
        do("job", "--version")
    assert "No module named not_installed" in (tmp_path / "job.log").read_text()
