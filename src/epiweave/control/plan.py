"""The list for a budget, what it may avert, and on what assumptions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from epiweave.control.budget import (
    Allocation,
    allocate,
    coverage,
    list_allocation,
    poor_aim,
    shares_open,
)
from epiweave.control.projection import Projection
from epiweave.control.spending import LEAST_LEFT
from epiweave.control.transmission_model import LEVEL
from epiweave.core.adjustments import not_reported
from epiweave.core.arrays import Floats, Ints
from epiweave.core.calendars import Calendar
from epiweave.core.notices import Notice, count_of, recorded, some_of, stated
from epiweave.study.control import BudgetSettings, RestrictionSettings, VaccinationSettings
from epiweave.study.diseases import DISEASES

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
    is_short = allocation.limits.received(allocation.spent) < allocation.limits.floors
    unmet = list(compress(settings.regions, is_short))
    warnings = (
        (Notice("projection_not_converged"), not projection.forecaster.converged),
        (Notice("nobody_affordable"), allocation.amount and len(order) and table.empty),
        (Notice("floors_unmet", {"names": unmet}), unmet and len(order)),
    )
    recent = projection.forecaster.panel.last_interval(projection.study.windows)
    aim = [] if projection.timing.is_campaign else poor_aim(allocation.treated, recent)
    notices = [
        *not_reported(recent),
        *notices,
        *projection.forecaster.long_range_warnings(projection.steps),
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
    timing = projection.timing
    summary = {
        "strategy": settings.strategy,
        "measure": settings.taken,
        "label": settings.neutral.label if settings.taken == "neutral" else None,
        "unit": settings.unit,
        "budget": allocation.amount,
        "spent": round(allocation.spent.sum()),
        "site_costs": round(allocation.limits.site_cost * len(allocation.chosen)),
        "reserve": round(allocation.amount - allocation.limits.amount),
        "least_left": LEAST_LEFT,
        "localities": len(allocation.chosen),
        "people": int(
            coverage(allocation.treated, panel.population, settings)["people_covered"].sum()
        ),
        "passed_over": panel.ids[allocation.passed_over].tolist(),
        "days": panel.calendar.days_in(timing.length if timing.is_campaign else timing.steps),
        "campaign": timing.is_campaign,
        **{key: getattr(timing, key).isoformat() for key in ("starts", "works_from", "ends")},
        "direct": projection.is_direct,
        "claims_effect": projection.claims_effect,
        **outcome.to_dict(),
        "level": LEVEL,
        "draws": len(projection.samples[1]),
        "caveat": str(caveat_of(settings.taken, projection.is_direct, projection.claims_effect)),
        **stated(_assumptions(projection, allocation), "assumptions"),
    }
    return summary | {"finding": str(effect_of(summary, panel.calendar))}


def effect_of(summary: Mapping[str, Any], calendar: Calendar) -> Notice:
    """What the list of a `describe_plan` may avert."""
    if not summary["localities"]:
        return Notice("nobody_listed")
    span = span_of(summary, "days", calendar)
    return Notice(f"effect_{kind_of_effect(summary)}", {**summary, "span": span})


def kind_of_effect(summary: Mapping[str, Any]) -> str:
    """The measure, or `unknown` if it claims no cases averted."""
    return str(summary["measure"]) if summary.get("claims_effect", True) else "unknown"


def span_of(summary: Mapping[str, Any], key: str, calendar: Calendar) -> Notice:
    """A plan's `days` or `forecast_days`. A campaign's are named by their end."""
    length = calendar.length(calendar.steps_covering(summary[key]))
    return (
        Notice("steps", {"span": length, "end": summary["ends"]})
        if summary.get("campaign")
        else length
    )


def caveat_of(measure: str, is_direct: bool, claims_effect: bool) -> Notice:
    """How far such projections can be trusted."""
    if not claims_effect:
        return Notice("caveat_unknown")
    return Notice("caveat_direct" if is_direct else f"caveat_{measure}")


def _assumptions(projection: Projection, allocation: Allocation) -> list[Notice]:
    settings, panel, timing = projection.study.budget, projection.model.panel, projection.timing
    notices = [_effect_assumed(settings)]
    if timing.is_campaign:
        days = {key: getattr(timing, key) for key in ("starts", "works_from", "ends")}
        notices.append(Notice("period_assumed", days))
    else:
        notices.append(Notice("delay_assumed", {"days": settings.action.delay_days}))
        notices.append(Notice("horizon_assumed", {"span": panel.calendar.length(timing.steps)}))
    if projection.claims_effect:
        notices.append(
            Notice("interval_of_forecast" if projection.is_direct else "interval_covers")
        )
    notices.append(caveat_of(settings.taken, projection.is_direct, projection.claims_effect))
    notices += _limits_assumed(settings, allocation, panel.localities)
    if disease := projection.study.disease:
        preset = DISEASES[disease]
        notices.append(Notice("preset", {"disease": disease, "source": preset.basis}))
    if names := panel.localities["name"].fillna("").iloc[allocation.passed_over].tolist():
        notices.append(Notice("passed_over", {"names": some_of(names, NAMED_AT_MOST)}))
    return notices


def _effect_assumed(settings: BudgetSettings) -> Notice:
    action = settings.action
    if isinstance(action, VaccinationSettings):
        shares = {"uptake": 100 * action.uptake, "efficacy": 100 * action.efficacy}
        code = "vaccination_assumed" if settings.rounds == 1 else "vaccination_in_rounds"
        return Notice(code, shares | {"doses": settings.course})
    if isinstance(action, RestrictionSettings):
        shares = {"links": 100 * action.links_cut, "local": 100 * action.local_cut}
        return Notice("restriction_assumed", shares)
    if action.effect:
        return Notice("neutral_assumed", {"effect": 100 * action.effect})
    return Notice("no_effect_assumed")


def _limits_assumed(
    settings: BudgetSettings, allocation: Allocation, localities: pd.DataFrame
) -> Iterator[Notice]:
    limits, wastage = allocation.limits, settings.vaccination.wastage

    def amount(count: float) -> Notice:
        return count_of(count, settings.unit)

    if settings.rounds > 1:
        yield Notice("rounds", {"count": settings.rounds, "days": settings.days_between_rounds})
    if wastage and settings.taken == "vaccination":
        yield Notice("wastage", {"share": 100 * wastage})
    if held := allocation.amount - limits.amount:
        yield Notice("reserve", {"held": amount(held), "budget": amount(allocation.amount)})
    if limits.site_cost:
        total = amount(limits.site_cost * len(allocation.chosen))
        yield Notice("site_costs", {"each": amount(limits.site_cost), "total": total})
    if limits.least_lot:
        yield Notice("least_lot", {"least": amount(limits.least_lot)})
    for name, own in settings.regions.items() if settings.amount else ():
        if own.min:
            yield Notice("region_floor", {"region": name, "amount": amount(own.min)})
        if own.max is not None:
            yield Notice("region_ceiling", {"region": name, "amount": amount(own.max)})
    if names := localities["name"][shares_open(localities, settings) == 0].tolist():
        yield Notice("left_out_as_done", {"names": some_of(names, NAMED_AT_MOST)})
