"""Refuse a plan whose limits clash, and name them."""

import numpy as np
import pandas as pd

from epiweave.control.budget import (
    Allocation,
    forced_and_barred,
    limits_of,
    queue_of,
    with_default_amount,
)
from epiweave.control.timing import refuse_wrong_start
from epiweave.core.errors import InputError, did_you_mean
from epiweave.core.panel import Panel
from epiweave.study.control import BudgetSettings


def refuse_impossible(panel: Panel, budget: BudgetSettings) -> None:
    """What no order of the localities could meet."""
    localities = panel.localities
    refuse_wrong_start(budget, panel.dates)
    _refuse_unknown_regions(panel.regions[0], budget)
    budget = with_default_amount(budget, localities)
    limits, unit = limits_of(localities, budget, budget.amount or 0), budget.unit
    forced = limits.along(np.array(forced_and_barred(localities, budget)[0], int))
    open_ones = limits.along(queue_of(np.arange(len(localities)), localities, budget))
    needed, taken = open_ones.received(open_ones.needs), forced.received(forced.needs)
    for row, (name, own) in enumerate(budget.regions.items()):
        key = f"budget.regions.{name}"
        if own.min > needed[row]:
            raise InputError(
                f"{key}.min is {own.min:,} {unit}, but its localities can take {needed[row]:,.0f}, "
                "without any in budget.exclude or budget.done. Lower it."
            )
        if own.max is not None and taken[row] > own.max:
            raise InputError(
                f"{key}.max is {own.max:,} {unit}, but its localities in budget.include take "
                f"{taken[row]:,.0f}. Raise it, or include fewer."
            )
    least = np.sum(np.maximum(limits.floors, taken)[:-1]) + taken[-1] * bool(limits.floors.any())
    least += limits.site_cost * np.count_nonzero(limits.floors)
    if limits.floors.any() and least > limits.amount:
        raise InputError(
            f"The floors of budget.regions take at least {least:,.0f} {unit}"
            f"{_under(budget, 'include', 'site_cost')}, and {_available(budget, limits.amount)}. "
            "Lower them, or raise the budget."
        )
    one_site = limits.site_cost + np.min(
        open_ones.needs, initial=max(limits.least_lot, limits.step)
    )
    if (limits.site_cost or limits.least_lot) and one_site > limits.amount:
        raise InputError(
            f"One locality takes at least {one_site:,.0f} {unit}"
            f"{_under(budget, 'site_cost', 'least_lot')}, and {_available(budget, limits.amount)}. "
            "Lower those, or raise the budget."
        )


def refuse_unmet_floors(allocation: Allocation, budget: BudgetSettings) -> None:
    """What this order does not meet, though another might."""
    limits = allocation.limits
    for (name, own), got in zip(
        budget.regions.items(), limits.received(allocation.spent), strict=False
    ):
        if got < own.min:
            whole = "" if limits.step else " Only whole localities are taken."
            ceiling = "" if own.max is None else f" Its max is {own.max:,}."
            raise InputError(
                f"budget.regions.{name}.min is {own.min:,} {budget.unit}, but in the list's order "
                f"it can get only {got:,.0f}{_under(budget, 'include', 'site_cost', 'least_lot')}, "
                f"where {_available(budget, limits.amount)}.{ceiling}{whole} Loosen those, lower "
                "the floors, or raise the budget."
            )


def _refuse_unknown_regions(known: pd.Index, budget: BudgetSettings) -> None:
    if budget.regions and known.empty:
        raise InputError(
            "budget.regions is given, but the localities have no regions. Name their column under "
            "`localities.region`; in a data frame, call it `region`."
        )
    for name in budget.regions:
        if name not in known:
            raise InputError(
                f"budget.regions: no locality is in '{name}'.{did_you_mean(name, known)} Put codes "
                "in quotes, to keep leading zeros."
            )


def _under(budget: BudgetSettings, *keys: str) -> str:
    given = [f"budget.{key}" for key in keys if getattr(budget, key)]
    return f" with {' and '.join(given)}" if given else ""


def _available(budget: BudgetSettings, amount: float) -> str:
    if budget.reserve:
        return f"budget.reserve leaves {amount:,.0f} of budget.{budget.unit} ({budget.amount:,})"
    return f"budget.{budget.unit} is {budget.amount:,}"
