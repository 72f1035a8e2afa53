"""What a person sees of a run, and what Python gets."""

import os
import subprocess
import sys

import geopandas as gpd
import pandas as pd
import pytest
from audit.folders import Folder
from small_study import SmallStudy

import epiweave

pty = pytest.importorskip("pty")
pytestmark = pytest.mark.slow

ESCAPE = "\x1b]0;title\x07 \x9b2J"


def on_a_terminal(study, *words):
    ours, theirs = pty.openpty()
    streams = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
    environment = {"PATH": os.environ["PATH"], "TERM": "xterm", "COLUMNS": "100"}
    environment |= {key: os.environ[key] for key in ("HOME", "PYTHONPATH") if key in os.environ}
    with subprocess.Popen(study.command(*words), cwd=study.folder, env=environment, **streams):
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:  # The other end has closed.
            pass
    return shown.decode()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = SmallStudy(tmp_path_factory.mktemp("display"), doubt={"draws": 3})
    places = study.places.assign(name=study.places["name"] + f" [/bold]{ESCAPE}")
    points = gpd.points_from_xy(places.pop("lon"), places.pop("lat"), crs=4326)
    gpd.GeoDataFrame(places, geometry=points).to_file(study.folder / "places.geojson")
    study.configure(localities={"path": "places.geojson"})
    study.shown = on_a_terminal(study)
    return study


def test_a_terminal_shows_bars_with_the_time_left_and_then_a_summary(study):
    bars = [line for line in study.shown.splitlines() if "Fitting the windows" in line]
    assert all("━" in line or "╸" in line for line in bars)
    assert any(" s left" in line for line in bars)
    assert "done in" in bars[-1]
    assert "small, 2021-03-01 to 2021-04-09" in study.shown
    assert "Warning on the cascade: There is no steady state yet" in study.shown
    assert "jobid" not in study.shown
    assert "your own rules" not in study.shown


def test_names_stay_text(study):
    explained = Folder(study.output).explain("003")
    for shown in study.shown, explained:
        assert "[/bold]" in shown
        assert not [code for code in ESCAPE.split() if code in shown]


def test_verbose_brings_back_snakemakes_text_and_quiet_says_nothing(study):
    verbose = study.run("--verbose", "--forcerun", "export_graph")
    assert "rule export_graph:" in verbose.stderr
    assert "The report is" in verbose.stdout
    assert study.run("--quiet", "all").stdout == ""


def test_a_failure_shows_the_step_its_cause_and_its_log(study):
    (study.output / "diagnostics" / "pit.csv").unlink()
    failed = study.attempt(env=study.on_opening("pit.csv", "raise OSError('The drive is gone')"))
    assert failed.returncode == 1
    assert "The step diagnose_fit failed" in failed.stderr
    assert "The drive is gone" in failed.stderr
    assert f"Its log is {study.output}/logs/diagnose_fit.log" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert len(failed.stderr.splitlines()) < 10


def test_jobs_that_the_checkpoint_spares_or_a_retry_mends_are_no_failure(tmp_path):
    study = SmallStudy(tmp_path, days=21)
    study.run_to("windows/01/edges.csv")
    study.write_cases(22)
    assert "Stopped" not in study.run_to("windows/01/edges.csv").stderr
    once = f"if not os.path.exists(m := {str(tmp_path / 'tried')!r}): os.mkdir(m); raise OSError"
    flaky = study.on_opening("rates.csv", once)
    retried = study.run("--retries=1", "--", study.output / "windows/02/fit.json", env=flaky)
    assert (tmp_path / "tried").exists()
    assert "kept" not in retried.stderr


def test_python_runs_a_study_and_opens_its_results(study, capsys):
    run = epiweave.run(study.path, cores=2)
    assert "The report is" in capsys.readouterr().out
    for each in run, epiweave.open(study.output):
        window = each.window(2)
        assert window.results().llf == pytest.approx(window.fit["loglik"])
        links = window.edges.iloc[0]
        assert window.transmission().loc[links.target, links.source] == pytest.approx(links.weight)
        assert window.graph().number_of_edges() == len(window.edges)
        assert each.map.height / each.map.width == pytest.approx(2**0.5, rel=0.01)
        assert [notice.code for notice in each.listing.notices].count("too_few_windows") == 1
        expected = pd.read_csv(study.output / "topology.csv")
        pd.testing.assert_frame_equal(each.table("topology.csv"), expected)


def test_python_is_told_why_a_run_did_not_finish(tmp_path):
    study = SmallStudy(tmp_path, end="2022-04-09")
    with pytest.raises(epiweave.InputError, match="ends on 2021-04-09"):
        epiweave.run(study.path, quiet=True)
    with pytest.raises(epiweave.InputError, match="holds no results"):
        epiweave.open(tmp_path)


def test_importing_everything_leaves_pythons_open_alone():
    code = "import io; from epiweave import *; assert open is io.open"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
