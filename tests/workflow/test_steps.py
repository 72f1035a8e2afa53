"""Each step declares all that it reads, and a new step or strategy needs one place."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import pytest
from epiweave.pipeline.jobs import read_jobs
from pydantic import BaseModel
from small_study import ROOT, SmallStudy

import epiweave
from epiweave.store.layout import Layout
from epiweave.study import Study

# A step's key holds these in another way: by the label, or by which files it needs.
ALWAYS_COUNTED = {"output", "simulated", "simulation", "downloads", "countries"}
OPENED = []
sys.addaudithook(lambda event, args: event == "open" and OPENED and OPENED.append(args[:2]))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    national = {"agents": {"runs": 2}}
    study = SmallStudy(tmp_path_factory.mktemp("steps"), 60, national=national, doubt={"draws": 2})
    study.run()
    return study


def keys_read(monkeypatch, study):
    """A set that gains the key of each setting, down to the second level, as it is read."""
    sections = {id(value): f"{key}." for key, value in study if isinstance(value, BaseModel)}
    homes, read = sections | {id(study): ""}, set()

    def spy(self, name):
        value = object.__getattribute__(self, name)
        if id(self) in homes and name in type(self).model_fields and id(value) not in sections:
            read.add(homes[id(self)] + name)
        return value

    for kind in {Study, *(type(value) for _, value in study if isinstance(value, BaseModel))}:
        monkeypatch.setattr(kind, "__getattribute__", spy, raising=False)
    return read


def test_no_step_reads_what_it_has_not_declared(study, monkeypatch):
    faults, checked = {}, 0
    for job in read_jobs(Layout(study.output)).values():
        if not job.is_wanted:
            continue
        run, step, task = epiweave.open(study.output), resolve_name(job.step), job.tasks[-1]
        with monkeypatch.context() as patch:
            read = keys_read(patch, run.study)
            OPENED.append((0, "w"))
            step.run(run, task.window)
            opened = [Path(p) for p, mode in OPENED if "r" in str(mode) and not isinstance(p, int)]
            OPENED.clear()
        files = {str(p.relative_to(study.output)) for p in opened if p.is_relative_to(study.output)}
        files = {
            name
            for name in files
            if not name.startswith((".run", "history")) and ".partial" not in name
        }
        # A window's key holds its own counts, in the place of the whole table and of `windows`.
        own = {"inputs/counts.csv", "inputs/localities.csv", "windows"} if step.each_window else ()
        declared = {*step.settings, *task.needs, *task.makes, *own, *ALWAYS_COUNTED}
        checked += len(read) + len(files)
        if extra := [n for n in read | files if not declared & {n, n.split(".")[0]}]:
            faults[step.name] = sorted(extra)
    assert checked > 300
    assert not faults, str(faults)


TOY = """
from epiweave.strategies.strategy import Strategy

TOY = Strategy("northmost", "From the north", lambda known: [-known.recent.localities["lat"]])
"""


def test_a_new_strategy_and_the_documented_step_need_one_place_each(study, tmp_path):
    for part in ("src", "workflow", "profiles", "config"):
        shutil.copytree(ROOT / part, tmp_path / part)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    package = tmp_path / "src" / "epiweave"

    (package / "strategies" / "toy.py").write_text(TOY)
    table = package / "strategies" / "__init__.py"
    text = table.read_text().replace("IMPACT,\n", "IMPACT, toy.TOY,\n")
    table.write_text(text.replace("import impact,", "import toy, impact,"))

    docs = (ROOT / "docs" / "reference" / "architecture.md").read_text()
    step, rule = re.findall(r"```\w*\n(.*?)```", docs.split("## Adding a step")[1], re.DOTALL)[:2]
    imports = "from epiweave.steps.step import Run, Stage, step\n"
    (package / "steps" / "totals.py").write_text(imports + step)
    with (tmp_path / "workflow" / "rules" / "inputs.smk").open("a") as file:
        file.write(f"\nfrom epiweave.steps import totals\n{rule}")

    toy = SmallStudy(tmp_path / "toy", 20, budget={"strategy": "northmost", "localities": 2})
    command = [sys.executable, "-m", "epiweave", "run", toy.path, "--cores", "2"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    def table(name):
        return pd.read_csv(toy.output / name, dtype={"locality": str})

    north = list(toy.places.sort_values("lat", ascending=False)["locality"])
    for name, column in ("priority", "rank_northmost"), ("control/strategies", "northmost"):
        assert list(table(f"{name}.csv").sort_values(column)["locality"]) == north
    assert list(table("control/budget.csv")["locality"]) == north[:2]
    for name in "averted", "loss_curves":
        assert "northmost" in set(table(f"control/{name}.csv")["strategy"])
    assert '<option value="northmost">From the north' in (toy.output / "report.html").read_text()
    assert table("totals.csv")["cases"].sum() == toy.counts[:20].sum().sum()
    assert '"totals.csv"' in (toy.output / "manifest.json").read_text()
