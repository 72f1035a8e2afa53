"""Why each locality stands where it does in the recommendation."""

import numpy as np

from epiweave.control.arrivals import likely_sources
from epiweave.control.budget import Allocation, allocate, forced_and_barred, shares_open
from epiweave.control.groups import first_groups
from epiweave.control.projection import Projection, rounded
from epiweave.core.adjustments import UNREPORTED
from epiweave.core.arrays import Ints
from epiweave.core.notices import Notice, count_of
from epiweave.strategies import Strategy


def reasons_for(
    projection: Projection, allocation: Allocation, rule: Strategy | None, order: Ints
) -> dict[str, list[Notice]]:
    """By locality: its latest cases, what is expected, and last how the budget treats it."""
    panel = projection.model.panel
    forced, barred = forced_and_barred(panel.localities, projection.study.budget)
    verdicts = dict.fromkeys(allocation.passed_over.tolist(), "too_large")
    verdicts |= _by_region(projection, allocation, order)
    still_open = shares_open(panel.localities, projection.study.budget)
    verdicts |= dict.fromkeys(np.flatnonzero(still_open == 0).tolist(), "reached_before")
    verdicts |= dict.fromkeys(barred, "excluded") | dict.fromkeys(forced, "included")
    backlogs = projection.adjusted.recent_backlogs
    ages = {} if projection.groups is None else first_groups(projection.groups)
    past, ahead = _latest_cases(projection, allocation), _expected_cases(projection)

    reasons = {}
    for row, (locality, share) in enumerate(zip(panel.ids, allocation.treated, strict=True)):
        reasons[locality] = own = [past[row], ahead[row]]
        if row in backlogs:
            own.append(Notice("rests_on_backlog", {"step": panel.calendar.step_at(backlogs[row])}))
        if locality in ages:
            own.append(ages[locality])
        if row in verdicts:
            own.append(Notice(verdicts[row]))
        if rule and share:
            own.append(Notice("ranked_by", {"rule": rule.label}))
        if share and still_open[row] < 1:
            own.append(Notice("reached_in_part", {"share": 1 - still_open[row]}))
        if 0 < share < 1:
            own.append(Notice("covered_in_part", {"share": share}))
    return reasons


def _by_region(projection: Projection, allocation: Allocation, order: Ints) -> dict[int, str]:
    """Those that get more, or less, than they would without the regions' limits."""
    budget, limits = projection.study.budget, allocation.limits
    if not budget.regions:
        return {}
    free = allocate(
        order, projection.model.panel.localities, budget.model_copy(update={"regions": {}})
    )
    room = limits.ceilings - limits.received(allocation.spent)
    moved = {
        "for_floor": (allocation.spent > free.spent) & (limits.floors > 0)[limits.regions],
        "at_ceiling": free.spent - allocation.spent > room[limits.regions],
    }
    return {row: code for code, rows in moved.items() for row in np.flatnonzero(rows).tolist()}


def _latest_cases(projection: Projection, allocation: Allocation) -> list[Notice]:
    panel, calendar = projection.model.panel, projection.model.panel.calendar
    latest = projection.adjusted.reported.counts[-calendar.steps_in_week :]
    unreported = (projection.adjusted.changes[-len(latest) :] == UNREPORTED).sum(axis=0)
    sources = likely_sources(panel, projection.model.spread.contacts)
    names = panel.localities["name"].fillna(panel.localities["locality"]).tolist()
    least, period = projection.study.report.hide_counts_below, {"period": calendar.period}

    notices = []
    for row, count in enumerate(np.nansum(latest, axis=0)):
        cases = count_of(count, "cases") if count else Notice("no_case")
        if 0 < count < least:
            cases = Notice("under_least", {"least": least})
        if unreported[row] == len(latest):
            notices.append(Notice("last_unreported", period))
        elif unreported[row]:
            gap = calendar.length(int(unreported[row]))
            notices.append(Notice("last_cases_with_gap", {"cases": cases, "gap": gap, **period}))
        elif not count and allocation.treated[row] and sources[row] not in (-1, row):
            notices.append(Notice("last_cases_exposed", {"source": names[sources[row]], **period}))
        else:
            notices.append(Notice("last_cases", {"cases": cases, **period}))
    return notices


def _expected_cases(projection: Projection) -> list[Notice]:
    panel = projection.model.panel
    expected = projection.expected_each
    ratios = expected / np.maximum(panel.population, 1) / (expected.sum() or 1)
    ratios *= panel.population.sum()
    span = projection.timing.span
    return [
        Notice(
            "expected_rate" if ratio >= 0.1 else "expected_low_rate",
            {
                # As the table has it, so that both round alike.
                "cases": count_of(cases, "cases") if cases >= 1 else Notice("under_one"),
                "span": span,
                "ratio": round(ratio) if ratio >= 10 else round(ratio, 1),
            },
        )
        for cases, ratio in zip(rounded(expected).tolist(), ratios.tolist(), strict=True)
    ]
