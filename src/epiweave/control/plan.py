"""The list for a budget, what it may avert, and on what assumptions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from epiweave.control.budget import Allocation, allocate, list_allocation, poor_aim
from epiweave.control.projection import Projection
from epiweave.control.spending import LEAST_LEFT
from epiweave.control.transmission_model import LEVEL
from epiweave.core.adjustments import not_reported
from epiweave.core.arrays import Floats, Ints
from epiweave.core.notices import Notice, recorded
from epiweave.core.words import counted
from epiweave.study.control import BudgetSettings, VaccinationSettings

NAMED_AT_MOST = 5
GRID = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)


@dataclass(frozen=True)
class BudgetPlan:
    table: pd.DataFrame
    summary: dict[str, Any]
    grid: pd.DataFrame
    """What the same measure averts along each of the strategies compared."""


def plan_budget(
    projection: Projection,
    order: Ints,
    compared: dict[str, Ints],
    default_size: int = 0,
    notices: Sequence[Notice] = (),
) -> BudgetPlan:
    """Spend the study's budget along `order`, which is empty if its strategy has none."""
    settings, panel = projection.study.budget, projection.model.panel
    allocation = allocate(order, panel.localities, settings, default_size)
    table = list_allocation(allocation, order, panel.localities, settings)
    grid, treated = budget_grid(compared, panel.population)
    outcomes = projection.outcomes(np.vstack([treated, allocation.treated]))
    warnings = (
        (Notice("projection_not_converged"), not projection.forecaster.converged),
        (Notice("nobody_affordable"), allocation.amount and len(order) and table.empty),
    )
    recent = projection.forecaster.panel.last_interval(projection.study.windows)
    aim = poor_aim(allocation.treated, recent)
    notices = [
        *not_reported(recent),
        *notices,
        *(notice for notice, holds in warnings if holds),
        *aim,
    ]
    summary = describe_plan(projection, allocation, outcomes.iloc[-1]) | recorded(notices)
    return BudgetPlan(table, summary, grid.join(outcomes))


def budget_grid(orders: dict[str, Ints], population: Floats) -> tuple[pd.DataFrame, Floats]:
    """The first localities of each order, at each share in GRID of the localities.

    Returns `strategy, localities, people`, and for each of its rows the treated localities.
    """
    rows, treated = [], []
    count = len(population)
    for strategy, order in orders.items():
        people = population[order].cumsum()
        sizes = np.maximum(np.rint(np.multiply(GRID, count)), 1).astype(int)
        # An order that starts with villages reaches many people only late.
        half_of_people = np.searchsorted(people, GRID[-1] * people[-1]) + 1
        for size in np.unique([*sizes, half_of_people]):
            rows.append((strategy, size, round(people[size - 1])))
            treated.append(np.argsort(order) < size)
    grid = pd.DataFrame(rows, columns=["strategy", "localities", "people"])
    return grid, np.array(treated, dtype=float).reshape(-1, count)


def describe_plan(
    projection: Projection, allocation: Allocation, outcome: pd.Series
) -> dict[str, Any]:
    """What a list spends, what it may avert, and on what assumptions."""
    settings, panel = projection.study.budget, projection.model.panel
    summary = {
        "strategy": settings.strategy,
        "measure": "vaccination" if settings.action is settings.vaccination else "restriction",
        "unit": settings.unit,
        "budget": allocation.amount,
        "spent": round(allocation.spent.sum()),
        "least_left": LEAST_LEFT,
        "localities": len(allocation.chosen),
        "people": round(float(panel.population @ allocation.treated)),
        "passed_over": panel.ids[allocation.passed_over].tolist(),
        "days": panel.calendar.days_in(projection.steps),
        **outcome.to_dict(),
        "level": LEVEL,
        "draws": len(projection.samples[1]),
        "caveat": _caveat(settings),
        "assumptions": _assumptions(projection, allocation),
    }
    return summary | {"finding": _finding(summary, panel.calendar.span(summary["days"]))}


def _finding(summary: dict[str, Any], ahead: str) -> str:
    if not summary["localities"]:
        return "No locality is on the list."
    places = counted(summary["localities"], "locality", "localities")
    people, span = (
        f"{summary['people']:,} people",
        "{lower:,.0f} to {upper:,.0f}".format_map(summary),
    )
    of_all = f"of the {counted(summary['projected'], 'case')} expected in {ahead}"
    if summary["measure"] == "restriction":
        return f"Restricting {places} with {people} may avert {span} {of_all}."
    return (
        f"A campaign among {people} in {places} is projected to avert {summary['averted']:,.0f} "
        f"{of_all} ({LEVEL:.0%} interval {span})."
    )


def _caveat(settings: BudgetSettings) -> str:
    """What the simulation study showed of such projections."""
    if isinstance(settings.action, VaccinationSettings):
        return "The projection has been checked in simulated epidemics only."
    return (
        "Counts cannot tell far travel from a wave that localities share, so a restriction's "
        "effect is given as a range. It has been checked in simulated epidemics only."
    )


def _assumptions(projection: Projection, allocation: Allocation) -> list[str]:
    settings, panel = projection.study.budget, projection.model.panel
    action, ahead = settings.action, panel.calendar.span(panel.calendar.days_in(projection.steps))
    if isinstance(action, VaccinationSettings):
        doses = counted(action.doses_per_person, "dose")
        effect = (
            f"{_percent(action.uptake)} of the people in a chosen locality get {doses} at once, "
            f"whatever their past infections, which lowers their risk of infection by "
            f"{_percent(action.efficacy)}."
        )
    else:
        effect = (
            f"A restriction stops {_percent(action.links_cut)} of the transmission into and out of "
            f"a chosen locality, and {_percent(action.local_cut)} of that within it. The contacts "
            "that it stops are not made elsewhere, and cases from abroad still arrive."
        )
    sentences = [
        effect,
        f"The effect shows in reported cases after {action.delay_days} days, and then lasts.",
        f"Cases follow the forecast for {ahead}. What is averted later is not counted.",
        "The interval covers the uncertainty of the forecast, of the links between localities and "
        "of the generation time. It takes these assumptions as true.",
        _caveat(settings),
    ]
    if len(passed := allocation.passed_over):
        names = ", ".join(panel.localities["name"].fillna("").iloc[passed[:NAMED_AT_MOST]])
        more = f" and {len(passed) - NAMED_AT_MOST:,} more" if len(passed) > NAMED_AT_MOST else ""
        sentences.append(f"Passed over, with more people than the budget had left: {names}{more}.")
    return sentences


def _percent(share: float) -> str:
    return f"{100 * share:g}%"
