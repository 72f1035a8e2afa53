"""Why a locality is on or off the recommended list, who is next to it, and by how much."""

from typing import Any

import pandas as pd

from epiweave.audit.advice import forced_in_and_out
from epiweave.audit.reading import read_json
from epiweave.audit.trace import Paragraph, Trace, figure
from epiweave.audit.track_record import counts_for_rule
from epiweave.catalogue import written
from epiweave.core.calendars import Calendar
from epiweave.store.layout import Layout

NAMED_SOURCES = 3


def standing_paragraph(trace: Trace) -> Paragraph:
    output, files = trace.output, trace.output.files
    table, summary = output.recommended.set_index("locality"), read_json(files.recommended_summary)
    row, budget = table.loc[trace.locality], written(summary["budget"], summary["unit"])
    chosen, (forced, barred) = table[table["chosen"]], forced_in_and_out(output)
    score, measure = _ranked_by(trace, table, summary)

    if trace.locality in forced:
        why = "the study includes it, whatever its rank"
    elif trace.locality in barred:
        why = "the study excludes it"
    elif row["chosen"]:
        why = f"the budget of {budget} reaches it"
    elif trace.locality in summary["passed_over"]:
        why = f"it has more people than the budget of {budget} had left at its turn"
    elif len(chosen):
        why = f"the budget of {budget} is spent by rank {chosen['rank'].max():,.0f}"
    else:
        why = "no locality is"
    sentences = [
        f"It is {'on' if row['chosen'] else 'not on'} the list of {len(chosen):,}, as {why}.",
        f"It has rank {row['rank']:,.0f} of {len(table):,}.",
    ]
    if row["chosen"]:
        doses = f", with {written(row['doses'], 'doses')}" if pd.notna(row.get("doses")) else ""
        sentences.append(f"{written(row['share_covered'], 'percent')} of it is covered{doses}.")
    sentences.append(
        f"Localities are ranked by {measure}, and it has {figure(score[trace.locality])}."
    )

    ranked = table.drop([*forced, *barred])
    if trace.locality in ranked.index:
        for title, other in _neighbours(ranked, trace.locality).items():
            gap = _gap(score[other], score[trace.locality])
            sentences.append(
                f"- {title}: {trace.named(other)}, with {figure(score[other])}, {gap}."
            )
    return Paragraph(
        "Recommendation", [files.recommended_table, files.recommended_summary], sentences
    )


def _ranked_by(trace: Trace, table: pd.DataFrame, summary: dict[str, Any]) -> tuple[pd.Series, str]:
    """The figure that orders the list, and what it is."""
    people, calendar = table["population"].clip(lower=1), Calendar.of(trace.output.counts.index)
    if rule := summary["followed"].get(summary["last_day"]):
        counts = counts_for_rule(trace.window)
        if rule == "recent_cases":
            return counts.sum(), f"their cases in the last {calendar.length(len(counts))}"
        latest = counts[-calendar.steps_in_week :].sum()
        return (
            1e5 * latest / people,
            f"their cases in the last {calendar.period} for each 100,000 people",
        )
    averted = (
        f"the cases that {summary['measure']} should avert in {calendar.span(summary['days'])}"
    )
    if summary["unit"] == "localities":
        return table["averted"], averted
    if summary["unit"] == "doses":
        people = trace.output.doses_for(people)
    return 1e5 * table["averted"] / people, f"{averted} for each 100,000 {summary['unit']}"


def _neighbours(ranked: pd.DataFrame, locality: str) -> dict[str, str]:
    """The one just ahead, and the nearest on the other side of the list's end."""
    place = ranked.index.get_loc(locality)
    found = {"Just ahead": ranked.index[place - 1]} if place else {}
    if ranked.loc[locality, "chosen"]:
        title, others = "The next that is left out", ranked[place:].query("not chosen").index[:1]
    else:
        title, others = "The last on the list", ranked.query("chosen").index[-1:]
    return found | {title: others[0]} if len(others) else found


def _gap(other: float, own: float) -> str:
    if other == own:
        return "a tie, which earlier cases or the greater population settle"
    if not own or other >= 2 * own:
        return f"{figure(other - own)} more"
    return f"{abs(other / own - 1):.1%} {'more' if other > own else 'less'}"


def outlook_paragraph(trace: Trace) -> Paragraph:
    files, table = trace.output.files, trace.output.recommended.set_index("locality")
    row, summary = table.loc[trace.locality], read_json(files.recommended_summary)
    calendar = Calendar.of(trace.output.counts.index)
    interval = f"{written(row['lower'])} to {written(row['upper'])}"
    averted = f"{written(row['averted'], 'cases')} in {calendar.span(summary['days'])}"
    sentences = [
        row["reason"],
        f"The 95% interval of the cases expected is {interval}.",
        f"By itself, {summary['measure']} in all of it should avert {averted}, there and onward.",
        f"It belongs on the list in {written(row['chance'], 'percent_down')} of "
        f"{summary['draws']:,} predictive samples.",
    ]
    if pd.notna(row["previous_rank"]):
        before = calendar.step_at(summary["previous_day"])
        sentences.append(
            f"Under this budget, counts up to {before} give it rank {row['previous_rank']:,.0f}."
        )
    links = trace.output.table(Layout.spread)
    links = links[links["target"] == trace.locality]
    sent = (
        links.set_index("source")["weight"].mul(trace.window.recent.sum()).nlargest(NAMED_SOURCES)
    )
    if sources := [trace.named(source) for source in sent.index[sent > 0]]:
        sentences.append(f"The links bring it most cases from {', '.join(sources)}.")
    sentences += [f"{n['severity'].capitalize()}: {n['text']}" for n in summary["notices"]]
    return Paragraph("What that rests on", [files.recommended_table, files.spread], sentences)
