import re
import runpy

from small_study import ROOT


def test_the_study_reference_follows_the_schema():
    script = runpy.run_path(str(ROOT / "scripts" / "document_study.py"))
    text = script["TARGET"].read_text(encoding="utf-8")
    assert text == script["reference"](), "run scripts/document_study.py"
    assert not re.findall(r"^\| `(\w+)` \|.*\|  \|$", text, flags=re.MULTILINE), "undescribed keys"


def test_links_between_pages_lead_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("*/README.md")]
    links = [
        (page, target)
        for page in pages
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [(page.name, to) for page, to in links if not (page.parent / to).exists()] == []
