"""The brief. Its first page stands alone; `brief.typ` lays the text out, and lets it flow."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from epiweave.catalogue import label, tr
from epiweave.catalogue.readings import READINGS
from epiweave.core.calendars import MONTHLY
from epiweave.core.notices import sentences_of, tell
from epiweave.report import charts
from epiweave.report.for_readers import about_hiding
from epiweave.report.lists import printed_list
from epiweave.report.names import printed_names
from epiweave.report.page import Page
from epiweave.report.priority import draw_tiers
from epiweave.report.series import last_counts
from epiweave.report.story import answers, methods, situation
from epiweave.report.story.changes import changes_in_advice
from epiweave.report.story.columns import COVERAGE, reading_of_list, tabulate
from epiweave.report.story.record import cascade_record, mean_reach
from epiweave.report.story.signals import Unusual
from epiweave.report.style import as_bytes
from epiweave.report.typesetting import typeset
from epiweave.report.vocabulary import RECORD_KEYS
from epiweave.store.files import SIMULATED
from epiweave.store.run import Run

FIRST_PAGE_ROWS, MOST_ROWS, CASCADE_NAMED = 12, 15, 10
MAP_INCHES, CHART_INCHES = (3.9, 3.9), (3.5, 1.85)
LONGEST_NAME = 40  # In letters. Longer ones would push the first page over.
ABOVE_LEGEND = 50  # In points.


def write_brief(run: Run) -> bytes:
    pictures = {"map": draw_map(run), "reach": _draw_reach(run), "forecast": draw_forecast(run)}
    drawn = {f"{name}.pdf": as_bytes(figure, "pdf") for name, figure in pictures.items()}
    return typeset("brief", _front(run) | _back(run), run.panel.localities, drawn)


def _front(run: Run) -> dict[str, Any]:
    advice = answers.advice_of(run)
    warnings = [*advice.warnings, *situation.forecast_warnings(run)]
    certainty = tr(READINGS["certainty"]) if advice.certainties else ""
    return {
        "study": run.study.name,
        "counts_to": situation.counts_to(run),
        "fingerprint": tr("Fingerprint {mark}", mark=run.fingerprint),
        "simulated": label(SIMULATED) if run.study.is_simulated else "",
        "invented": situation.invented(run),
        "headline": advice.headline,
        "unusual": _unusual(run),
        "happening": [tr("What is happening"), *situation.happening(run)],
        "to_do": [tr("What to do"), advice.finding],
        "first": _table(run, run.recommendation.table, FIRST_PAGE_ROWS, list(COVERAGE)),
        "sure": [
            tr("How sure we are"),
            answers.tally(advice.certainties),
            certainty,
            answers.how_sure(run),
        ],
        "silent": [tr("Who has not reported"), situation.silent(run)],
        "warnings": [tr("Warnings"), *(w.sentence for w in warnings if w.code != "not_reported")],
    }


def _unusual(run: Run) -> list[str]:
    """Nothing, for the folder of a release that had no signals."""
    if not run.layout.signals.is_file():
        return []
    unusual = Unusual(run)
    return [
        tr("What is unusual"),
        unusual.finding,
        *(unusual.wave or unusual.clusters[:1]),
        *unusual.first(),
    ]


def _back(run: Run) -> dict[str, Any]:
    advice, changes, cascade = run.recommendation, changes_in_advice(run), answers.cascade_of(run)
    movers = [
        f"{title}: {' · '.join(printed_names(advice.table, rows))}."
        for title, rows in changes.movers.items()
    ]
    cases = ["recent_cases", "expected_cases", "interval"]
    given = "doses" if advice.summary["measure"] == "vaccination" else "people_covered"
    figures = [given, *cases, *(["averted_covered"] if advice.tells_averted else [])]
    keys = ["change", "share_covered", *figures, "chance"]
    names = " · ".join(printed_names(run.listing.table, run.listing.chosen.head(CASCADE_NAMED)))
    first = tr("The first are {names}. Its map is priority.png.", names=names) if names else ""
    events = charts.events_key(run.study.events, last_counts(run)["date"].iloc[0])
    return {
        "about_list": [tr("The top of the list"), reading_of_list(run), about_hiding(run)],
        "list": _table(run, advice.table.assign(change=changes.status), MOST_ROWS, keys),
        "changes": [changes.title, answers.tally(changes.tally), *movers, *changes.sentences],
        "reach": [tr("Track record: the next cases held"), tr(READINGS["reach"])],
        "forecast": [tr("What comes next"), tr(READINGS["forecast"]), events],
        "cascade": [
            tr("The cascade"),
            f"{cascade.headline}.",
            cascade.finding,
            first,
            cascade_record(run),
            *sentences_of(cascade.warnings),
        ],
        "method": [tr("How the list was made"), methods.advice_method(run)],
    }


def _table(run: Run, table: pd.DataFrame, most: int, keys: list[str]) -> dict[str, Any]:
    chosen = table[table["chosen"]]
    return tabulate(
        run, chosen, printed_names(table, chosen.head(most), LONGEST_NAME), keys
    )._asdict()


def draw_map(run: Run, inches: tuple[float, float] = MAP_INCHES) -> Figure:
    page = Page(inches, margin=1, mirrors=True)
    draw_tiers(page, printed_list(run, "recommended"), run, page.top, page.bottom + 14)
    return page.figure


def _draw_reach(run: Run) -> Figure:
    record, unit = run.table("track_record"), run.recommendation.summary["record_unit"]
    page = Page(CHART_INCHES, margin=1)
    means = mean_reach(record[record["strategy"].isin(RECORD_KEYS)], unit)
    if means.empty:
        page.paragraph(page.left, page.top, answers.how_sure(run), page.width, 8)
        return page.figure
    axes = page.plot(page.left + 30, ABOVE_LEGEND, page.right - 10, page.top - 4)
    charts.plot_strategies(axes, means, "budget", "reach")
    axes.set(xlim=(0, 0.5), ylim=(0, None))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set_xlabel(tr("Share of the {unit:label} covered", unit=unit), size=7, labelpad=2)
    page.legend(
        [key for name, key in RECORD_KEYS.items() if name in set(means["strategy"])], page.left, 15
    )
    return page.figure


def draw_forecast(run: Run, inches: tuple[float, float] = CHART_INCHES) -> Figure:
    page, past, ahead = (
        Page(inches, margin=1),
        last_counts(run),
        run.table("national_forecast"),
    )
    if (calendar := run.panel.calendar) != MONTHLY:  # A week is named by its last day.
        past, ahead = (
            t.assign(date=calendar.ends(pd.DatetimeIndex(t["date"]))) for t in (past, ahead)
        )
    axes = page.plot(page.left + 48, ABOVE_LEGEND, page.right - 10, page.top - 4)
    charts.plot_forecast(axes, past, ahead)
    axes.set_ylabel(tell("cases_a", unit=run.panel.calendar.unit), size=7, labelpad=2)
    charts.time_axis(axes, [*past["date"], *pd.DatetimeIndex(ahead["date"])], run.study.events, 5)
    completed = [charts.COMPLETED] if past["completed"].notna().any() else []
    page.legend(charts.FORECAST_KEYS + completed, page.left, 15)
    return page.figure
