import re
import subprocess
from pathlib import Path

import pytest
from epiweave.pipeline.plan import Plan
from epiweave.pipeline.survey import Survey, survey
from small_study import ROOT, SmallStudy

from epiweave.steps.fits import fit_window
from epiweave.steps.sources import read_inputs
from epiweave.store.run import Run
from epiweave.study import load_study

START_SLURM = ROOT / "scripts" / "start_slurm.sh"
PROFILE = ["--profile", ROOT / "workflow" / "profiles" / "slurm"]
NO_WAITING = ["--slurm-init-seconds-before-status-checks=1", "--seconds-between-status-checks=1"]


def on_slurm(*command, **options):
    return subprocess.run(
        [START_SLURM, *command], capture_output=True, text=True, timeout=1200, **options
    )


def submit(study, result):
    """Make a result on Slurm. Returns the rule, state, memory and time of each job."""
    snakemake = study.command(*PROFILE, *NO_WAITING, "--retries=0", "--", study.output / result)
    then_list = '"$@" && squeue --noheader --states all --format "JOB %k %T %m %l"'
    done = on_slurm("bash", "-c", then_list, "-", *snakemake, cwd=study.folder)
    logs = (log.read_text() for log in study.folder.glob(".snakemake/slurm_logs/**/*.log"))
    assert done.returncode == 0, "\n".join([done.stderr, *logs])
    return sorted(re.findall(r"^JOB rule_(\S+) (\w+) (\w+) (\S+)$", done.stdout, re.MULTILINE))


@pytest.mark.needs_slurm
def test_a_run_and_its_refresh_give_the_tables_of_a_local_run(tmp_path):
    study = SmallStudy(tmp_path / "on slurm", days=20)
    first = submit(study, "topology.csv")
    assert len([job for job in first if not job[0].startswith("compile")]) == 4
    for _, state, memory, time in first:
        assert state == "COMPLETED"
        assert memory != "0"
        assert time != "UNLIMITED"

    before = study.written_at()
    study.write_cases(40)
    assert [rule for rule, *_ in submit(study, "topology.csv")] == [
        "analyse_network_wildcards_02",
        "fit_window_wildcards_02",
        "gather_topology",
        "read_inputs",
    ]
    assert not [name for name in study.rewritten_since(before) if name.startswith("windows/01")]

    local = SmallStudy(tmp_path / "local", days=40)
    local.run_to("topology.csv")
    assert "windows/02/ranking.csv" in local.tables()
    assert study.tables() == local.tables()


@pytest.mark.needs_slurm
def test_slurm_listens_on_loopback_alone_and_stops_with_its_command():
    done = on_slurm("bash", "-c", 'echo "$SLURM_CONF"; srun --mem 100 ss -Hltnp; exit 7')
    assert done.returncode == 7, done.stderr
    settings, *sockets = done.stdout.splitlines()
    ports = [line for line in sockets if re.search('"(slurmctld|slurmd|srun)"', line)]
    assert len(ports) >= 3
    assert all(line.split()[3].startswith("127.") for line in ports)
    assert not Path(settings).parent.exists()
    pids = re.findall(r'"slurm(?:ctl)?d",pid=(\d+)', done.stdout)
    assert not any(Path("/proc", pid).exists() for pid in pids)


def test_a_job_follows_the_runs_plan_though_the_case_file_has_changed(tmp_path):
    study = SmallStudy(tmp_path, days=20)
    study.run_to("inputs/counts.csv")
    study.write_cases(40)
    settings = load_study(study.path)
    assert [name for name in Plan(settings, None).jobs if "fit_window" in name] == ["fit_window_01"]
    assert len(survey(Run(settings)).windows) == 2


def test_large_windows_are_spread_over_jobs_and_small_ones_share(tmp_path):
    def jobs(localities):
        windows = [slice(0, 20 * number) for number in range(1, 36)]
        study = load_study(SmallStudy(tmp_path).path)
        plan = Plan(study, Survey(localities, windows, str))
        plan.add(read_inputs)
        plan.add(fit_window)
        fits = [job for job in plan.jobs.values() if job.name != "read_inputs"]
        assert [task.window for job in fits for task in job.tasks] == list(range(1, 36))
        return len(fits)

    assert jobs(20) == 1
    assert 8 <= jobs(1544) < 20
    assert jobs(5000) == 35
