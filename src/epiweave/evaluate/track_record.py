"""What each strategy's list would have held of the next cases, had it been made at past dates."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from epiweave.control import arrivals
from epiweave.control.impact import horizon
from epiweave.control.projection import Hindcast, Projection
from epiweave.control.recommendation import Recommendation, following, recommend, unit_of
from epiweave.control.spending import spend
from epiweave.core.arrays import Floats, Ints
from epiweave.core.panel import Panel
from epiweave.evaluate.origins import Prediction, paired_interval, score
from epiweave.strategies import STRATEGIES, Evidence, Strategy
from epiweave.study import Study

COLUMNS = ["date", "strategy", "unit", "budget", "reach", "cases"]
UNITS, BUDGETS, TENTH = ("people", "localities"), (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5), 0.1
# Beside the strategies: the recommendation before it gives way to a rule, and the best possible.
FORECAST, HINDSIGHT = "forecast", "hindsight"
SIMPLE_RULES = ("incidence", "recent_cases")
LEAST_CASES = 5  # A share of fewer is luck.
LEAST_DATES = 6


@dataclass(frozen=True)
class RankedList:
    strategy: str
    unit: str
    costs: Floats
    order: Ints | None
    """None for the best possible one, which only the outcome tells."""
    in_part: bool = True
    """Whether its last locality may count in part."""

    def scores(self, observed: Floats) -> Iterator[dict[str, Any]]:
        """Among the localities that reported, each by the mean of its known counts."""
        if (total := np.nansum(observed)) < LEAST_CASES:
            return
        known_steps = np.sum(~np.isnan(observed), axis=0)
        cases = np.nansum(observed, axis=0) / np.maximum(known_steps, 1)
        order = np.argsort(-cases / self.costs) if self.order is None else self.order
        order = order[known_steps[order] > 0]
        shares = reach(order, self.costs, cases, BUDGETS, in_part=self.in_part)
        about = {"strategy": self.strategy, "unit": self.unit, "cases": int(total)}
        for budget, share in zip(BUDGETS, shares, strict=True):
            yield about | {"budget": budget, "reach": share}


@dataclass(frozen=True)
class ArrivalForecast:
    known: Panel
    probability: Floats
    """By locality; NaN where there are cases already."""

    def scores(self, observed: Floats) -> Iterator[dict[str, Any]]:
        cases = observed.sum(axis=0)
        free = np.flatnonzero(~np.isnan(self.probability) & ~np.isnan(cases))
        stated, arrived = self.probability[free], cases[free] > 0
        row: dict[str, Any] = {"stated": stated, "arrived": arrived}
        if 0 < arrived.sum() < len(free):
            both = stated, arrivals.gravity_pull(self.known, free)
            row["areas"] = [arrivals.area_under_curve(each, arrived) for each in both]
        yield row


def reach(
    order: Ints, costs: Floats, cases: Floats, budgets: tuple[float, ...], *, in_part: bool = True
) -> Floats:
    """Of the localities in `order`: the share of their cases within each share of their costs."""
    costs, cases = costs[order], cases[order]
    spent = [spend(costs, budget * costs.sum(), in_part=in_part) for budget in budgets]
    return np.array(spent) @ (cases / costs) / cases.sum()


def _in_part(study: Study, unit: str) -> bool:
    """Only a budget of people passes localities over, so only its record does."""
    return not (unit == "people" and study.budget.people)


def score_lists(panel: Panel, hindcasts: list[Hindcast], study: Study) -> pd.DataFrame:
    """A row for each date whose next cases are known, each strategy that ranks, and each budget."""
    rules = {unit: rules_followed(panel, hindcasts, study, unit) for unit in UNITS}

    def lists(hindcast: Hindcast, known: Panel) -> Iterator[RankedList]:
        for unit in UNITS:
            evidence, costs = _evidence(hindcast, known, study, unit)
            orders = {name: strategy.order(evidence) for name, strategy in STRATEGIES.items()}
            orders[FORECAST] = orders["recommended"]
            if rule := rules[unit][hindcast.steps]:
                by_rule = replace(evidence, **following(rule, known, study))
                orders["recommended"] = STRATEGIES["recommended"].order(by_rule)
            for name, order in orders.items():
                if order is not None:
                    yield RankedList(name, unit, costs, order, _in_part(study, unit))
            yield RankedList(HINDSIGHT, unit, costs, None)

    return _as_record(_score_hindcasts(panel, hindcasts, study, lists))


def rules_followed(
    panel: Panel, hindcasts: list[Hindcast], study: Study, unit: str
) -> dict[int, Strategy | None]:
    """By the steps seen, at each hindcast and now: the simple rule that has led the forecast's
    order by a paired t test, on the dates whose next cases had all been seen by then.

    The record counts all cases alike, so it cannot overrule a `budget.severity`.
    """

    def lists(hindcast: Hindcast, known: Panel) -> Iterator[RankedList]:
        evidence, costs = _evidence(hindcast, known, study, unit)
        for name in ("recommended", *SIMPLE_RULES):
            order = STRATEGIES[name].order(evidence)
            yield RankedList(name, unit, costs, order, _in_part(study, unit))

    rows = _score_hindcasts(panel, [] if study.budget.severity else hindcasts, study, lists)
    reaches = at_a_tenth(_as_record(rows), unit)
    finished = panel.dates.get_indexer(reaches.index) + 1 + horizon(study, panel)
    now = [*(hindcast.steps for hindcast in hindcasts), len(panel.dates)]
    return {steps: _clear_leader(reaches[finished <= steps]) for steps in now}


def recommend_by_record(projection: Projection, hindcasts: list[Hindcast]) -> Recommendation:
    """The recommendation, which gives way to a simple rule that has clearly done better."""
    study, panel = projection.study, projection.forecaster.reported
    return recommend(projection, hindcasts, rules_followed(panel, hindcasts, study, unit_of(study)))


def _clear_leader(reaches: pd.DataFrame) -> Strategy | None:
    if len(reaches) < LEAST_DATES:
        return None
    least = {
        rule: paired_interval(reaches[rule], reaches["recommended"])[0] for rule in SIMPLE_RULES
    }
    leader = max(least, key=lambda rule: least[rule])
    return STRATEGIES[leader] if least[leader] > 0 else None


def _evidence(hindcast: Hindcast, known: Panel, study: Study, unit: str) -> tuple[Evidence, Floats]:
    """With what each locality takes of a budget in this unit."""
    costs = (
        np.maximum(known.population, 1) if unit == "people" else np.ones(len(hindcast.averted_each))
    )
    recent = known.last_interval(study.windows)
    return Evidence(
        recent, study.seed, benefit=hindcast.averted_each / costs, **hindcast.fitted
    ), costs


def at_a_tenth(record: pd.DataFrame, unit: str) -> pd.DataFrame:
    """The reach by date and strategy."""
    rows = record[(record["unit"] == unit) & (record["budget"] == TENTH)]
    return rows.pivot(index="date", columns="strategy", values="reach")


def score_arrivals(panel: Panel, hindcasts: list[Hindcast], study: Study) -> dict[str, Any]:
    """The chances of arrival against what happened: their mean AUC, gravity's, and calibration."""
    rows = _score_hindcasts(
        panel, hindcasts, study, lambda hindcast, known: [ArrivalForecast(known, hindcast.arrival)]
    )
    areas = [row["areas"] for row in rows if "areas" in row]
    auc, gravity = np.mean(areas, axis=0) if areas else (None, None)
    stated = np.concatenate([np.empty(0), *(row["stated"] for row in rows)])
    arrived = np.concatenate([np.empty(0, dtype=bool), *(row["arrived"] for row in rows)])
    bands = arrivals.calibration(stated, arrived).to_dict("records")
    return {"dates": len(areas), "auc": auc, "gravity_auc": gravity, "calibration": bands}


def _score_hindcasts(
    panel: Panel,
    hindcasts: list[Hindcast],
    study: Study,
    predict: Callable[[Hindcast, Panel], Iterable[Prediction]],
) -> list[dict[str, Any]]:
    """At each date that had recent cases, and whose horizon is over."""
    ahead, by_steps = horizon(study, panel), {each.steps: each for each in hindcasts}

    def predictions(known: Panel) -> Iterable[Prediction]:
        has_cases = np.nansum(known.last_interval(study.windows).counts)
        return predict(by_steps[len(known.dates)], known) if has_cases else []

    origins = [steps for steps in by_steps if steps + ahead <= len(panel.dates)]
    return score(panel, origins, ahead, predictions)


def _as_record(rows: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["origin", *COLUMNS[1:]]).set_axis(COLUMNS, axis="columns")
