"""Spend a budget of localities, people or doses along a ranking."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor
from typing import Any

import numpy as np
import pandas as pd

from epiweave.control.limits import Limits, spend_within
from epiweave.core.arrays import Floats, Ints
from epiweave.core.errors import InputError, did_you_mean
from epiweave.core.notices import Notice
from epiweave.core.panel import Panel
from epiweave.study.control import BudgetSettings

DEFAULT_SHARE = 0.1
# Where earlier campaigns have reached this share of the target, what is left is no new campaign.
DONE_AT = 0.8


@dataclass(frozen=True)
class Allocation:
    amount: int
    chosen: Ints
    """The localities' rows, in the order of the list."""
    forced: int
    """How many at the head of the list were forced in."""
    spent: Floats
    """By locality: what it receives, in the budget's unit, site costs apart."""
    treated: Floats
    """By locality: 1 if it is on the list, or less where the doses ran out."""
    passed_over: Ints
    """Those ranked above the list's last that had too many people for what was left."""
    limits: Limits


def with_default_amount(settings: BudgetSettings, localities: pd.DataFrame) -> BudgetSettings:
    """The recommendation's budget: unless the study gives one, to vaccinate a tenth of the people.

    That is counted in doses, so that a large locality is covered in part and not passed over. It
    grows if those forced in take more.
    """
    if settings.amount:
        return settings
    unit = settings.own_unit
    counted, people = (
        settings.model_copy(update={unit: 1}),
        localities["population"].to_numpy(float),
    )
    tenth = costs_of(np.array(DEFAULT_SHARE * people.sum()), counted)
    forced = costs_of(people[forced_and_barred(localities, settings)[0]], counted)
    least = np.sum(forced + settings.opening_cost) / (1 - settings.reserve)
    return settings.model_copy(update={unit: max(int(tenth), ceil(least))})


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
    """With those that will be wasted."""
    vaccination = settings.vaccination
    courses = np.ceil((people * vaccination.uptake).round(6))
    return np.ceil((courses / (1 - vaccination.wastage)).round(6)) * settings.course


def shares_open(localities: pd.DataFrame, settings: BudgetSettings) -> Floats:
    """The share of each locality that no earlier campaign has reached: 0 if little is left."""
    if "reached" not in localities:
        return np.ones(len(localities))
    uptake = settings.vaccination.uptake if settings.taken == "vaccination" else 1
    target = uptake * np.maximum(localities["population"].to_numpy(float), 1)
    reached = localities["reached"].to_numpy(float) / target
    reached[forced_and_barred(localities, settings)[0]] = 0
    return np.where(reached < DONE_AT, 1 - reached, 0)


def ranking_costs(localities: pd.DataFrame, settings: BudgetSettings) -> Floats:
    """What the cases of each whole locality are divided by: its needs, and its site's cost.

    A site costs as much where only part of the people are left to reach.
    """
    shares = shares_open(localities, settings)
    costs = costs_of(localities["population"].to_numpy(float), settings)
    return costs + settings.opening_cost / np.where(shares > 0, shares, 1)


def coverage(treated: Floats, population: Floats, settings: BudgetSettings) -> dict[str, Any]:
    """The columns that say what a list gives each locality. `doses` is blank without a vaccine."""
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


def limits_of(localities: pd.DataFrame, settings: BudgetSettings, amount: int) -> Limits:
    """Doses go in whole courses, a neutral measure to any people, and all else to whole places."""
    step = {"doses": settings.course, "people": int(settings.taken == "neutral")}.get(
        settings.unit, 0
    )
    needs = costs_of(localities["population"].to_numpy(float), settings)
    shares = shares_open(localities, settings)
    needs = np.where(
        shares < 1, np.ceil((shares * needs / (step or 1)).round(6)) * (step or 1), needs
    )
    names = list(settings.regions)
    regions = pd.Index(names).get_indexer(localities.get("region", [""] * len(needs)))
    # A last region, without limits, stands for all others.
    floors = [*(each.min for each in settings.regions.values()), 0]
    ceilings = [*(each.max for each in settings.regions.values()), None]
    return Limits(
        needs,
        regions % len(floors),
        np.array(floors, float),
        np.nan_to_num(np.array(ceilings, float), nan=np.inf),
        floor(round(amount * (1 - settings.reserve), 6)),
        step,
        settings.opening_cost,
        settings.least_lot,
    )


def queue_of(order: Ints, localities: pd.DataFrame, settings: BudgetSettings) -> Ints:
    """Those forced in, and then the others in order, but for those barred or already reached."""
    forced, barred = forced_and_barred(localities, settings)
    others = order[
        ~np.isin(order, forced + barred) & (shares_open(localities, settings)[order] > 0)
    ]
    return np.array([*forced, *others], dtype=np.int64)


def allocate(
    order: Ints, localities: pd.DataFrame, settings: BudgetSettings, default_size: int = 0
) -> Allocation:
    """Take those forced in, then the others in order. With no budget, `default_size` of them."""
    forced = forced_and_barred(localities, settings)[0]
    if not settings.amount:
        settings = settings.with_amount("localities", max(default_size, len(forced)))
        settings = settings.model_copy(update={"reserve": 0})
    amount, queue = settings.amount or 0, queue_of(order, localities, settings)
    limits = limits_of(localities, settings, amount)

    spent = np.zeros(len(localities))
    spent[queue] = spend_within(limits.along(queue), len(forced))
    if not spent[forced].all():
        taken = np.sum(limits.needs[forced] + limits.site_cost)
        held = f", less a reserve of {settings.reserve:.0%}" if settings.reserve else ""
        raise InputError(
            f"The localities in budget.include take {taken:,.0f} {settings.unit}, "
            f"and the budget is {amount:,}{held}. Raise it, or include fewer."
        )
    is_taken = spent[queue] > 0
    # What a region's limits decide is not put down to a locality's size.
    is_free = limits.regions[queue] == len(settings.regions)
    considered = np.flatnonzero(is_taken & is_free).max(initial=-1) + 1
    passed_over = queue[:considered][(is_free & ~is_taken)[:considered]]
    whole = costs_of(localities["population"].to_numpy(float), settings)
    treated = spent / whole * (shares_open(localities, settings) if settings.localities else 1)
    return Allocation(amount, queue[is_taken], len(forced), spent, treated, passed_over, limits)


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
