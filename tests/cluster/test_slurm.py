import re
import subprocess
import sys
from pathlib import Path

import pytest
from small_study import ROOT, SmallStudy

from epiweave.pipeline.costs import megabytes_for, minutes_for
from epiweave.store.files import write_json
from epiweave.store.layout import Layout
from epiweave.study import load_study

START_SLURM = ROOT / "scripts" / "start_slurm.sh"
NO_WAITING = ["--slurm-init-seconds-before-status-checks=1", "--seconds-between-status-checks=1"]


def on_slurm(*command, **options):
    return subprocess.run(
        [START_SLURM, *command], capture_output=True, text=True, timeout=1200, **options
    )


def manuals_command(study, *words):
    """As written there: without --cores."""
    manual = (ROOT / "docs" / "how-to" / "cluster.md").read_text()
    command = re.search(r"^(snakemake .*?) *#", manual, re.MULTILINE)[1].split()
    if not (study.folder / "Snakefile").exists():  # The manual's command is for a checkout.
        for part in ("Snakefile", "workflow", "profiles"):
            (study.folder / part).symlink_to(ROOT / part)
    return [sys.executable, "-m", *command, *NO_WAITING, "--retries=0", *words]


def submit(study, result):
    """Make a result on Slurm. Returns the rule, state, memory and time of each job."""
    snakemake = manuals_command(study, "--", study.output / result)
    then_list = '"$@" && squeue --noheader --states all --format "JOB %k %T %m %l"'
    done = on_slurm("bash", "-c", then_list, "-", *snakemake, cwd=study.folder)
    logs = (log.read_text() for log in study.folder.glob(".snakemake/slurm_logs/**/*.log"))
    assert done.returncode == 0, "\n".join([done.stderr, *logs])
    assert "Fitting the windows: done in" in done.stderr
    assert "Traceback" not in done.stderr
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
        "stage_inputs",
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


@pytest.mark.needs_slurm
def test_a_job_that_slurm_refuses_fails_the_run_in_slurms_words(tmp_path):
    study = SmallStudy(tmp_path, days=20)
    command = manuals_command(study, "--default-resources", "slurm_partition=nowhere")
    done = on_slurm(*command, cwd=study.folder)
    assert done.returncode == 1
    assert "nvalid partition" in done.stderr
    for untrue in "up to date", "memory", "Traceback":
        assert untrue not in done.stderr


def test_a_job_asks_for_memory_and_time_by_the_size_of_its_window(tmp_path):
    study = load_study(SmallStudy(tmp_path).path)
    spans = Layout(study.folder).spans
    for number, steps in (1, 20), (2, 700):
        span = {"localities": 5000, "steps": steps}
        write_json(span, spans / f"0{number}_history.json", simulated=False)
    write_json({"windows": 2}, spans / "count.json", simulated=False)
    for ask in megabytes_for, minutes_for:
        assert ask("fit_window", study, "01") < ask("fit_window", study, "02")
        assert ask("diagnose_fit", study) == ask("diagnose_fit", study, "02")
