"""What each strategy's list would have held of the next cases, had it been made at past dates."""

from bisect import bisect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import scipy  # It loads each part when that is first used, which most jobs never do.

from epiweave.control import arrivals
from epiweave.control.impact import horizon
from epiweave.core.arrays import Floats, Ints
from epiweave.core.panel import Panel
from epiweave.strategies import STRATEGIES, Evidence, Strategy
from epiweave.study import Study

COLUMNS = ["date", "strategy", "unit", "budget", "reach", "cases"]
UNITS, BUDGETS, TENTH = ("people", "localities"), (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5), 0.1
# Beside the strategies: the recommendation before it gives way to a rule, and the best possible.
FORECAST, HINDSIGHT = "forecast", "hindsight"
SIMPLE_RULES = ("incidence", "recent_cases")
LEAST_CASES = 5  # A share of fewer is luck.
LEAST_DATES, CLEARLY = 6, 0.975


@dataclass(frozen=True)
class Hindcast:
    """What was known on a past date, by locality."""

    steps: int
    """How many of the panel's steps that date had seen."""
    averted_each: Floats
    arrival: Floats
    fitted: Mapping[str, Any] = field(default_factory=dict)
    """The parts of the `Evidence` that need a fit of their own, where there is one."""


Outcome = tuple[Hindcast, Panel, Floats]


def reach(order: Ints, costs: Floats, cases: Floats, budgets: tuple[float, ...]) -> Floats:
    """The share of the cases within each share of the costs. The last locality counts in part."""
    spent, held = (np.r_[0, values[order].cumsum()] / values.sum() for values in (costs, cases))
    return np.interp(budgets, spent, held)


def score_lists(panel: Panel, hindcasts: list[Hindcast], study: Study) -> pd.DataFrame:
    """A row for each date whose next cases are known, each strategy that ranks, and each budget."""
    rules = {unit: rules_followed(panel, hindcasts, study, unit) for unit in UNITS}
    rows: list[tuple[Any, ...]] = []
    for (hindcast, known, cases), unit in product(_scored(panel, hindcasts, study), UNITS):
        evidence, costs = _evidence(hindcast, known, study, unit)
        orders = {name: strategy.order(evidence) for name, strategy in STRATEGIES.items()}
        orders[FORECAST], orders[HINDSIGHT] = orders["recommended"], np.argsort(-cases / costs)
        if rule := rules[unit][hindcast.steps]:
            orders["recommended"] = orders[rule.name]
        about, total = known.dates[-1], int(cases.sum())
        rows += [
            (about, name, unit, budget, share, total)
            for name, order in orders.items()
            if order is not None
            for budget, share in zip(BUDGETS, reach(order, costs, cases, BUDGETS), strict=True)
        ]
    return pd.DataFrame(rows, columns=COLUMNS)


def rules_followed(
    panel: Panel, hindcasts: list[Hindcast], study: Study, unit: str
) -> dict[int, Strategy | None]:
    """By the steps seen, at each replay and now: the simple rule that has led the forecast's order
    by a paired t test, on the dates whose next cases had all been seen by then.

    The record counts all cases alike, so it cannot overrule a `budget.severity`.
    """
    finished, leads = [], []
    for hindcast, known, cases in _scored(panel, [] if study.budget.severity else hindcasts, study):
        evidence, costs = _evidence(hindcast, known, study, unit)
        orders = (STRATEGIES[name].order(evidence) for name in ("recommended", *SIMPLE_RULES))
        own, *simple = (reach(np.asarray(order), costs, cases, (TENTH,))[0] for order in orders)
        finished.append(hindcast.steps + horizon(study, panel))
        leads.append(np.subtract(simple, own))
    now = [*(hindcast.steps for hindcast in hindcasts), len(panel.dates)]
    return {steps: _clear_leader(np.array(leads[: bisect(finished, steps)])) for steps in now}


def _clear_leader(leads: Floats) -> Strategy | None:
    if len(leads) < LEAST_DATES:
        return None
    error = leads.std(axis=0, ddof=1) / np.sqrt(len(leads))
    least = leads.mean(axis=0) - scipy.special.stdtrit(len(leads) - 1, CLEARLY) * error
    return STRATEGIES[SIMPLE_RULES[least.argmax()]] if least.max() > 0 else None


def _evidence(hindcast: Hindcast, known: Panel, study: Study, unit: str) -> tuple[Evidence, Floats]:
    """With what each locality takes of a budget in this unit."""
    costs = (
        np.maximum(known.population, 1) if unit == "people" else np.ones(len(hindcast.averted_each))
    )
    recent = known.last_interval(study.windows)
    return Evidence(
        recent, study.seed, benefit=hindcast.averted_each / costs, **hindcast.fitted
    ), costs


def unit_of(study: Study) -> str:
    """Doses go by people."""
    return "localities" if study.budget.localities else "people"


def at_a_tenth(record: pd.DataFrame, unit: str) -> pd.DataFrame:
    """The reach by date and strategy."""
    rows = record[(record["unit"] == unit) & (record["budget"] == TENTH)]
    return rows.pivot(index="date", columns="strategy", values="reach")


def score_arrivals(panel: Panel, hindcasts: list[Hindcast], study: Study) -> dict[str, Any]:
    """The chances of arrival against what happened: their mean AUC, gravity's, and calibration."""
    areas, stated, happened = [], [np.empty(0)], [np.empty(0, dtype=bool)]
    for hindcast, known, cases in _outcomes(panel, hindcasts, study):
        free = np.flatnonzero(~np.isnan(hindcast.arrival))
        chances, arrived = hindcast.arrival[free], cases[free] > 0
        stated.append(chances)
        happened.append(arrived)
        if 0 < arrived.sum() < len(free):
            scores = chances, arrivals.gravity_pull(known, free)
            areas.append([arrivals.area_under_curve(each, arrived) for each in scores])
    auc, gravity = np.mean(areas, axis=0) if areas else (None, None)
    bands = arrivals.calibration(np.concatenate(stated), np.concatenate(happened))
    return {"dates": len(areas), "auc": auc, "gravity_auc": gravity} | {
        "calibration": bands.to_dict("records")
    }


def _scored(panel: Panel, hindcasts: list[Hindcast], study: Study) -> Iterator[Outcome]:
    return (each for each in _outcomes(panel, hindcasts, study) if each[2].sum() >= LEAST_CASES)


def _outcomes(panel: Panel, hindcasts: list[Hindcast], study: Study) -> Iterator[Outcome]:
    """Each date that had recent cases and whose horizon is over: what it knew, and what came."""
    ahead = horizon(study, panel)
    for hindcast in hindcasts:
        known, stop = panel.during(slice(hindcast.steps)), hindcast.steps + ahead
        if stop <= len(panel.dates) and np.nansum(known.last_interval(study.windows).counts):
            yield hindcast, known, np.nansum(panel.counts[hindcast.steps : stop], axis=0)
