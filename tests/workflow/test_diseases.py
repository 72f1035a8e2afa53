"""Several diseases in one run of Snakemake, and the audit of their signals."""

import json
import re
import shutil
import subprocess
import sys

import docx
import pandas as pd
import pytest
from audit.folders import run
from pypdf import PdfReader
from weekly_unit import Unit

import epiweave

pytestmark = pytest.mark.slow
HOSTILE = '<img src=x onerror="alert(1)">'


def signals(unit):
    command = [sys.executable, "-m", "epiweave", "signals", unit.path, "--cores", "1"]
    return subprocess.run(command, cwd=unit.folder, capture_output=True, text=True)


def page_of(unit):
    return re.sub(
        r"<(style|script).*?</\1>", "", (unit.output / "index.html").read_text(), flags=re.S
    )


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    """Last week's signals and this week's."""
    unit = Unit(tmp_path_factory.mktemp("unit"), simulated=True, report={"hide_counts_below": 3})
    unit.settings["diseases"]["rabies"] |= {"name": HOSTILE, "signals": {"method": "threshold"}}
    unit.configure()
    unit.export.loc[unit.export.index[-1], "cases"] = 2
    unit.write_export(unit.export[unit.export["week"] < unit.export["week"].max()])
    assert signals(unit).returncode == 0
    unit.write_export(unit.export)
    unit.result = signals(unit)
    return unit


def test_signals_fit_no_window_and_tell_of_every_disease(watched):
    said, page = watched.result.stdout, page_of(watched)
    assert "SIMULATED" in said and "SIMULATED" in page
    assert "Town 0, new" in said and "around Town" in said
    assert said.count("not known to be quiet: Town 19.") == 3
    assert page.count('class="band-chart"') == page.count("data-signal=") > 2
    assert "West" in page and "<img" not in page and "&lt;img" in page
    assert not list(watched.output.glob("*/windows"))


def test_a_small_count_is_a_signal_and_is_not_shown(watched):
    assert "Town 18, new: Under 3 cases in the week" in watched.result.stdout
    assert not re.search(
        r"\b[12] cases? in|\"number\">2<",
        page_of(watched).split("data-disease")[-1].split("<details")[0],
    )


def test_the_files_are_what_python_gives(watched):
    stored = epiweave.open(watched.output).diseases["dengue"].table("signals")
    cases = watched.export.query("disease == 'Dengue'").drop(columns="disease")
    found = epiweave.detect_signals(cases, watched.places, stored["date"][0])
    assert stored["date"].nunique() == 52
    assert found["signal"].tolist() == stored["signal"].tolist()
    assert found["expected"].tolist() == pytest.approx(stored["expected"].tolist())


def test_history_keeps_each_weeks_and_a_second_call_does_nothing(watched):
    assert "Nothing to be done" in signals(watched).stderr
    kept = watched.output / "cholera/history/signals"
    days = [link["folder"] for link in json.loads((kept / "index.json").read_text())["chain"]]
    assert days == ["2025-02-24", "2025-03-03"]
    assert [pd.read_csv(kept / day / "signals.csv")["signal"][0] for day in days] == [False, True]
    assert "The audit passed" in run("audit", watched.output).output


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("cholera/signals/signals.csv", ",True,", ",False,"),
        ("cholera/signals/signals.csv", ",new,", ",continuing,"),
        ("dengue/signals/clusters.csv", ",True,", ",False,"),
        ("cholera/signals/signals.json", '"least_cases": null', '"least_cases": 9'),
        ("cholera/history/signals/2025-02-24/signals.csv", ",quiet,", ",new,"),
        ("cholera/history/signals/index.json", "2025-02-24", "2025-03-03"),
        ("index.html", 'data-signal="000"', 'data-signal="005"'),
    ],
)
def test_the_audit_finds_an_edit(watched, tmp_path, name, old, new):
    path = shutil.copytree(watched.output, tmp_path / "moved") / name
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    result = run("audit", tmp_path / "moved")
    assert result.exit_code == 1
    assert name.removesuffix("index.json") in result.output.rpartition("\n\n")[0]


def test_a_disease_that_fails_stops_no_other_and_shows_no_old_signal(tmp_path):
    unit = Unit(tmp_path)
    own = shutil.copy(tmp_path / "cases.csv", tmp_path / "cholera.csv")
    unit.settings["diseases"]["cholera"]["cases"]["path"] = "cholera.csv"
    unit.configure()
    assert signals(unit).returncode == 0
    sound, before = own.read_bytes(), page_of(unit)
    own.write_text("week,district,disease,cases\n2025-W01,Nowhere,Cholera,3\n")
    unit.write_export(unit.export[unit.export["week"] < unit.export["week"].max()])
    failed = signals(unit)
    assert failed.returncode == 1 and "Traceback" not in failed.stderr
    assert "cholera/stage_inputs failed" in failed.stderr and "Nowhere" in failed.stderr
    for text in failed.stdout, page_of(unit):
        assert "cholera was not refreshed" in text and "week to 2 March 2025" in text
    assert 'data-disease="cholera"' in before and 'data-disease="cholera"' not in page_of(unit)
    assert "The audit passed" in run("audit", unit.output).output
    own.write_bytes(sound)
    assert "dengue: its counts end on 2 March 2025, before" in signals(unit).stdout
    assert "not refreshed" not in page_of(unit).lower()


def test_a_new_disease_a_doubtful_week_and_a_rise_everywhere_are_told(tmp_path):
    unit = Unit(tmp_path)
    export, is_last = unit.export, unit.export["week"] == unit.export["week"].max()
    export.loc[is_last & (export["disease"] == "Dengue"), "cases"] //= 20
    export.loc[is_last & (export["disease"] == "Cholera"), "cases"] *= 4
    export.loc[len(export)] = [export["week"].max(), "Town 2", "Mpox", 40]
    unit.write_export(export)
    for text in " ".join(signals(unit).stdout.split()), page_of(unit):
        assert "not watched: Mpox." in text
        assert "dengue: The last counts look incomplete" in text
        assert "times their usual cases of late" in text


def test_a_whole_run_gives_each_disease_its_folder_even_one_too_rare_to_fit(tmp_path):
    unit = Unit(tmp_path, doubt={"draws": 2})
    del unit.settings["diseases"]["dengue"]
    unit.settings["diseases"]["rabies"]["windows"] = {"skip": 1}  # It so has rules of its own.
    unit.configure()
    jobs = unit.run("--dry-run").stdout
    assert "wildcards: disease=cholera" in jobs and "set2_stage_inputs" in jobs
    assert "Town 0, new" in unit.run(cores=2).stdout
    cholera, rabies = epiweave.open(unit.output).diseases.values()
    assert cholera.listing.fitted and not rabies.listing.fitted
    assert rabies.layout.report.is_file() and len(rabies.table("signals"))
    assert cholera.table("regions")["not_reported"].sum() == 1
    first_page = " ".join(PdfReader(cholera.layout.brief).pages[0].extract_text().split())
    assert first_page.index("Town 0, new") < first_page.index("What is happening")
    bulletin = docx.Document(unit.output / "bulletin.docx").paragraphs
    assert [each.text for each in bulletin if each.style.name == "Heading 1"][1:] == [
        "cholera",
        "rabies",
    ]
    assert "The audit passed" in run("audit", unit.output).output
    assert "Nothing to be done" in unit.run().stderr

    unit.export.loc[0, "cases"] += 1
    unit.write_export(unit.export)
    assert signals(unit).returncode == 0
    audited = run("audit", unit.output).output
    assert audited.count("only they are audited") == 1 and "The audit passed" in audited

    unit.settings["diseases"]["cholera"]["cases"]["path"] = "not-yet.csv"
    unit.configure()
    assert unit.attempt(cores=2).returncode == 1
    bulletin = " ".join(
        each.text for each in docx.Document(unit.output / "bulletin.docx").paragraphs
    )
    assert "cholera was not refreshed" in bulletin and str(cholera.fingerprint) not in bulletin
    assert "The audit passed" in run("audit", unit.output).output
