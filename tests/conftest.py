import os
import shutil
import subprocess
from functools import cache
from itertools import product
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The same few examples at every run, with no clock; or a search that also finds slow inputs.
settings.register_profile(
    "seeded",
    max_examples=60,
    derandomize=True,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("seeded"), max_examples=1500, derandomize=False, deadline=5000
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds `data/` and `reference/`, for tests marked `real_data`."""
    return Path(os.environ["EPIWEAVE_DATA"]).resolve()


@cache
def has_r():
    check = ["Rscript", "-e", "library(surveillance); library(jsonlite); library(EpiEstim)"]
    return shutil.which("Rscript") and subprocess.run(check, capture_output=True).returncode == 0


NEEDS = {
    "real_data": lambda: os.environ.get("EPIWEAVE_DATA"),
    "needs_r": has_r,
    "needs_browser": lambda: shutil.which("chromium"),
    "needs_slurm": lambda: shutil.which("slurmctld", path=f"{os.environ['PATH']}:/usr/sbin"),
    "needs_windows": lambda: os.name == "nt",
}


# The audit's finished study takes a whole run.
SLOW_FIXTURE = ("audit", "finished")
# These share their studies, which each of xdist's workers would otherwise make for itself.
SHARING_FOLDERS = ("audit", "report", "control")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Group the tests for xdist. The long groups go first, so that its workers end together."""
    long = set(SHARING_FOLDERS)
    groups = {}
    for item in items:
        folder = item.path.parent.name
        groups[item] = folder if folder in SHARING_FOLDERS else f"{folder}.{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(groups[item]))
        if SLOW_FIXTURE in product([folder], item.fixturenames):
            item.add_marker(pytest.mark.slow)
        if any(map(item.get_closest_marker, ("slow", *NEEDS))):
            long.add(groups[item])
    items.sort(key=lambda item: groups[item] not in long)


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="Fail where a need is not met.")


def pytest_runtest_setup(item):
    for marker, is_met in NEEDS.items():
        if item.get_closest_marker(marker) and not is_met():
            give_up = pytest.fail if item.config.getoption("no_skips") else pytest.skip
            give_up(f"{marker}: not available here")
