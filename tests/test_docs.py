import math
import re
import runpy

import pytest
from click.testing import CliRunner
from small_study import ROOT
from tutorials import follow_commands

import epiweave
from epiweave import cli
from epiweave.study.diseases import DISEASES

PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("*/README.md")]


def script(name):
    return runpy.run_path(str(ROOT / "scripts" / f"{name}.py"))


def read(path):
    return path.read_text(encoding="utf-8")


def test_the_study_reference_follows_the_schema():
    made = script("document_study")
    text = read(made["TARGET"])
    assert text == made["reference"](), "run scripts/document_study.py"
    assert not re.findall(r"^\| `(\w+)` \|.*\|  \|$", text, flags=re.MULTILINE), "undescribed keys"


def test_the_references_of_commands_and_python_follow_the_code():
    for path, text in script("document_interfaces")["pages"]().items():
        assert read(path) == text, "run scripts/document_interfaces.py"


def test_links_between_pages_lead_somewhere():
    links = [
        (page, to) for page in PAGES for to in re.findall(r"\]\((?!http|#)([^)#]+)", read(page))
    ]
    assert links
    assert [(page.name, to) for page, to in links if not (page.parent / to).exists()] == []


def sources():
    for folder, pattern in ("src", "*.py"), ("config", "*.yaml"), ("workflow", "*.yaml"):
        yield from (ROOT / folder).rglob(pattern)


def test_pages_that_the_code_names_are_there():
    named = {page for path in sources() for page in re.findall(r"docs/[\w/-]+\.md", read(path))}
    assert named
    assert [page for page in named if not (ROOT / page).is_file()] == []


def test_every_cited_paper_is_among_the_references():
    name = r"[A-Z][\w-]+"
    citation = rf"({name})(?:(?:, {name})?,? and {name}| et al\.)?(?:'s)?(?:, | \()(\d{{4}})\)"
    cited = {pair for path in [*PAGES, *sources()] for pair in re.findall(citation, read(path))}
    listed = " ".join(read(ROOT / "docs" / "reference" / "references.md").split())
    assert ("Najem", "2022") in cited
    assert [(a, year) for a, year in cited if not re.search(rf"{a}[^(]*\({year}\)", listed)] == []


def test_the_help_fits_on_a_screen():
    text = CliRunner().invoke(cli.main, ["--help"], terminal_width=80).output
    assert len(text.splitlines()) <= 24
    assert "..." not in text.split("\n", 1)[1], "a summary is cut off"
    assert {name.replace("_", "-") for name in cli.COMMANDS} <= set(re.findall(r"[\w-]+", text))


def test_the_example_is_the_invented_one_and_overwrites_nothing(tmp_path):
    assert CliRunner().invoke(cli.main, ["example", str(tmp_path)]).exit_code == 0
    invented = script("invent_tutorial_data")["files"]()
    assert read(tmp_path / "bulletin.csv") == invented["bulletin.csv"]
    (tmp_path / "bulletin.csv").write_text("mine")
    again = CliRunner().invoke(cli.main, ["example", str(tmp_path)])
    assert again.exit_code == 1
    assert read(tmp_path / "bulletin.csv") == "mine"


@pytest.mark.slow
def test_the_tutorials_do_what_they_show(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow_commands(monkeypatch)
    follow_commands(monkeypatch, "python.md")
    method = read(ROOT / "docs/methods/recommendation.md")
    for row in epiweave.open("results/island").recommendation.chosen.itertuples():
        needed = math.ceil(0.7 * row.population)
        cells = row.population, needed, row.averted, 1e5 * row.averted / needed, row.doses
        assert f"| {row.name} | {' | '.join(f'{cell:,.0f}' for cell in cells)} |" in method


def test_the_how_to_lists_the_presets_as_they_are():
    text = (ROOT / "docs/how-to/campaign.md").read_text(encoding="utf-8")
    rows = [
        "| `{}` | {} | {} | {} | {} |".format(name, *preset) for name, preset in DISEASES.items()
    ]
    assert "\n".join(rows) in text


@pytest.mark.slow
def test_the_monday_routine_does_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow_commands(monkeypatch, "monday.md")
    assert "Ashen Moose" in read(tmp_path / "unit/results/island/index.html")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_the_papers_analysis_does_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow_commands(monkeypatch, "paper.md")
    page, rules = read(ROOT / "docs/tutorials/paper.md"), ROOT.glob("workflow/rules/*.smk")
    named = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| (`.*?) \|", page, re.MULTILINE)))
    real = re.findall(r"^(?:rule|checkpoint) (\w+)", "".join(map(read, rules)), re.MULTILINE)
    assert len(named) == 10
    assert set(named) <= set(real)
