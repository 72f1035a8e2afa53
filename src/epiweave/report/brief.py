"""The two-page brief: the three answers and the map, then the list and the forecast."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from epiweave.report import advice_text, charts
from epiweave.report import priority_text as words
from epiweave.report.answers import BOTH, Answers, advice_of, answers_of, on_both_lists
from epiweave.report.for_readers import spell_cases
from epiweave.report.lists import printed_list
from epiweave.report.page import LEADING, Page
from epiweave.report.priority import (
    GUTTER,
    ROW_HEIGHT,
    SMALL,
    draw_tiers,
    printed_names,
    write_heading,
    write_method,
    write_warnings,
)
from epiweave.report.series import last_counts
from epiweave.report.style import ALERT, INK, MUTED
from epiweave.report.vocabulary import READINGS, RECORD_KEYS
from epiweave.store.run import Run

CHART_HEIGHT = 110
OUTLOOK_HEIGHT = 320
CASCADE_NAMED = 10
MOST_ANSWER_LINES = 10


def draw_brief(run: Run) -> list[Figure]:
    answers, front, back = advice_of(run), Page(), Page()
    printed = replace(printed_list(run, "recommended"), title=answers.headline)
    top = _write_answers(front, answers, run, write_heading(front, printed, run, size=17) - 8)
    draw_tiers(front, printed, run, write_warnings(front, printed, top) - 10, front.bottom + 2)

    top = write_heading(back, replace(printed, title="The top of the list", finding=""), run, 17)
    bottom, width = write_method(back, printed), (back.width - GUTTER) / 2
    cascade = back.wrap(_about_cascade(back, run), back.width, 7)
    top = _write_list(back, run, top - 12, bottom + OUTLOOK_HEIGHT + 7 * LEADING * len(cascade))
    top = _subheading(back, "The cascade", back.left, back.width, top - 8)
    top = back.lines(back.left, top, cascade, 7)
    _draw_reach(back, run, back.left, width, top - 12)
    _draw_forecast(back, run, back.right - width, width, top - 12)
    return [front.figure, back.figure]


def _write_answers(page: Page, answers: Answers, run: Run, top: float) -> float:
    """What changed and how sure we are, side by side. Returns where they end."""
    movers = [
        f"{label}: {' · '.join(printed_names(page, run.recommendation.table, rows))}"
        for label, rows in answers.movers.items()
    ]
    columns = (
        (answers.change_title, answers.change_tally, [*movers, *answers.change_sentences]),
        ("How sure we are", answers.certainty_tally, [answers.certainty_sentence]),
    )
    width, ends = (page.width - GUTTER) / 2, []
    for left, (title, tally, sentences) in zip(
        (page.left, page.right - width), columns, strict=True
    ):
        page.rule(left, left + width, top)
        y = page.lines(left, top - 5, [title], SMALL, color=MUTED, weight="bold")
        y = page.lines(left, y - 1, [tally.rstrip(".")] if tally else [], 10.5, weight="bold")
        lines = [line for sentence in sentences for line in page.wrap(sentence, width, 8)]
        if len(lines) > MOST_ANSWER_LINES:
            lines[MOST_ANSWER_LINES - 1 :] = ["… The rest is in report.html."]
        ends.append(page.lines(left, y - 1, lines, 8))
    return min(ends)


def _write_list(page: Page, run: Run, top: float, bottom: float) -> float:
    """As many rows as fit above `bottom`. Returns where they end."""
    advice, both = run.recommendation, on_both_lists(run)
    everyone = advice.table if advice.chosen.empty else advice.chosen
    rows = everyone.head(int((top - bottom - 16) // ROW_HEIGHT))

    def cells(column: str, write: Callable[[Any], str]) -> list[str]:
        return ["" if pd.isna(cell) else write(cell) for cell in rows[column]]

    whole = "{:,.0f}".format
    columns = {
        "Status": cells("status", str),
        "Chance": cells("chance", words.percent),
        "People": cells("population", whole),
        "New cases": spell_cases(rows, run).tolist(),
        "Expected": cells("expected_cases", whole),
        "95% interval": [f"{row.lower:,}\N{EN DASH}{row.upper:,}" for row in rows.itertuples()],
        "Averted": cells("averted", whole) if advice.summary["measure"] == "vaccination" else [],
    }
    lines = [top - 1 - ROW_HEIGHT * (row + 1) for row in range(len(rows))]
    right = page.right
    for title, column in reversed(columns.items()):
        if any(column):
            page.text(right, top, title, SMALL, color=MUTED, ha="right")
            for y, cell in zip(lines, column, strict=True):
                weight = "bold" if cell == "entered" else "normal"
                page.text(right, y, cell, SMALL, ha="right", weight=weight)
            right -= 13 + max(page.measure(text, SMALL) for text in (title, max(column, key=len)))
    page.text(page.left + 18, top, "Locality", SMALL, color=MUTED)
    page.rule(page.left, page.right, top - 4, MUTED)
    names = printed_names(page, advice.table, rows)
    names = names.mask(rows["locality"].isin(both), f"{BOTH} " + names)
    for y, rank, name in zip(lines, cells("rank", whole), names, strict=True):
        page.text(page.left + 12, y, rank, SMALL, ha="right", weight="bold")
        page.text(page.left + 18, y, page.shorten(name, right - page.left - 18, SMALL), SMALL)
        page.rule(page.left, page.right, y - 3.2)
    more = len(everyone) - len(rows)
    notes = {
        f"{more:,} more are in priority.xlsx and report.html.": more,
        f"{BOTH} is on the cascade's list too.": both,
    }
    note = " ".join(sentence for sentence, applies in notes.items() if applies)
    return page.paragraph(page.left, lines[-1] - 7, note, page.width, 7, color=MUTED)


def _about_cascade(page: Page, run: Run) -> str:
    answers, listing = answers_of(run), run.listing
    names = printed_names(page, listing.table, listing.chosen.head(CASCADE_NAMED))
    first = [f"The first are {' · '.join(names)}. Its map is priority.png."] if len(names) else []
    warnings = [f"Warning: {page.printable(text, listing.table)}" for text in answers.warnings]
    return " ".join([f"{answers.headline}.", answers.finding, *first, *warnings])


def _not_on_front(page: Page, run: Run, warnings: list[str]) -> list[str]:
    told, places = run.recommendation.summary["warnings"], run.panel.localities
    return [page.printable(warning, places) for warning in warnings if warning not in told]


def _draw_reach(page: Page, run: Run, left: float, width: float, top: float) -> None:
    record, unit = run.table("track_record"), run.recommendation.summary["record_unit"]
    y = _subheading(page, "Track record: the next cases held", left, width, top)
    means = advice_text.mean_reach(record[record["strategy"].isin(RECORD_KEYS)], unit)
    if len(means):
        axes = page.plot(left + 32, y - CHART_HEIGHT, left + width - 8, y - 4)
        charts.plot_strategies(axes, means, "budget", "reach")
        axes.set(xlim=(0, 0.5), ylim=(0, None))
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.set_xlabel(f"Share of the {unit} covered", size=7, labelpad=2)
        keys = [key for name, key in RECORD_KEYS.items() if name in set(means["strategy"])]
        y = page.legend(keys, left, y - CHART_HEIGHT - 34, left + width) - 6
    y = page.paragraph(left, y, advice_text.track_record(record, run.recommendation), width, 7)
    page.paragraph(left, y - 3, READINGS["reach"] if len(means) else "", width, 7, color=MUTED)


def _draw_forecast(page: Page, run: Run, left: float, width: float, top: float) -> None:
    forecast, ahead = run.record("forecast"), run.table("national_forecast")
    title = f"What comes next, in cases a {run.panel.calendar.unit}"
    y = _subheading(page, title, left, width, top)
    if not forecast["fitted"]:
        page.paragraph(left, y, f"There is no forecast. {forecast['reason']}", width, 7)
        return
    past = last_counts(run)
    dates = [*past["date"], *pd.DatetimeIndex(ahead["date"])]
    events = run.study.events
    axes = page.plot(left + 36, y - CHART_HEIGHT, left + width - 4, y - 4)
    charts.plot_forecast(axes, past, ahead)
    charts.time_axis(axes, dates, events, most_ticks=5)
    keys = charts.FORECAST_KEYS + ([charts.COMPLETED] if past["completed"].notna().any() else [])
    y = page.legend(keys, left, y - CHART_HEIGHT - 34, left + width) - 6
    y = page.paragraph(left, y, words.about_forecast(ahead, run.panel.calendar), width, 7)
    y = page.paragraph(
        left,
        y,
        " ".join(_not_on_front(page, run, forecast["warnings"])),
        width,
        7,
        color=ALERT,
    )
    reading = f"{READINGS['forecast']} {charts.events_key(events, dates[0])}"
    page.paragraph(left, y - 3, reading, width, 7, color=MUTED)


def _subheading(page: Page, title: str, left: float, width: float, top: float) -> float:
    page.rule(left, left + width, top, INK)
    return page.lines(left, top - 5, [title], 9, weight="bold") - 3
