"""What is stored is the same on every system. tests/windows/ tries it on Windows' own Python."""

import io
import json
import logging
from pathlib import Path

import networkx
import pandas as pd
import pytest
import shapely
import yaml
from small_study import ROOT, SmallStudy

from epiweave.pipeline.guards import log_any_letter
from epiweave.store.files import write_json
from epiweave.store.geojson import write_shapes
from epiweave.store.manifest import write_manifest
from epiweave.store.windows import write_graphml
from epiweave.study import load_study
from epiweave.study.loading import dump_study

PLACES = pd.DataFrame({"locality": ["Ségou", "بيروت"], "geometry": shapely.points([0, 1], 2)})


@pytest.fixture
def text_as_on_windows(monkeypatch):
    def open_file(path, mode="r", buffering=-1, encoding=None, errors=None, newline=None):
        if "b" not in mode:
            encoding = "cp1252" if encoding in (None, "locale") else encoding
            newline = "\r\n" if newline is None and "r" not in mode else newline
        return io.open(path, mode, buffering, encoding, errors, newline)  # noqa: UP020

    monkeypatch.setattr(Path, "open", open_file)


@pytest.mark.parametrize(
    ("write", "content"),
    [
        (write_json, {"name": "بيروت"}),
        (write_shapes, PLACES),
        (write_graphml, networkx.DiGraph([("Ségou", "بيروت")])),
    ],
)
def test_text_is_utf8_with_lf(tmp_path, text_as_on_windows, write, content):
    write(content, tmp_path / "result", simulated=False)
    written = (tmp_path / "result").read_bytes()
    assert b"\n" in written
    assert b"\r" not in written
    assert written.decode()


def test_snakemakes_log_takes_a_path_in_another_script(tmp_path):
    logger = logging.Logger("snakemake")
    logger.addHandler(handler := logging.FileHandler(tmp_path / "log", encoding="cp1252"))
    log_any_letter(logger)
    logger.info("C:/بيروت/cases.csv")
    handler.close()
    assert (tmp_path / "log").read_bytes().decode() == "C:/بيروت/cases.csv\n"


class AsOnWindows(type(Path())):
    def __str__(self):
        return r"C:\data\cases.csv"

    def as_posix(self):
        return "C:/data/cases.csv"


def test_stored_paths_have_forward_slashes(tmp_path):
    study = load_study(SmallStudy(tmp_path).path)
    cases = study.cases.model_copy(update={"path": AsOnWindows()})
    study = study.model_copy(update={"cases": cases})
    write_manifest(study, {})
    for text in dump_study(study), (study.folder / "manifest.json").read_text():
        assert "C:/data/cases.csv" in text


@pytest.mark.parametrize("name", ["config", "studies/countries", "studies/measles"])
def test_a_study_is_otherwise_stored_as_pydantic_gives_it(name):
    study = load_study(ROOT / "config" / f"{name}.yaml")
    expected = json.dumps(study.model_dump(mode="json")).replace("\\\\", "/")
    assert json.dumps(yaml.safe_load(dump_study(study))) == expected
