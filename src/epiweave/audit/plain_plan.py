"""A plan's period and its limits, worked out again in plain loops."""

from dataclasses import dataclass
from datetime import date, timedelta
from math import ceil, floor, inf
from typing import Any

import numpy as np
import pandas as pd

from epiweave.audit.output import Output
from epiweave.core.arrays import Floats
from epiweave.core.calendars import Calendar
from epiweave.study.control import RegionLimits

MOST_SHORT_DAYS, DONE_AT = 100, 0.8


@dataclass(frozen=True)
class PlanPeriod:
    is_campaign: bool
    scored: slice
    """Of the steps ahead."""
    starts: date
    ends: date


def period_of(output: Output) -> PlanPeriod:
    budget, days, dates = output.study.budget, output.study.forecast.days, output.counts.index
    calendar, step = Calendar.of(dates), output.step_days
    last = calendar.bounds(dates[-1])[1]
    lead = (budget.starts - last).days if budget.starts else budget.lead_days or 0
    action = budget.vaccination if budget.own_unit == "doses" else budget.action
    delay = round(
        (lead + (budget.rounds - 1) * budget.days_between_rounds + action.delay_days) / step
    )
    length = max(round(budget.lasts_days / step), 1) if budget.lasts_days else ceil(days / step)
    is_campaign = budget.is_campaign or days > MOST_SHORT_DAYS
    first = delay if is_campaign else 0
    ends = calendar.bounds(calendar.shifted(dates[-1].date(), delay + length))[1]
    return PlanPeriod(
        is_campaign, slice(first, first + length), last + timedelta(max(lead, 1)), ends
    )


def forced_in_and_out(output: Output) -> tuple[list[str], list[str]]:
    """The ids of those that the study's budget includes, and of those that it excludes."""
    by_name = dict(zip(output.localities["name"], output.ids, strict=True))
    forced, barred = (
        list(dict.fromkeys(word if word in output.ids else by_name[word] for word in words))
        for words in (output.study.budget.include, output.study.budget.exclude)
    )
    return forced, barred


def shares_left(output: Output, summary: dict[str, Any]) -> pd.Series:
    """By id: the share that earlier campaigns have left, or 0 if that is little."""
    people = output.localities["population"].clip(lower=1)
    if summary["measure"] == "vaccination":
        people = people * output.study.budget.vaccination.uptake
    reached = (output.localities.get("reached", 0) / people).mask(
        output.ids.isin(forced_in_and_out(output)[0]), 0
    )
    return (1 - reached).where(reached < DONE_AT, 0)


def whole_costs(output: Output, unit: str) -> pd.Series:
    """By id, without the site's."""
    people = output.localities["population"].clip(lower=1)
    return {"localities": people**0, "people": people, "doses": output.doses_for(people)}[unit]


def outlays(output: Output, summary: dict[str, Any]) -> Floats:
    """What each locality's cases are divided by."""
    site, left = output.study.budget.opening_cost, shares_left(output, summary)
    return (whole_costs(output, summary["unit"]) + site / left.where(left > 0, 1)).to_numpy()


def covered_along(output: Output, summary: dict[str, Any], order: list[str]) -> pd.Series:
    """By id, the share that the plan's budget covers if it is spent along this order."""
    budget, unit, (forced, barred) = output.study.budget, summary["unit"], forced_in_and_out(output)
    step = (
        budget.course
        if unit == "doses"
        else int(unit == "people" and summary["measure"] == "neutral")
    )
    whole, shares = whole_costs(output, unit), shares_left(output, summary)
    in_steps = np.ceil((whole * shares / (step or 1)).round(6)) * (step or 1)
    needs, regions = (
        whole.where(shares == 1, in_steps).to_dict(),
        output.localities.get("region", {}),
    )
    queue = [*forced, *(one for one in order if one not in (*forced, *barred) and needs[one])]
    site, least = budget.opening_cost, budget.least_lot
    amount = floor(round(summary["budget"] * (1 - budget.reserve), 6))
    given, received, left = (
        dict.fromkeys(output.ids, 0.0),
        dict.fromkeys(budget.regions, 0.0),
        float(amount),
    )

    def give(one: str, wanted: float, kept: float = 0) -> None:
        nonlocal left
        region, fee = regions.get(one), 0 if given[one] else site
        ceiling = budget.regions.get(region, RegionLimits()).max
        room = min(left - kept - fee, inf if ceiling is None else ceiling - received[region])
        lot = needs[one] - given[one]
        if step:
            lot = min(
                lot,
                ceil(min(wanted, lot) / step) * step,
                inf if lot <= room else room // step * step,
            )
        if 0 < lot <= room and given[one] + lot >= min(least, needs[one]):
            given[one], left = given[one] + lot, left - lot - fee
            received[region] = received.get(region, 0) + lot

    for one in forced:
        give(one, inf)
    for one in queue:
        short = {name: own.min - received[name] for name, own in budget.regions.items()}
        if (lacking := short.pop(regions.get(one), 0)) > 0:
            give(
                one, max(lacking, least), sum(max(s, least) + site for s in short.values() if s > 0)
            )
    has_passed_over = False
    for one in queue:
        if has_passed_over and left < summary.get("least_left", 0) * amount:
            break
        give(one, inf)
        has_passed_over |= not given[one] and needs[one] + site > left
    return pd.Series(given) / whole * (shares if unit == "localities" else 1)
