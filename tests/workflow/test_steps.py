"""Each rule declares all that its step reads, and a new step or strategy needs one place."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import pytest
from pydantic import BaseModel
from small_study import ROOT, SmallStudy

import epiweave
from epiweave.store.jobs import Job
from epiweave.store.layout import Layout, files_of
from epiweave.study import Study

pytestmark = pytest.mark.slow
# These count in another way: by the label in the code's stamp, or by which files a rule names.
ALWAYS_COUNTED = {"output", "simulated", "simulation", "downloads", "countries", "cases.group"}
ALWAYS_COUNTED.add("diseases")  # It is empty in a disease's own study.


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


def jobs_of(study):
    layout = Layout(study.output)
    return {p.stem: Job.read(layout, p.stem) for p in layout.bookkeeping.glob("jobs/*.json")}


def folder_of_inputs(job, output, folder):
    names = [Layout.study.path, *(name for names in job.inputs.values() for name in names)]
    for name in (name for name in names if not Path(name).is_absolute()):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        copy = shutil.copytree if (output / name).is_dir() else shutil.copy
        if not (folder / name).exists():
            copy(output / name, folder / name)
    return folder


def test_each_step_makes_its_results_from_its_declared_inputs_and_settings(
    study, tmp_path, monkeypatch
):
    """It runs in a folder that holds nothing else, and looks for no other result that exists."""
    faults, jobs, at = {}, jobs_of(study), Layout.at
    del jobs["write_manifest"]  # It reads the records of all jobs.
    for name, job in jobs.items():
        run = epiweave.open(folder_of_inputs(job, study.output, tmp_path / name))
        inputs, outputs = job.layouts(run.layout.root)
        sought = set()

        def spy(layout, path, inputs=inputs, sought=sought):
            if layout is inputs and not at(layout, path).exists():
                sought.add(path)
            return at(layout, path)

        with monkeypatch.context() as patch:
            patch.setattr(Layout, "at", spy)
            read = keys_read(patch, run.study)
            resolve_name(job.step)(run.study, inputs, outputs, **job.arguments)
        declared = {Path(path).stem for path in job.inputs["settings"]} | ALWAYS_COUNTED
        if "span" in job.inputs:
            declared.add("windows")
        found = [key for key in read if not declared & {key, key.split(".")[0]}]
        found += [path for path in sought if (study.output / path).exists()]
        for made in job.made:
            draft = Path(".run", "drafts", made)
            ours = outputs.root / (made if (outputs.root / made).exists() else draft)
            is_drafted = ours == outputs.root / draft and (study.output / draft).exists()
            theirs = study.output / (draft if is_drafted else made)
            if ours.is_file() and ours.read_bytes() != theirs.read_bytes():
                found.append(f"{made} differs")
        if found:
            faults[name] = sorted(found)
    assert len(jobs) > 35
    assert not faults, str(faults)


def test_each_table_has_the_columns_that_the_layout_gives_it(study):
    layout, checked = Layout(study.output), 0
    for files in layout, layout.window(2):
        for file in files_of(type(files)).values():
            if file.columns and files.locate(file).is_file():
                header = list(pd.read_csv(files.locate(file), nrows=0))
                assert header == [n for n in file.columns if n in header], file.path
                assert set(file.required) <= set(header), file.path
                checked += 1
    assert checked > 35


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
    imports = "from epiweave.steps.fits import Layout, Run, Study\n"
    (package / "steps" / "totals.py").write_text(imports + step)
    with (tmp_path / "workflow" / "rules" / "inputs.smk").open("a") as file:
        file.write(f"\n{rule}")
    manifest = tmp_path / "workflow" / "rules" / "manifest.smk"
    last = "*rules.write_report.output,"
    manifest.write_text(manifest.read_text().replace(last, f"{last} *rules.sum_cases.output,"))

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
