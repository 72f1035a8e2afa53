"""Studies whose names Windows does not allow for a folder."""

import re
from pathlib import Path

import pytest
import yaml
from small_study import SmallStudy

import epiweave
from epiweave.study import folders, load_study
from epiweave.study.loading import dump_study

NAMES = ["Cholera: North", "A: b", "Who?", 'The "long" wave', "CON", "nul.2", "Rep.", "a ", "???"]


@pytest.fixture
def study(tmp_path):
    return SmallStudy(tmp_path, output=None)


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(folders, "ON_WINDOWS", True)


@pytest.mark.parametrize("name", NAMES)
def test_windows_refuses_the_name_with_a_line_that_mends_it(study, on_windows, name):
    study.configure(name=name)
    with pytest.raises(epiweave.InputError, match=r"study\.yaml: the name .* Windows") as refusal:
        load_study(study.path)
    study.configure(**yaml.safe_load(re.search("`(.*)`", str(refusal.value))[1]))
    assert load_study(study.path).name == name


@pytest.mark.parametrize("name", NAMES)
def test_other_systems_keep_the_folder_and_windows_opens_it(study, monkeypatch, name):
    monkeypatch.setattr(folders, "ON_WINDOWS", False)
    study.configure(name=name)
    made = load_study(study.path)
    assert made.folder == Path("results", name)
    (study.folder / "study.resolved.yaml").write_bytes(dump_study(made).encode())
    monkeypatch.setattr(folders, "ON_WINDOWS", True)
    assert epiweave.open(study.folder).study.name == name


def test_windows_checks_each_part_of_an_output(study, on_windows):
    for output in "../out", "/data/Conakry", "Ségou 2.1":
        study.configure(output=output)
        assert load_study(study.path).folder == Path(output)
    study.configure(output="results/aux/north")
    with pytest.raises(epiweave.InputError, match="'aux' for a device"):
        load_study(study.path)


def test_a_name_that_snakemake_would_fill_in_is_refused(study):
    study.configure(name="Cholera <north>")
    with pytest.raises(epiweave.InputError, match="angle brackets"):
        load_study(study.path)
