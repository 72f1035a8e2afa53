"""Why a locality is on or off the recommended list, who is next to it, and by how much."""

from typing import Any

import pandas as pd

from epiweave.audit.plain_plan import forced_in_and_out, outlays, shares_left
from epiweave.audit.reading import read_json
from epiweave.audit.trace import Paragraph, Trace, figure
from epiweave.audit.track_record import LONG_RUN, counts_for_rule, long_run_cases, ranked_by
from epiweave.catalogue import written
from epiweave.core.calendars import Calendar
from epiweave.store.layout import Layout

NAMED_SOURCES = 3
BY_REGION = {"for_floor": "its region has a floor", "at_ceiling": "its region is at its ceiling"}


def standing_paragraph(trace: Trace) -> Paragraph:
    output, files = trace.output, trace.output.files
    table, summary = output.recommended.set_index("locality"), read_json(files.recommended_summary)
    row, budget = table.loc[trace.locality], written(summary["budget"], summary["unit"])
    chosen, (forced, barred) = table[table["chosen"]], forced_in_and_out(output)
    score, measure = _ranked_by(trace, table, summary)
    reasons = output.table(Layout.reasons) if output.tells_doses else None
    verdicts = (
        set() if reasons is None else set(reasons["code"][reasons["locality"] == trace.locality])
    )

    if trace.locality in forced:
        why = "the study includes it, whatever its rank"
    elif trace.locality in barred:
        why = "the study excludes it"
    elif not shares_left(output, summary)[trace.locality]:
        why = "an earlier campaign has reached it"
    elif moved := verdicts & BY_REGION.keys():
        why = BY_REGION[moved.pop()]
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
    ids, rule = trace.output.ids, summary["followed"].get(summary["last_day"])
    scale, each = 1e5, f" for each 100,000 {summary['unit']}"
    if summary["unit"] == "localities":
        scale, each = 1, ""
    each += ", site costs included" if trace.output.study.budget.site_cost else ""
    costs = pd.Series(outlays(trace.output, summary) / scale, ids)
    if rule in LONG_RUN:
        return long_run_cases(trace.window, rule) / costs, f"the rule '{rule}'{each}"
    if rule:
        counts = counts_for_rule(trace.window)
        if rule == "recent_cases":
            return counts.sum(), f"their cases in the last {calendar.length(len(counts))}"
        latest = counts[-calendar.steps_in_week :].sum()
        return (
            1e5 * latest / people,
            f"their cases in the last {calendar.period} for each 100,000 people",
        )
    cases = f"the cases expected in {_span(summary, calendar)}"
    if summary.get("claims_effect", True):
        cases = f"the cases that {_measure(summary)} should avert in {_span(summary, calendar)}"
    return ranked_by(table.loc[ids]) / costs, cases + each


def _span(summary: dict[str, Any], calendar: Calendar) -> str:
    span = calendar.span(summary["days"])
    return f"the {span} to {summary['ends']}" if summary.get("campaign") else span


def _measure(summary: dict[str, Any]) -> str:
    return str(summary.get("label") or summary["measure"].replace("neutral", "the measure"))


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
    averted = f"{written(row['averted'], 'cases')} in {_span(summary, calendar)}"
    where = "there" if summary.get("direct") else "there and onward"
    effect = f"By itself, {_measure(summary)} in all of it should avert {averted}, {where}."
    sentences = [
        row["reason"],
        f"The 95% interval of the cases expected is {interval}.",
        effect if summary.get("claims_effect", True) else "No cases are claimed as averted.",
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
