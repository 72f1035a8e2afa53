"""A run with a pseudo-translated catalogue leaves no English in a hand-out."""

import re
import shutil
from importlib import import_module

import numpy as np
import openpyxl
import pytest
from age_study import with_ages
from matplotlib.text import Text
from pseudo_catalogue import in_greek, write_catalogue
from pypdf import PdfReader
from report.pages import settled
from report.studies import run
from small_study import SmallStudy

import epiweave
from epiweave.catalogue import speaking
from epiweave.report.growth import draw_growth_map
from epiweave.store.catalogue import read_catalogue
from epiweave.store.layout import Layout
from epiweave.store.national import read_result, read_study_series

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("translated")]
MODELS = ["steir", "iterations", "seirs", "seir", "agents"]
# Symbols, a model's acronym, and the names of the columns that programs read.
SAME_IN_ANY_LANGUAGE = {
    "I",
    "II",
    "III",
    "IV",
    "R",
    "STEIR",
    "e",
    "recent_cases",
    "expected_cases",
    "averted_covered",
}
EVERY_TEXT = """() => {
    for (const each of document.querySelectorAll("script, style")) each.remove();
    const named = ["title", "alt", "placeholder", "aria-valuetext", "aria-label"];
    const outside = [...document.querySelectorAll("*")].filter((each) => !each.closest("svg g"));
    const attributes = outside.flatMap((each) => named.map((name) => each.getAttribute(name)));
    return [document.documentElement.textContent, ...attributes].join(" ");
}"""


@pytest.fixture(scope="module")
def translated(tmp_path_factory):
    """First in English, so that the second run shows what a catalogue makes due."""
    study = SmallStudy(
        tmp_path_factory.mktemp("translated"),
        name=in_greek("small"),
        simulated=True,
        national={"models": MODELS, "agents": {"runs": 4}},
        doubt={"draws": 10},
        events=[{"date": "2021-04-01", "end": "2021-04-09", "label": in_greek("Lockdown")}],
        rt={"generation_time": {"mean": 5, "sd": 2, "source": in_greek("ours")}},
    )
    study.places["name"] = study.places["name"].map(in_greek)
    study.places.to_csv(study.folder / "places.csv", index=False)
    cases = with_ages(study, 80)["cases"]
    cases["cases"] = (cases["cases"] * np.exp(cases["date"].dt.dayofyear / 30 - 2)).round()
    cases.loc[(cases["date"] == cases["date"].max()) & (cases["locality"] == "004"), "cases"] = None
    cases.to_csv(study.folder / "ages_cases.csv", index=False)
    study.configure(cases=study.settings["cases"] | {"missing": [""]})
    study.run(cores=2)
    study.english, before = study.tables(), study.written_at()
    study.configure(report={"catalogue": write_catalogue(study.folder / "greek.po").name})
    study.run(cores=2)
    study.rewritten = study.rewritten_since(before)
    return study


def english_in(text, study):
    mark = str(epiweave.open(study.output).fingerprint)
    text = re.sub(rf"{mark}|\w+\.csv", "", text)
    return set(re.findall("[A-Za-z][A-Za-z_]*", text)) - SAME_IN_ANY_LANGUAGE


def test_it_redraws_the_hand_outs_and_changes_no_result(translated):
    assert translated.tables() == translated.english
    assert {
        "report.html",
        "brief.pdf",
        "recommended.png",
        "forecast/growth.png",
    } < translated.rewritten
    assert not [
        name for name in translated.rewritten if name.startswith(("windows", "national", "control"))
    ]


def test_it_passes_the_audit_without_the_file_and_not_with_another(translated, tmp_path):
    copy = shutil.copytree(translated.output, tmp_path / "copy")
    source = translated.folder / "greek.po"
    source.rename(away := tmp_path / "away.po")
    try:
        run("audit", copy)
    finally:
        away.rename(source)
    write_catalogue(copy / "catalogue.po", str, "en")
    with pytest.raises(AssertionError, match=r"brief\.pdf: lacks the warning"):
        run("audit", copy)


def test_what_is_printed(translated, tmp_path):
    files = Layout(translated.output)
    for strategy in "recommended", "cascade", "incidence":
        run(
            "map", translated.path, "--strategy", strategy, "--output", tmp_path / f"{strategy}.pdf"
        )
    for path in files.brief, *files.figures.glob("*.pdf"), *tmp_path.glob("*.pdf"):
        text = " ".join(page.extract_text() for page in PdfReader(path).pages)
        assert len(text) > 100
        assert english_in(text, translated) == set(), path.name


def test_the_pictures_in_the_page(translated):
    opened = epiweave.open(translated.output)
    series = read_study_series(opened.layout, opened.study.name)
    with speaking(read_catalogue(opened.layout.catalogue)):
        figures = [draw_growth_map(opened)]
        for model in *MODELS, "forecasts":
            draw = import_module(f"epiweave.report.national.{model}").draw
            figures.append(draw(read_result(opened.layout, model), series))
        for figure in figures:
            figure.canvas.draw()
            text = " ".join(each.get_text() for each in figure.findobj(Text))
            assert english_in(text, translated) == set()


def test_the_workbook_but_for_the_codes_and_names_that_programs_read(translated):
    book = openpyxl.load_workbook(Layout(translated.output).workbook)
    texts = [cell.value for sheet in book for cell in (sheet["A1"], sheet["A2"])]
    texts += [cell for row in book["Summary"].iter_rows(values_only=True) for cell in row if cell]
    for sheet, name in ("Recommended", "reason"), ("Data quality", "detail"):
        heading, *rows = book[sheet].iter_rows(3, values_only=True)
        texts += [row[heading.index(name)] for row in rows]
    assert english_in(" ".join(texts), translated) == set()


@pytest.mark.needs_browser
@pytest.mark.parametrize(
    "query",
    [
        "?locality=004",
        "?strategy=cascade&unit=set&colour=communities&backbone=true&locality=001",
        "?strategy=degree&unit=people&budget=60000&colour=change",
        "?date=2021-03-20&colour=cases&locality=002",
        "?budget=0&colour=both",
    ],
)
def test_the_page(visit, translated, query):
    page, texts = visit(Layout(translated.output), tab=None, query=query), []
    for chart in page.locator("#map > svg, .chart > svg").all():
        if chart.is_visible():
            chart.hover()
            texts += [*chart.locator("text").all_text_contents(), page.text_content("#map-tip")]
    for typed in in_greek("town"), "?x":
        page.fill("#search", typed)
        texts.append(page.text_content("#matches"))
    texts.append(settled(page).evaluate(EVERY_TEXT))
    assert english_in(" ".join(texts), translated) == set()
