"""What a kill leaves, at 30 or more seeded moments of a refresh by Snakemake.

A kill leaves the files as they are just then. So one run is halted at each moment, and copied with
its `.snakemake/`. test_faults.py has kills that end the run.
"""

import os
import shutil
import signal
import subprocess
import time
from random import Random

import pytest
from small_study import SmallStudy

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="It takes signals.")]

SETS = {
    "recommendation": [f"recommended.{ending}" for ending in ("png", "geojson", "json", "csv")],
    "map": [f"priority.{ending}" for ending in ("png", "geojson", "json", "csv")],
    "figures": ["figures/01_components.png", "figures/cascade.csv"],
    "report": ["report.html", "brief.pdf", "priority.xlsx", "priority.gpkg"],
}
RESUMED = 4


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    named = {path.relative_to(folder).as_posix(): path for path in paths}
    own = (".run", "logs", "benchmarks")
    return {name: path.read_bytes() for name, path in named.items() if not name.startswith(own)}


class Refresh:
    def __init__(self, home):
        cheap = {"doubt": {"draws": 0, "backbones": "none"}, "forecast": {"draws": 40, "days": 7}}
        self.study = study = SmallStudy(home / "desk", days=20, **cheap)
        started = time.monotonic()
        study.run(cores=2)
        usual_pause = (time.monotonic() - started) / 60
        self.old, self.kills, chance = contents(study.output), [], Random(17)
        study.write_cases(40)
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(
            study.command(), cwd=study.folder, start_new_session=True, **quiet
        ) as process:
            while process.poll() is None:
                os.killpg(process.pid, signal.SIGSTOP)
                time.sleep(0.02)  # For the signal to reach each thread.
                self.kills.append(shutil.copytree(study.folder, home / str(len(self.kills))))
                os.killpg(process.pid, signal.SIGCONT)
                time.sleep(chance.uniform(0, usual_pause))
        assert process.returncode == 0
        self.new = contents(study.output)


@pytest.fixture(scope="module")
def refresh(tmp_path_factory):
    refresh = Refresh(tmp_path_factory.mktemp("interrupted"))
    assert len(refresh.kills) >= 30
    return refresh


@pytest.mark.parametrize("name", SETS)
def test_a_set_of_handouts_is_wholly_old_or_wholly_new(refresh, name):
    old, new = ([files[each] for each in SETS[name]] for files in (refresh.old, refresh.new))
    assert all(before != after for before, after in zip(old, new, strict=True))
    being_moved = 0
    for output in (desk / "out" for desk in refresh.kills):
        found = [output / each for each in SETS[name]]
        if all(path.exists() for path in found):
            assert [path.read_bytes() for path in found] in (old, new), output
        else:
            # The instant of publishing: the old set is gone, and the new one is whole.
            being_moved += 1
            staged = [output / ".run" / "staged" / name / each for each in SETS[name]]
            places = [a if a.exists() else b for a, b in zip(staged, found, strict=True)]
            assert [path.read_bytes() for path in places] == new, output
    assert being_moved <= 2


@pytest.mark.parametrize("part", range(RESUMED))
def test_the_same_command_then_ends_with_the_files_of_an_undisturbed_run(refresh, part):
    size = len(refresh.kills) // RESUMED
    killed = Random(part).choice(refresh.kills[part * size : (part + 1) * size])
    shutil.rmtree(refresh.study.folder)
    shutil.copytree(killed, refresh.study.folder)
    refresh.study.run()
    now = contents(refresh.study.output)
    assert [name for name in now | refresh.new if now.get(name) != refresh.new.get(name)] == []
