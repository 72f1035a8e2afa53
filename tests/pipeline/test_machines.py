"""Machines that differ from a developer's."""

import errno
import os
import shutil
import subprocess
import sys

import pytest
from small_study import ROOT, SmallStudy

from epiweave import InputError
from epiweave.pipeline.guards import claimed
from epiweave.store.layout import Layout

fcntl = pytest.importorskip("fcntl")

NO_LOCKS = """
import fcntl, os

def refuse(*_):
    raise OSError({0}, os.strerror({0}))

fcntl.flock = fcntl.lockf = refuse
"""
DIE_HOLDING = """
import pathlib, sys
from epiweave.pipeline.guards import claim, Layout

claim(Layout(pathlib.Path(sys.argv[1])))
os._exit(0)
"""


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_without_flock_a_rival_is_refused_and_a_dead_run_is_no_rival(tmp_path, monkeypatch, number):
    layout, no_locks = Layout(tmp_path), NO_LOCKS.format(number)
    with claimed(layout):  # The folder was made where there are locks.
        pass
    subprocess.run([sys.executable, "-c", no_locks + DIE_HOLDING, tmp_path], check=True)
    for name in "flock", "lockf":
        monkeypatch.setattr(fcntl, name, getattr(fcntl, name))  # To have them put back.
    exec(no_locks, {})
    for _ in range(2):
        with claimed(layout), pytest.raises(InputError, match="Another run"), claimed(layout):
            pass


@pytest.mark.slow
def test_a_run_with_a_read_only_installation_and_home_and_no_flock(tmp_path):
    """It starts with a download."""
    fixed = tmp_path / "fixed"
    for part in ("src", "workflow", "profiles", "config"):
        shutil.copytree(ROOT / part, fixed / part)
    shutil.copy(ROOT / "Snakefile", fixed)
    (fixed / "src" / "sitecustomize.py").write_text(NO_LOCKS.format(errno.ENOSYS))
    for path in [fixed, *fixed.rglob("*")]:
        path.chmod(path.stat().st_mode & ~0o222)
    # Permissions bind root only once it gives up the right to ignore them.
    as_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    assert subprocess.run([*as_user, "touch", fixed / "proof"], capture_output=True).returncode

    study = SmallStudy(tmp_path / "desk", days=20, doubt={"draws": 0})
    sent = (study.folder / "cases.csv").rename(tmp_path / "sent.csv")
    study.configure(downloads=[{"path": "cases.csv", "url": sent.as_uri()}])
    environment = {"PATH": os.environ["PATH"], "HOME": fixed, "PYTHONPATH": fixed / "src"}
    command = [*as_user, sys.executable, "-m", "epiweave", "run", study.path, "--cores", "1"]
    done = subprocess.run(
        command, cwd=study.folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "The report is" in done.stdout
    assert "Warning" not in done.stderr
    assert all(path.stat().st_mode & 0o200 for path in study.output.rglob("*"))
