"""The brief, the workbook and the GeoPackage."""

import io
import shutil
import unicodedata

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely
from pypdf import PdfReader
from report.studies import AWKWARD_NAMES, run, study_file

from epiweave.core.notices import Notice, recorded, stated
from epiweave.inputs.quality import Note
from epiweave.report.brief import write_brief
from epiweave.report.story.changes import changes_in_advice
from epiweave.report.story.quality import first_notes
from epiweave.store.files import read_json, read_table
from epiweave.store.run import Run


def pages_of(layout):
    pages = PdfReader(layout.brief).pages
    return [" ".join(unicodedata.normalize("NFKC", page.extract_text()).split()) for page in pages]


def test_the_brief_has_two_pages_that_agree_with_the_list(study):
    (front, back), table = pages_of(study), read_table(study.recommended_table)
    chosen = table[table["chosen"]]
    assert f"Restrict first {len(chosen)} of 40 localities" in front
    assert f"{(table['status'] == 'entered').sum()} entered" in back
    assert read_json(study.recommended_summary)["finding"] in front
    assert all(f"{people:,.0f}" in back for people in chosen["people_covered"][:15])
    assert read_json(study.priority_summary)["warnings"][0] in back
    assert "Had you followed this list" in front
    assert "SIMULATED" in front
    assert "SIMULATED" in back


@pytest.mark.parametrize(
    ("name", "words"),
    [("one_window", "no earlier list"), ("unfitted", "No case has been reported")],
)
def test_the_brief_says_what_it_lacks(request, name, words):
    front, back = pages_of(request.getfixturevalue(name))
    assert words in front + back
    assert "SIMULATED" not in front + back


def test_the_workbook_holds_the_list_and_no_formula(study):
    book, table = openpyxl.load_workbook(study.workbook), read_table(study.priority_table)
    heading, *rows = book["Priorities"].iter_rows(min_row=3, values_only=True)
    sheet = pd.DataFrame(rows, columns=heading)
    for name in ("locality", "name", "rank", "priority", "previous_rank", "rank_impact"):
        assert sheet[name].tolist() == table[name].tolist()
    assert sheet["connectivity_loss"].tolist() == pytest.approx(table["connectivity_loss"].tolist())
    assert (sheet["date"] == pd.Timestamp("2020-05-19")).all()
    assert set(AWKWARD_NAMES) <= set(sheet["name"])
    assert book["Changes"].max_row - 3 == table["status"].isin(["entered", "left"]).sum()
    assert book.sheetnames[:2] == ["Summary", "Recommended"]
    first = [row[1] for row in book["Recommended"].iter_rows(min_row=4, values_only=True)]
    assert first == read_table(study.recommended_table)["locality"].tolist()
    for each in book:
        assert each["A1"].value.startswith("SIMULATED")
        assert not any(cell.data_type == "f" or cell.hyperlink for row in each for cell in row)


def test_the_geopackage_holds_the_localities_and_the_backbone(study):
    places, layer = (
        gpd.read_file(study.priority_layer),
        gpd.read_file(study.geopackage, layer="priorities"),
    )
    assert layer.crs == "EPSG:4326"
    for name in ("locality", "name", "rank", "priority", "data"):
        assert layer[name].tolist() == places[name].tolist()
    assert layer.geom_equals(places).all()
    communities = read_table(study.window(4).communities).set_index("locality")["community"]
    assert layer.set_index("locality")["community"].dropna().to_dict() == communities.to_dict()

    links, edges = (
        gpd.read_file(study.geopackage, layer="backbone"),
        read_table(study.window(4).edges),
    )
    assert links["weight"].tolist() == edges["weight"].tolist()
    shapes = places.set_index("locality").geometry
    for end, name in enumerate(("source", "target")):
        assert shapely.contains(
            shapes[edges[name]].array, shapely.get_point(links.geometry.array, end)
        ).all()


def test_without_a_fit_the_layers_are_still_there(unfitted):
    assert len(gpd.read_file(unfitted.geopackage, layer="priorities")) == 40
    assert gpd.read_file(unfitted.geopackage, layer="backbone").empty


def test_a_second_run_writes_the_same_bytes_and_no_path(study):
    files = (study.report, study.brief, study.workbook, study.geopackage)
    first = [file.read_bytes() for file in files]
    assert str(study.report) in run("report", study_file(study))
    assert [file.read_bytes() == content for file, content in zip(files, first, strict=True)] == [
        True
    ] * 4
    assert not any(str(study.root).encode() in content for content in first)


def test_the_notes_on_recent_counts_come_first_and_those_outside_the_study_are_only_summed(study):
    run = Run.open(study.root)
    day, locality = run.recommendation.summary["last_day"], run.panel.ids[0]
    notes = [Note("after_end", each, "", 9000, -9000) for each in run.panel.ids]
    notes += [Note("negative_count", each, "2020-03-30", 500) for each in run.panel.ids]
    notes += [
        Note("backlog_dump", locality, "2020-03-25", 80),
        Note("backlog_dump", locality, day, 7),
    ]
    run._tables["quality"] = pd.DataFrame(notes)
    first = first_notes(run)
    assert first["cases"].tolist()[:4] == [7, 500, 80, 500]
    recent = run.recommendation.table.set_index("locality")["recent_cases"][locality]
    assert first["share"].iloc[0] == 7 / recent


def test_a_brief_with_many_long_warnings_flows_on_and_keeps_them_all(study):
    run = Run.open(study.root)
    names = [f"{'Long name ' * 25}{number}" for number in range(20)]
    summary = run.recommendation.summary
    summary |= recorded(Notice("rank_on_backlog", {"names": name}) for name in names)
    pages, lowest = PdfReader(io.BytesIO(write_brief(run))).pages, []

    def note(text, matrix, own, *_):
        if "Long name" in text:
            lowest.append(own[4] * matrix[1] + own[5] * matrix[3] + matrix[5])

    text = " ".join(" ".join(page.extract_text(visitor_text=note).split()) for page in pages)
    assert [name for name in names if name not in text] == []
    assert len(pages) > 2
    assert min(lowest) > 40  # The footer lies below.


def test_the_first_page_says_who_was_forced_in_or_out_or_passed_over(study):
    front, names = pages_of(study)[0], read_table(study.localities).set_index("locality")["name"]
    # Some versions of pypdf read a kerned "To" as "T o".
    assert f"The study puts {names['039']} first".replace(" ", "") in front.replace(" ", "")
    assert "The study leaves out =1+1," in front
    assert read_json(study.recommended_summary)["passed_over"]
    assert "Passed over, with more people than the budget had left" in front


def test_a_revision_by_a_hidden_count_is_told_without_it(study, tmp_path):
    run = Run.open(shutil.copytree(study.root, tmp_path / "copy"))
    values = {"cells": 1, "localities": 1, "first": "a", "last": "b", "net": -4}
    issued = {"recommended": {"date": "2020-05-12", "chosen": []}}
    record = {"fingerprint": str(run.fingerprint), "issued": issued}
    run.write(run.layout.changes, record | stated([Notice("revised", values)]))
    for least in 4, 5:
        look = run.study.report.model_copy(update={"hide_counts_below": least})
        (told,) = changes_in_advice(Run(run.study.model_copy(update={"report": look}))).sentences
        assert ("-4" in told) == (least == 4)
