"""Spend a budget of localities, people or doses along a ranking."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from epiweave.control.spending import spend
from epiweave.core.arrays import Floats, Ints
from epiweave.core.errors import InputError, did_you_mean
from epiweave.core.notices import Notice
from epiweave.core.panel import Panel
from epiweave.study.control import BudgetSettings

DEFAULT_SHARE = 0.1


@dataclass(frozen=True)
class Allocation:
    amount: int
    chosen: Ints
    """The localities' rows, in the order of the list."""
    forced: int
    """How many at the head of the list were forced in."""
    spent: Floats
    """By locality, in the budget's unit."""
    treated: Floats
    """By locality: 1 if it is on the list, or less where the doses ran out."""
    passed_over: Ints
    """Those ranked above the list's last that had too many people for what was left."""


def with_default_amount(settings: BudgetSettings, localities: pd.DataFrame) -> BudgetSettings:
    """The recommendation's budget: unless the study gives one, to vaccinate a tenth of the people.

    That is counted in doses, so that a large locality is covered in part and not passed over. It
    grows if those forced in take more.
    """
    if settings.amount:
        return settings
    unit = "people" if settings.measure == "restriction" else "doses"
    counted, people = (
        settings.model_copy(update={unit: 1}),
        localities["population"].to_numpy(float),
    )
    tenth = costs_of(np.array(DEFAULT_SHARE * people.sum()), counted)
    forced = costs_of(people[forced_and_barred(localities, settings)[0]], counted).sum()
    return settings.model_copy(update={unit: max(int(tenth), ceil(forced))})


def assumed_measure(settings: BudgetSettings) -> list[Notice]:
    """Say so where the budget's unit alone has turned the advice into a restriction."""
    is_assumed = settings.measure is None and settings.action is settings.restriction
    return [Notice("measure_assumed", {"unit": settings.unit})] if is_assumed else []


def poor_aim(treated: Floats, recent: Panel) -> list[Notice]:
    """Warn of a list that holds no greater share of the recent cases than of the people."""
    cases, people = np.nansum(recent.counts, axis=0), recent.population
    if not cases.any() or not 0 < treated @ people < people.sum():
        return []
    held = {"cases": treated @ cases / cases.sum(), "people": treated @ people / people.sum()}
    return [Notice("poor_aim", held)] if held["cases"] <= held["people"] else []


def costs_of(population: Floats, settings: BudgetSettings) -> Floats:
    """What each whole locality takes from the budget. One without people counts as one person."""
    people = np.maximum(population, 1)
    if settings.unit == "doses":
        return doses_for(people, settings)
    return people if settings.unit == "people" else np.ones(len(people))


def doses_for(people: Floats, settings: BudgetSettings) -> Floats:
    vaccination = settings.vaccination
    return np.ceil((people * vaccination.uptake).round(6)) * vaccination.doses_per_person


def coverage(treated: Floats, population: Floats, settings: BudgetSettings) -> dict[str, Any]:
    """The columns that say what a list gives each locality. `doses` is blank for a restriction."""
    vaccinates = settings.action is settings.vaccination
    doses = treated * doses_for(np.maximum(population, 1), settings)
    return {
        "share_covered": treated,
        "people_covered": np.floor(treated * population + 0.5).astype(np.int64),
        "doses": pd.array(np.rint(doses) if vaccinates else [None] * len(doses), "Int64"),
    }


def order_by_return(averted: Floats, population: Floats, settings: BudgetSettings) -> Ints:
    """The impact strategy for a budget: the most cases averted for each unit spent come first."""
    return np.lexsort((-population, -averted / costs_of(population, settings)))


def spend_budget(costs: Floats, amount: int, settings: BudgetSettings) -> Floats:
    """`spend` in the study's unit: doses go in whole courses, and all else to whole localities."""
    if settings.unit == "doses":
        return spend(costs, amount - amount % settings.vaccination.doses_per_person, in_part=True)
    return spend(costs, amount, in_part=False)


def allocate(
    order: Ints, localities: pd.DataFrame, settings: BudgetSettings, default_size: int = 0
) -> Allocation:
    """Take those forced in, then the others in order. With no budget, `default_size` of them."""
    forced, barred = forced_and_barred(localities, settings)
    amount = settings.amount or max(default_size, len(forced))
    costs = costs_of(localities["population"].to_numpy(float), settings)
    queue = np.array([*forced, *order[~np.isin(order, forced + barred)]], dtype=np.int64)

    spent = np.zeros(len(costs))
    spent[queue] = spend_budget(costs[queue], amount, settings)
    if not spent[forced].all():
        raise InputError(
            f"The localities in budget.include take {costs[forced].sum():,.0f} {settings.unit}, "
            f"and the budget is {amount:,}. Raise it, or include fewer."
        )
    taken = spent[queue] > 0
    considered = np.flatnonzero(taken).max(initial=-1) + 1
    passed_over = queue[:considered][~taken[:considered]]
    return Allocation(amount, queue[taken], len(forced), spent, spent / costs, passed_over)


def forced_and_barred(
    localities: pd.DataFrame, settings: BudgetSettings
) -> tuple[list[int], list[int]]:
    forced = find_localities(settings.include, localities, "include")
    barred = find_localities(settings.exclude, localities, "exclude")
    if both := set(forced) & set(barred):
        first = localities["locality"].iloc[min(both)]
        raise InputError(f"'{first}' is in both budget.include and budget.exclude. Keep it in one.")
    return forced, barred


def find_localities(wanted: Sequence[str], localities: pd.DataFrame, key: str) -> list[int]:
    """The row of each id or, failing that, name. One given twice counts once."""
    ids, names = localities["locality"], localities["name"].fillna("")
    rows = []
    for word in wanted:
        found = np.flatnonzero(ids == word if (ids == word).any() else names == word)
        if not len(found):
            raise InputError(
                f"budget.{key}: no locality has the id or name '{word}'."
                f"{did_you_mean(word, [*ids, *names])} Put ids in quotes, to keep leading zeros."
            )
        if len(found) > 1:
            raise InputError(
                f"budget.{key}: {len(found)} localities are named '{word}'. "
                f"Give the id of one: {', '.join(ids.iloc[found])}."
            )
        rows.append(int(found[0]))
    return list(dict.fromkeys(rows))


def list_allocation(
    allocation: Allocation, order: Ints, localities: pd.DataFrame, settings: BudgetSettings
) -> pd.DataFrame:
    """The rows of budget.csv. `rank` is blank where the strategy has none."""
    chosen = allocation.chosen
    table = localities.iloc[chosen][["locality", "name", "population"]].reset_index(drop=True)
    table.insert(0, "order", np.arange(1, len(table) + 1))
    people, treated = table["population"].to_numpy(float), allocation.treated[chosen]
    covered = coverage(treated, people, settings)
    return table.assign(
        rank=pd.Series(np.arange(1, len(order) + 1), order, dtype="Int64").reindex(chosen).array,
        forced=table["order"] <= allocation.forced,
        share_covered=treated,
        doses=covered["doses"],
        cumulative_people=covered["people_covered"].cumsum(),
    )
