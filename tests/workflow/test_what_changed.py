"""What changed is told against the list that was last handed out, whenever the windows end."""

import openpyxl
import pytest
from pypdf import PdfReader
from report.studies import run
from small_study import SmallStudy

from epiweave.store.files import read_table


@pytest.mark.slow
def test_a_weekly_refresh_tells_that_weeks_news_also_when_it_is_run_again(tmp_path):
    study = SmallStudy(tmp_path, days=47, budget={"localities": 8}, doubt={"draws": 0})

    def refresh():
        study.run()
        return read_table(study.output / "recommended.csv").query("chosen")

    issued = set(refresh()["locality"])
    study.write_cases(54)
    refresh()
    study.configure(budget={"localities": 7})
    chosen = refresh()
    now = set(chosen["locality"])
    assert set(chosen.query("status == 'entered'")["locality"]) != now - issued

    title = "What changed since the list of 16 April 2021"
    tally = f"{len(now - issued)} entered, {len(issued - now)} left, {len(now & issued)} stayed."
    book = openpyxl.load_workbook(study.output / "priority.xlsx")
    summary = list(book["Summary"].iter_rows(4, values_only=True))
    assert dict(summary)[title].startswith(f"{tally} The budget or its measure was changed too")
    topics = [topic for topic, _ in summary if not topic.startswith("Warning")]
    assert len(topics) == len(set(topics))
    moved = {row[2] for row in book["Recommended changes"].iter_rows(4, values_only=True)}
    assert moved == now ^ issued
    brief = " ".join(PdfReader(study.output / "brief.pdf").pages[1].extract_text().split())
    assert f"{title} {tally}" in brief
    assert f"{title}: {tally}" in (study.output / ".run/summary.txt").read_text()
    assert title in (study.output / "report.html").read_text(encoding="utf-8")
    run("audit", study.output)
