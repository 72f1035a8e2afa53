"""Downloads, against a server and a wheel made here, and the studies in config/studies."""

import hashlib
import shutil
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pandas as pd
import pytest
from inputs.studies import CASES, COUNTS, days, epiweave, reconciled, total

from epiweave.store.sources import inputs_of
from epiweave.study import load_study

ROOT = Path(__file__).parents[2]


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "cases.csv").write_text(CASES)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with HTTPServer(("127.0.0.1", 0), handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{httpd.server_port}"
        httpd.shutdown()


def fetching(folder, **download):
    return folder.study(Path("got/cases.csv"), downloads=[{"path": "got/cases.csv", **download}])


def snakemake(study, *words):
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", "1", *words]
    command += ["--configfile", study]
    run = subprocess.run(command, cwd=study.parent, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout + run.stderr


def test_the_rule_fetches_what_is_missing_and_then_the_study_runs(folder, server):
    checksum = hashlib.sha256(CASES.encode()).hexdigest()
    study = fetching(folder, url=f"{server}/cases.csv", sha256=checksum)
    assert "epiweave download" in epiweave("check", study).output
    assert "The report is" in snakemake(study)
    assert inputs_of(load_study(study)).panel.counts.tolist() == COUNTS
    planned = snakemake(study, "--dry-run", "--forceall")
    assert "rule read_inputs" in planned and "rule download" not in planned


def test_a_local_copy_is_kept(folder, server):
    (folder.path / "got").mkdir()
    copy = folder.write("got/cases.csv", "mine")
    assert epiweave("download", fetching(folder, url=f"{server}/cases.csv")).exit_code == 0
    assert copy.read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("gone", {}, "404"),
        ("cases.csv", {"sha256": "a" * 64}, "checksum"),
        ("cases.csv", {"member": "a"}, "zip"),
    ],
)
def test_a_failed_download_leaves_no_file(folder, server, name, keys, message):
    result = epiweave("download", fetching(folder, url=f"{server}/{name}", **keys))
    assert result.exit_code == 1
    assert message in result.output and "put a copy at" in result.output
    assert not list(folder.path.glob("got/*"))


def test_a_file_is_taken_out_of_a_wheel(folder, monkeypatch):
    with zipfile.ZipFile(folder.path / "counts-1.0-py3-none-any.whl", "w") as wheel:
        wheel.writestr("counts/cases.csv", CASES)
        wheel.writestr(
            "counts-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: counts\nVersion: 1.0\n"
        )
        wheel.writestr("counts-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\n")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(folder.path))
    study = fetching(folder, package="counts==1.0", member="counts/cases.csv")
    assert epiweave("download", study).exit_code == 0
    assert (folder.path / "got" / "cases.csv").read_text() == CASES


def shipped(name, folder):
    """A copy of a study, whose downloads then lie under the folder."""
    (folder.path / "config" / "studies").mkdir(parents=True)
    (folder.path / "data" / "downloads" / "jhu").mkdir(parents=True)
    return Path(shutil.copy(ROOT / f"config/studies/{name}.yaml", folder.path / "config/studies"))


@pytest.mark.parametrize("name", ["us_counties", "countries", "measles"])
def test_a_real_study_downloads_every_file_that_it_reads(folder, name):
    study = load_study(shipped(name, folder))
    assert set(study.input_files) == {download.path for download in study.pending_downloads}


@pytest.mark.real_data
def test_the_us_study_reads_a_local_copy(folder, real_data):
    path = shipped("us_counties", folder)
    series, lookup = (download.path for download in load_study(path).downloads)
    shutil.copy(real_data / "data/raw/jhu_us_counties_wide_cumulative.csv", series)
    shutil.copy(real_data / "data/jhu" / lookup.name, lookup)
    inputs = reconciled(inputs_of(load_study(path)))
    assert (total(inputs, "file_total"), days(inputs)[-1]) == (161_807, "2020-03-30")
    assert inputs.panel.localities["name"].str.startswith("Kansas City").sum() == 1


@pytest.mark.real_data
def test_the_countries_study_runs_to_its_table(folder, real_data):
    path = shipped("countries", folder)
    for download in load_study(path).downloads:
        shutil.copy(real_data / "data/jhu" / download.path.name, download.path)
    snakemake(path)
    table = pd.read_csv(path.parent / "results/countries/national/seir_countries.csv")
    assert (table["country"].nunique(), len(table)) == (19, 38)


@pytest.mark.real_data
def test_lebanon_s_template_reads_the_gazetteer(folder, real_data):
    path = shipped("lebanon", folder)
    gazetteer = real_data / "data/raw/lebanon_cadasters_arabic_names.xlsx"
    shutil.copy(gazetteer, path.with_name("cadasters.xlsx"))
    codes = pd.read_excel(gazetteer, engine="calamine")[["ACS_CODE"]].drop_duplicates()
    codes.assign(population=1000).to_csv(path.with_name("population.csv"), index=False)
    codes.assign(date="2020-03-01", cases=1).to_excel(path.with_name("cases.xlsx"), index=False)
    assert inputs_of(load_study(path)).panel.counts.shape == (700, 1544)
