"""Why each locality stands where it does in the recommendation, in plain words."""

import numpy as np

from epiweave.control.arrivals import likely_sources
from epiweave.control.budget import Allocation, forced_and_barred
from epiweave.control.groups import first_groups
from epiweave.control.projection import Projection
from epiweave.core.adjustments import UNREPORTED
from epiweave.core.words import counted
from epiweave.strategies import Strategy


def reasons_for(projection: Projection, allocation: Allocation, rule: Strategy | None) -> list[str]:
    """By locality: its latest cases, what is expected, and how the budget treats it."""
    panel, calendar = projection.model.panel, projection.model.panel.calendar
    latest = projection.adjusted.reported.counts[-calendar.steps_in_week :]
    unreported = (projection.adjusted.changes[-len(latest) :] == UNREPORTED).sum(axis=0)
    backlogs = projection.adjusted.recent_backlogs
    period = "week" if calendar.unit == "day" else calendar.unit
    expected = projection.model.expected[: projection.horizon].sum(axis=0)
    rates = expected / np.maximum(panel.population, 1) / (expected.sum() or 1)
    rates *= panel.population.sum()
    sources = likely_sources(panel, projection.model.spread.contacts)
    names = panel.localities["name"].fillna(panel.localities["locality"]).tolist()
    forced, barred = forced_and_barred(panel.localities, projection.study.budget)
    verdicts = dict.fromkeys(allocation.passed_over.tolist(), "Too large for the budget left.")
    verdicts |= dict.fromkeys(barred, "The study excludes it.")
    verdicts |= dict.fromkeys(forced, "The study includes it, whatever its rank.")

    ages = [None] * len(names) if projection.groups is None else first_groups(projection.groups)
    reasons = []
    for row, cases in enumerate(np.nansum(latest, axis=0)):
        if unreported[row] == len(latest):
            past = f"No report for the last {period}, so its own past is carried forward"
        elif 0 < cases < (least := projection.study.report.hide_counts_below):
            past = f"Under {least:,} cases in the last {period}"
        else:
            past = f"{counted(cases, 'case') if cases else 'No case'} in the last {period}"
        if 0 < unreported[row] < len(latest):
            past += f", with no report for {counted(unreported[row], calendar.unit)}"
        if (
            not (cases or unreported[row])
            and allocation.treated[row]
            and sources[row] not in (-1, row)
        ):
            past += f", but exposed to {names[sources[row]]}"
        ahead = counted(expected[row], "case") if expected[row] >= 1 else "Less than one case"
        sentences = [
            f"{past}. {ahead} expected in {calendar.span(calendar.days_in(projection.horizon))}: "
            f"{_against_nation(rates[row])} the national rate.",
            row in backlogs
            and f"Its rank rests on a suspected backlog of {backlogs[row]:%Y-%m-%d}.",
            ages[row],
            verdicts.get(row),
            rule and allocation.treated[row] and f"Ranked by {rule.label.lower()}.",
            0 < allocation.treated[row] < 1 and "The budget covers only part of it.",
        ]
        reasons.append(" ".join(sentence for sentence in sentences if isinstance(sentence, str)))
    return reasons


def _against_nation(ratio: float) -> str:
    if ratio < 0.1:
        return "under a tenth of"
    return f"{ratio:,.0f} times" if ratio >= 10 else f"{ratio:.1f} times"
