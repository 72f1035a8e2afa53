"""bulletin.docx: the period's counts, signals, forecast and plan, for a unit to edit."""

from datetime import date

import numpy as np
import pandas as pd

from epiweave.catalogue import label, machine_made, tr, written
from epiweave.catalogue.readings import READINGS
from epiweave.core.calendars import WEEKLY, Weeks
from epiweave.core.notices import tell
from epiweave.report import brief
from epiweave.report.for_readers import about_hiding
from epiweave.report.story import answers, situation
from epiweave.report.story.columns import COVERAGE, between, heading_of, tabulate
from epiweave.report.story.overview import Overview
from epiweave.report.story.signals import Unusual
from epiweave.report.style import as_bytes
from epiweave.report.word import WordDocument
from epiweave.store.files import SIMULATED
from epiweave.store.run import Run

MOST_ROWS, MOST_SILENT = 30, 200
WIDTH, MAP_HEIGHT, CHART_HEIGHT = 6.6, 4.6, 2.3  # in inches
KINDS = ("new", "continuing", "silent")


def write_bulletin(overview: Overview) -> bytes:
    """Of a study of one disease, or of several. Its runs hide small counts."""
    study, document = overview.study, WordDocument()
    simulated = f"{label(SIMULATED)}: " if study.is_simulated else ""
    document.paragraph(title := simulated + tr("Epidemiological bulletin"), style="Title")
    document.paragraph(_about(overview), style="Subtitle")
    document.bullets(overview.warnings)
    if study.diseases:
        document.heading(overview.headline, 1)
        _all_diseases(document, overview)
    for name, each in overview.diseases.items():
        if name:
            document.heading(each.run.study.name, 1)
        for part in _unusual, _counts, _forecast, _plan:
            part(document, each, 2 if name else 1)
    invented = tell("cases_invented") if study.is_simulated else ""
    marks = [] if study.diseases else [_marked(overview.diseases[""].run)]
    document.footer(invented, machine_made(), *marks)
    return document.as_bytes(title, overview.end or date(1980, 1, 1))


def _about(overview: Overview) -> str:
    if not overview.end:
        return overview.study.name
    latest, end = max(overview.diseases.values(), key=overview.end_of), overview.end
    if latest.calendar != WEEKLY:
        return tr("{study}. Counts to {end:day}", study=overview.study.name, end=end)
    year, week = Weeks.dated(latest.run.panel.dates[-1].date()).number_of(end)
    values = {"study": overview.study.name, "week": week, "year": str(year), "end": end}
    return tr("{study}. Epidemiological week {week:whole} of {year}, to {end:day}", **values)


def _marked(run: Run) -> str:
    return tr("Fingerprint {mark}", mark=run.fingerprint)


def _kinds() -> list[str]:
    return [tr("New signals"), tr("Continuing"), tr("Not reported")]


def _all_diseases(document: WordDocument, overview: Overview) -> None:
    rows = [
        [
            each.run.study.name,
            str(each.period),
            *(each.count(each.cases_in(ago)) for ago in (0, 1)),
            *(written(len(each.with_status(kind))) for kind in KINDS),
        ]
        for each in overview.diseases.values()
    ]
    headings = [tr("Disease"), tr("Period"), tr("Cases"), tr("The period before"), *_kinds()]
    document.table(headings, rows, range(2))


def _where(table: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """The headings and the cells that name each row's locality, and its region if it has one."""
    keys = ["name", *(["region"] if "region" in table and table["region"].notna().any() else [])]
    return [tr("Locality"), tr("Region")][: len(keys)], table[keys].astype(str).to_numpy().tolist()


def _unusual(document: WordDocument, disease: Unusual, level: int) -> None:
    document.heading(tr("What is unusual"), level)
    document.paragraph(disease.finding, *disease.wave, *disease.clusters)
    headings, names = _where(shown := disease.raised.head(MOST_ROWS))
    rows = [
        [
            *place,
            label(row.status),
            disease.count(row.cases),
            written(row.expected, ",.1f"),
            written(np.floor(row.threshold)),
        ]
        for place, row in zip(names, shown.itertuples(), strict=True)
    ]
    figures = [tr("Cases"), tr("Expected"), tr("Threshold")]
    document.table([*headings, tr("Signal"), *figures], rows, range(len(headings) + 1))
    more = len(disease.raised) - MOST_ROWS
    document.paragraph(tell("signals_more", more=more) if more > 0 else "", disease.method)
    document.heading(tr("Who has not reported"), level)
    is_whole = disease.with_status("silent").empty
    everyone = tell("none_silent", step=disease.period) if is_whole else ""
    document.paragraph(everyone, *disease.unjudged(MOST_SILENT))


def _counts(document: WordDocument, disease: Unusual, level: int) -> None:
    run = disease.run
    document.heading(tr("What is happening"), level)
    document.paragraph(*situation.counted(run), situation.CurrentGrowth(run).finding)
    rows = [
        [str(region), disease.count(row["cases"]), *(written(row[kind]) for kind in KINDS)]
        for region, row in disease.by_region.iterrows()
    ]
    document.table([tr("Region"), tr("Cases"), *_kinds()], rows, range(1))
    document.paragraph(about_hiding(run))


def _forecast(document: WordDocument, disease: Unusual, level: int) -> None:
    run = disease.run
    document.heading(tr("What comes next"), level)
    document.paragraph(situation.forecast(run))
    document.bullets(each.sentence for each in situation.forecast_warnings(run))
    chart = as_bytes(brief.draw_forecast(run, (WIDTH, CHART_HEIGHT)), "png")
    document.picture(chart, WIDTH, tr(READINGS["forecast"]))


def _plan(document: WordDocument, disease: Unusual, level: int) -> None:
    run = disease.run
    advice, chosen = answers.advice_of(run), run.recommendation.chosen
    document.heading(tr("What to do"), level)
    document.paragraph(f"{advice.headline}.", advice.finding)
    document.bullets(each.sentence for each in advice.warnings if each.code != "not_reported")
    names = disease.now.set_index("locality").loc[chosen["locality"].head(MOST_ROWS)]
    (headings, places), keys = _where(names), [*COVERAGE, "expected_cases"]
    table = tabulate(run, chosen, names["name"].tolist(), keys)
    places += [[row[1], ""][: len(headings)] for row in table.totals]
    lines = zip([*table.rows, *table.totals], places, strict=True)
    rows = [[rank, *place, *cells] for (rank, _, *cells), place in lines]
    document.table([tr("Rank"), *headings, *table.headings[2:]], rows, range(1, 1 + len(headings)))

    given = [key for key in ("people_covered", "doses") if key in table.keys]
    rows = [
        [
            row["region"],
            written(row["expected_cases"]),
            between(row["lower"], row["upper"]),
            *(written(row[key]) for key in given),
        ]
        for row in run.table("regions").to_dict("records")
    ]
    figures = (heading_of(run, key) for key in ("expected_cases", "interval", *given))
    document.table([tr("Region"), *figures], rows, range(1))
    picture = as_bytes(brief.draw_map(run, (WIDTH, MAP_HEIGHT)), "png")
    document.picture(picture, WIDTH, f"{advice.headline}. {_marked(run)}")
    document.paragraph(answers.how_sure(run))
