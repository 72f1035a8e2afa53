"""In every language the hand-outs agree with each other and with the results; and the bulletin."""

import html
import json
import re
import shutil
from zipfile import ZipFile

import docx
import openpyxl
import pytest
from PIL import Image
from pypdf import PdfReader
from report.kinds import daily
from report.pages import column, overprinted, settled
from report.studies import run
from report.test_one_story import due_cells, due_figures
from small_study import SmallStudy

from epiweave.audit.handouts.printed import says, squashed
from epiweave.catalogue import machine_made, speaking, tr
from epiweave.catalogue.language import ENGLISH
from epiweave.store.catalogue import language_of
from epiweave.store.files import read_table
from epiweave.store.layout import Layout
from epiweave.study.report import ReportSettings

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("languages")]
THOUSANDS = {"en": ",", "es": ".", "fr": "\u202f", "pt": ".", "ar": ","}
ARABIC = "عين المريسة"
HOSTILE = "<w:b/> {DATE} =1+1 & \x1b"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = SmallStudy(tmp_path_factory.mktemp("languages"), doubt={"draws": 2})
    study.places["region"] = [HOSTILE, "الجنوب"] * 10
    study.places.loc[7, "name"] = ARABIC
    study.places.to_csv(study.folder / "places.csv", index=False)
    study.counts.iloc[53:60, 2] *= 9
    study.counts.iloc[53:60, 4] = [0] * 6 + [1]
    daily(study)
    study.run(cores=2)
    study.english = study.tables()
    return study


@pytest.fixture(scope="module", params=THOUSANDS)
def files(request, study):
    before = study.written_at()
    study.configure(report={"language": request.param})
    study.run(cores=2)
    files = Layout(study.output)
    files.code, files.rewritten = request.param, study.rewritten_since(before)
    with speaking(language_of(ReportSettings(language=request.param))):
        yield files


def text_of(document):
    cells = (cell for table in document.tables for row in table.rows for cell in row.cells)
    parts = *document.paragraphs, *cells, *document.sections[0].footer.paragraphs
    return " ".join(part.text for part in parts)


def test_a_language_refits_nothing_and_changes_no_result_and_passes_the_audit(study, files):
    assert study.tables() == study.english
    assert not [name for name in files.rewritten if name.startswith(("windows", "control", "sig"))]
    assert files.code == "en" or {"index.html", "bulletin.docx", "campaign.pdf"} < files.rewritten
    with speaking(ENGLISH):
        run("audit", files.root)


def test_each_translated_hand_out_says_that_it_is_machine_made(files):
    texts = [path.read_text(encoding="utf-8") for path in (files.report, files.index)]
    texts = [
        html.unescape(text.rpartition("<footer")[2].partition("</footer")[0]) for text in texts
    ]
    texts += [PdfReader(p).pages[0].extract_text() for p in (files.brief, files.campaign_sheet)]
    texts += [text_of(docx.Document(files.bulletin))]
    texts += [openpyxl.load_workbook(files.workbook)["Summary"]["A2"].value]
    for path in files.recommended_map, files.priority_map, files.growth_map:
        texts += [
            " ".join(each["text"] for each in json.loads(Image.open(path).info["Transcript"]))
        ]
    line = machine_made() or "machine translation"
    assert [says(text, line) for text in texts] == [files.code != "en"] * len(texts)


@pytest.mark.needs_browser
def test_the_hand_outs_agree(visit, files):
    page, book = visit(files, tab=None), openpyxl.load_workbook(files.workbook)
    summary = dict(book["Summary"].iter_rows(4, values_only=True))
    told = summary[tr("What is happening")] + " " + summary[tr("Where first")]
    due, mark = due_figures(files, "daily"), THOUSANDS[files.code]
    figures = [each for key in ("campaign", "doses", "growing") for each in due[key]]
    figures += [*due["count"][1:], *due["forecast"][1:], *due["shares"][:2]]
    assert {each.replace(",", mark) for each in figures} <= set(
        re.findall(rf"\d+(?:[{mark}]\d{{3}})*%?", told)
    )
    texts = {
        "page": page.inner_text("main"),
        "brief": " ".join(each.extract_text() for each in PdfReader(files.brief).pages),
        "bulletin": text_of(docx.Document(files.bulletin)),
    }
    for sentence in re.split(rf"\. |{ARABIC}", told.removesuffix(".")):
        assert [name for name, text in texts.items() if not says(text, sentence)] == [], sentence
    cells = due_cells(read_table(files.recommended_table).query("chosen"))
    for key in "people_covered", "doses", "averted_covered":
        assert column(page, key) == [cell.replace(",", mark) for cell in cells[key]]


@pytest.mark.needs_browser
def test_the_page_runs_the_languages_way_and_reads_its_numbers(visit, files):
    page = visit(files, tab=None)
    is_rtl = page.locator(".answers").bounding_box()["x"] > page.locator("#map").bounding_box()["x"]
    assert is_rtl == (files.code == "ar")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert overprinted(page) == []
    typed = {"ar": "\u0664\u0665\u066c\u0660\u0660\u0660"}.get(
        files.code, f"45{THOUSANDS[files.code]}000"
    )
    page.fill("#budget", typed)
    assert "budget=45000" in settled(page).url
    page.fill("#budget", "30,000")
    assert ("budget=30000" in settled(page).url) == (THOUSANDS[files.code] == ",")


def test_the_bulletin_is_all_in_styles_and_its_names_are_text(files):
    document = docx.Document(files.bulletin)
    headings = [each.text for each in document.paragraphs if each.style.name == "Heading 1"]
    assert tr("What to do") in headings and len(headings) == 5
    assert len(document.inline_shapes) == 2 and all(table.style for table in document.tables)
    assert squashed(HOSTILE[:-1]) in squashed(text_of(document))
    body = ZipFile(files.bulletin).read("word/document.xml").decode()
    assert not re.search("<w:(b|i|sz|color|rFonts|fldSimple|instrText)[ />]", body)
    assert ("<w:rtl/>" in body and "<w:bidiVisual/>" in body) == (files.code == "ar")


def test_the_audit_finds_an_edited_bulletin_and_small_counts_are_hidden_in_it(study, tmp_path):
    study.places["region"] = ["Small" if row == 4 else "Rest" for row in range(20)]
    study.places.to_csv(study.folder / "places.csv", index=False)
    study.configure(report={"hide_counts_below": 5})
    study.run(cores=2)
    root = shutil.copytree(study.output, tmp_path / "copy")
    document = docx.Document(root / "bulletin.docx")
    rows = [[cell.text for cell in row.cells] for table in document.tables for row in table.rows]
    assert ["Small", "<5"] in [row[:2] for row in rows]
    document.tables[-2].cell(1, 5).text = "1"
    document.save(root / "bulletin.docx")
    with (
        speaking(ENGLISH),
        pytest.raises(AssertionError, match="the plan has other figures for 007"),
    ):
        run("audit", root)
