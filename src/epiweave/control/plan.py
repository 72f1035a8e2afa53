"""The list for a budget, what it may avert, and on what assumptions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from epiweave.control.budget import Allocation, allocate, coverage, list_allocation, poor_aim
from epiweave.control.projection import Projection
from epiweave.control.spending import LEAST_LEFT
from epiweave.control.transmission_model import LEVEL
from epiweave.core.adjustments import not_reported
from epiweave.core.arrays import Floats, Ints
from epiweave.core.calendars import Calendar
from epiweave.core.notices import Notice, recorded, some_of, stated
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
        "people": int(
            coverage(allocation.treated, panel.population, settings)["people_covered"].sum()
        ),
        "passed_over": panel.ids[allocation.passed_over].tolist(),
        "days": panel.calendar.days_in(projection.steps),
        **outcome.to_dict(),
        "level": LEVEL,
        "draws": len(projection.samples[1]),
        "caveat": str(_caveat(settings)),
        **stated(_assumptions(projection, allocation), "assumptions"),
    }
    return summary | {"finding": str(effect_of(summary, panel.calendar))}


def effect_of(summary: Mapping[str, Any], calendar: Calendar) -> Notice:
    """What the list of a `describe_plan` may avert."""
    if not summary["localities"]:
        return Notice("nobody_listed")
    span = calendar.length(calendar.steps_covering(summary["days"]))
    return Notice(f"effect_{summary['measure']}", {**summary, "span": span})


def _caveat(settings: BudgetSettings) -> Notice:
    """What the simulation study showed of such projections."""
    vaccinates = isinstance(settings.action, VaccinationSettings)
    return Notice("caveat_vaccination" if vaccinates else "caveat_restriction")


def _assumptions(projection: Projection, allocation: Allocation) -> list[Notice]:
    settings, panel = projection.study.budget, projection.model.panel
    action = settings.action
    if isinstance(action, VaccinationSettings):
        shares = {"uptake": 100 * action.uptake, "efficacy": 100 * action.efficacy}
        effect = Notice("vaccination_assumed", shares | {"doses": action.doses_per_person})
    else:
        shares = {"links": 100 * action.links_cut, "local": 100 * action.local_cut}
        effect = Notice("restriction_assumed", shares)
    notices = [
        effect,
        Notice("delay_assumed", {"days": action.delay_days}),
        Notice("horizon_assumed", {"span": panel.calendar.length(projection.steps)}),
        Notice("interval_covers"),
        _caveat(settings),
    ]
    if names := panel.localities["name"].fillna("").iloc[allocation.passed_over].tolist():
        notices.append(Notice("passed_over", {"names": some_of(names, NAMED_AT_MOST)}))
    return notices
