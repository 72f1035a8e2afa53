"""Small studies, written to a folder and read as the pipeline reads them."""

import io
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import yaml
from click.testing import CliRunner
from small_study import ROOT

from epiweave.cli import main
from epiweave.store.sources import inputs_of
from epiweave.study import load_study

PLACES = """\
locality,name,population,lon,lat
01001,Évora,1200,35.5,33.9
NA,Napoli,3400,35.6,34.0
c,St. John,560,35.7,34.1
"""
IDS = ["01001", "NA", "c"]
CASES = """\
date,locality,cases
2020-03-12,01001,3
2020-03-13,NA,1200
2020-03-14,01001,2
2020-03-14,c,5
"""
COUNTS = [[3, 0, 0], [0, 1200, 0], [2, 0, 5]]
DAYS = ["2020-03-12", "2020-03-13", "2020-03-14"]


class Folder:
    def __init__(self, path):
        self.path = path

    def write(self, name, content):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def study(self, cases=CASES, localities=PLACES, *, files=None, **settings):
        """A file is text, bytes, or paths; or a pair of that and its section's other keys."""
        for section, file in {"cases": cases, "localities": localities, **(files or {})}.items():
            content, keys = file if isinstance(file, tuple) else (file, {})
            if isinstance(content, str | bytes):
                content = self.write(f"{section}.csv", content)
            path = list(map(str, content)) if isinstance(content, list) else str(content)
            settings[section] = {"path": path, **keys}
        settings = {"name": "test", "output": str(self.path / "out"), **settings}
        return self.write("study.yaml", yaml.safe_dump(settings))

    def read(self, *files, **settings):
        """Every panel that a test reads must also reconcile."""
        return reconciled(inputs_of(load_study(self.study(*files, **settings))))


def reconciled(inputs):
    in_model = np.nansum(inputs.panel.counts)
    assert total(inputs, "file_total") + inputs.quality["change"].sum() == in_model
    assert total(inputs, "model_total") == in_model
    assert not (inputs.panel.counts < 0).any()
    return inputs


def notes(inputs, kind, *columns):
    own = inputs.quality[inputs.quality["kind"] == kind]
    return own[list(columns)].to_numpy().tolist() if columns else own


def total(inputs, kind, column="cases"):
    return notes(inputs, kind)[column].sum()


def days(inputs):
    return inputs.panel.dates.strftime("%Y-%m-%d").tolist()


def wide(counts, start="2020-03-01", step="D"):
    """A column for each of the first localities."""
    dates = pd.date_range(start, periods=len(counts), freq=step, name="date")
    return pd.DataFrame(counts, dates, IDS[: len(counts[0])]).astype("Int64").to_csv()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def epiweave(*words):
    return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


def snakemake(study, *words):
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", "1", *words]
    command += ["--configfile", study]
    run = subprocess.run(command, cwd=study.parent, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout + run.stderr
