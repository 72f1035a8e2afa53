"""What each strategy's list would have held of the next cases, had it been made at past dates."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from epiweave.control import arrivals
from epiweave.control.projection import Hindcast, Projection
from epiweave.control.recommendation import (
    Recommendation,
    following,
    for_recommending,
    has_grounds,
    recommend,
    unit_of,
)
from epiweave.control.spending import spend
from epiweave.control.timing import Timing, timing_of
from epiweave.core.arrays import Floats, Ints
from epiweave.core.panel import Panel
from epiweave.evaluate.origins import Prediction, paired_interval, score
from epiweave.strategies import LONG_RUN, STRATEGIES, Evidence, Strategy
from epiweave.study import Study

COLUMNS = ["date", "strategy", "unit", "budget", "reach", "cases"]
UNITS, BUDGETS, TENTH = ("people", "localities"), (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5), 0.1
# Beside the strategies: the recommendation before it gives way to a rule, and the best possible.
FORECAST, HINDSIGHT = "forecast", "hindsight"
SIMPLE_RULES = ("incidence", "recent_cases")
LEAST_CASES = 5  # A share of fewer is luck.
LEAST_DATES, LEAST_PERIODS = 6, 3


@dataclass(frozen=True)
class RankedList:
    strategy: str
    unit: str
    costs: Floats
    order: Ints | None
    """None for the best possible one, which only the outcome tells."""
    in_part: bool = True
    """Whether its last locality may count in part."""
    site_cost: float = 0

    def scores(self, observed: Floats) -> Iterator[dict[str, Any]]:
        """Among the localities that reported, each by the mean of its known counts."""
        if (total := np.nansum(observed)) < LEAST_CASES:
            return
        known_steps = np.sum(~np.isnan(observed), axis=0)
        cases = np.nansum(observed, axis=0) / np.maximum(known_steps, 1)
        order = (
            np.argsort(-cases / (self.costs + self.site_cost)) if self.order is None else self.order
        )
        order = order[known_steps[order] > 0]
        shares = reach(
            order, self.costs, cases, BUDGETS, in_part=self.in_part, site_cost=self.site_cost
        )
        about = {"strategy": self.strategy, "unit": self.unit, "cases": int(total)}
        for budget, share in zip(BUDGETS, shares, strict=True):
            yield about | {"budget": budget, "reach": share}


@dataclass(frozen=True)
class ArrivalForecast:
    probability: Floats
    """By locality; NaN where there are cases already."""
    gravity: Floats
    """The comparator's score."""

    def scores(self, observed: Floats) -> Iterator[dict[str, Any]]:
        cases = observed.sum(axis=0)
        free = np.flatnonzero(~np.isnan(self.probability) & ~np.isnan(cases))
        stated, arrived = self.probability[free], cases[free] > 0
        row: dict[str, Any] = {"stated": stated, "arrived": arrived}
        if 0 < arrived.sum() < len(free):
            both = stated, self.gravity[free]
            row["areas"] = [arrivals.area_under_curve(each, arrived) for each in both]
        yield row


def reach(
    order: Ints,
    costs: Floats,
    cases: Floats,
    budgets: tuple[float, ...],
    *,
    in_part: bool = True,
    site_cost: float = 0,
) -> Floats:
    """Of the localities in `order`: the share of their cases within each share of their costs.

    Each `site_cost` is paid out of that share.
    """
    costs, cases = costs[order], cases[order]
    spent = [
        spend(costs, budget * costs.sum(), in_part=in_part, site_cost=site_cost)
        for budget in budgets
    ]
    return np.array(spent) @ (cases / costs) / cases.sum()


def score_lists(
    panel: Panel, hindcasts: list[Hindcast], study: Study, more: Iterable[Strategy] = ()
) -> pd.DataFrame:
    """A row for each date whose next cases are known, each strategy that ranks, and each budget.

    A campaign's record has the long-run rules too, and any record those in `more`.
    """
    rules = {unit: rules_followed(panel, hindcasts, study, unit) for unit in UNITS}
    long_run = LONG_RUN if _timing(panel, study).is_campaign else {}
    strategies = STRATEGIES | long_run | {strategy.name: strategy for strategy in more}

    def lists(hindcast: Hindcast, known: Panel) -> Iterator[RankedList]:
        for unit in UNITS:
            evidence, best = _evidence(hindcast, known, study, unit)
            orders = {name: strategy.order(evidence) for name, strategy in strategies.items()}
            orders[FORECAST] = orders["recommended"]
            if rule := rules[unit][hindcast.steps]:
                by_rule = replace(evidence, **following(rule, known, study))
                orders["recommended"] = STRATEGIES["recommended"].order(by_rule)
            for name, order in orders.items():
                if order is not None:
                    yield replace(best, strategy=name, order=order)
            yield replace(best, in_part=True)

    scored = _timing(panel, study).scored
    return _as_record(_score_hindcasts(panel, hindcasts, study, lists, scored))


def rules_followed(
    panel: Panel, hindcasts: list[Hindcast], study: Study, unit: str
) -> dict[int, Strategy | None]:
    """By the steps seen, at each hindcast and now: the simple rule that has led the forecast's
    order by a paired t test, on the dates whose next cases had all been seen by then.

    The record counts all cases alike, so it cannot overrule a `budget.severity`.
    """
    timing = _timing(panel, study)
    rules = {name: STRATEGIES[name] for name in SIMPLE_RULES}
    rules |= LONG_RUN if timing.is_campaign else {}

    def lists(hindcast: Hindcast, known: Panel) -> Iterator[RankedList]:
        evidence, best = _evidence(hindcast, known, study, unit)
        for strategy in (STRATEGIES["recommended"], *rules.values()):
            yield replace(best, strategy=strategy.name, order=strategy.order(evidence))

    scored = [] if study.budget.severity else hindcasts
    reaches = at_a_tenth(
        _as_record(_score_hindcasts(panel, scored, study, lists, timing.scored)), unit
    )
    finished = panel.dates.get_indexer(reaches.index) + 1 + timing.scored.stop
    now = [*(hindcast.steps for hindcast in hindcasts), len(panel.dates)]
    return {steps: _clear_leader(reaches[finished <= steps], rules, timing) for steps in now}


def independent_periods(dates: pd.Index, timing: Timing) -> float:
    """How many of a record's dates count. A campaign's periods overlap, so their span decides."""
    if not timing.is_campaign or dates.empty:
        return len(dates)
    first, last = pd.DatetimeIndex(dates)[[0, -1]].date
    return min(len(dates), 1 + timing.calendar.steps_between(first, last) / timing.length)


def lead_over(
    reaches: pd.DataFrame, ours: str, theirs: str, timing: Timing
) -> tuple[float, float] | None:
    """The paired interval of one strategy's reach less another's, if there are dates enough."""
    independent = independent_periods(reaches.index, timing)
    if len(reaches) < LEAST_DATES or independent < LEAST_PERIODS:
        return None
    return paired_interval(reaches[ours], reaches[theirs], independent=independent)


def recommend_by_record(projection: Projection, hindcasts: list[Hindcast]) -> Recommendation:
    """The recommendation, which gives way to a simple rule that has clearly done better."""
    study, panel = projection.study, projection.forecaster.reported
    return recommend(projection, hindcasts, rules_followed(panel, hindcasts, study, unit_of(study)))


def _clear_leader(
    reaches: pd.DataFrame, rules: dict[str, Strategy], timing: Timing
) -> Strategy | None:
    leads = {name: lead_over(reaches, name, "recommended", timing) for name in rules}
    clear = {name: lead[0] for name, lead in leads.items() if lead and lead[0] > 0}
    return rules[max(clear, key=clear.__getitem__)] if clear else None


def _timing(panel: Panel, study: Study) -> Timing:
    return timing_of(for_recommending(study, panel).budget, study.forecast.days, panel.dates)


def _evidence(
    hindcast: Hindcast, known: Panel, study: Study, unit: str
) -> tuple[Evidence, RankedList]:
    """With the best possible list, which has what each locality takes of a budget in this unit."""
    budget, costs, site_cost = study.budget, np.ones(len(hindcast.averted_each)), 0.0
    if unit == "people":
        costs, site_cost = np.maximum(known.population, 1), budget.opening_cost
        if budget.own_unit == "doses":  # As so many people, at the doses that each takes.
            vaccination = budget.vaccination
            site_cost *= (1 - vaccination.wastage) / vaccination.uptake / budget.course
    recent, outlay = known.last_interval(study.windows), costs + site_cost
    benefit = hindcast.averted_each / outlay
    evidence = Evidence(
        recent, study.seed, benefit=benefit, past=known, costs=outlay, **hindcast.fitted
    )
    # Only a budget of whole localities' people passes some over, so only its record does.
    in_part = not (unit == "people" and budget.people) or budget.taken == "neutral"
    return evidence, RankedList(HINDSIGHT, unit, costs, None, in_part, site_cost)


def at_a_tenth(record: pd.DataFrame, unit: str) -> pd.DataFrame:
    """The reach by date and strategy."""
    rows = record[(record["unit"] == unit) & (record["budget"] == TENTH)]
    return rows.pivot(index="date", columns="strategy", values="reach")


def score_arrivals(panel: Panel, hindcasts: list[Hindcast], study: Study) -> dict[str, Any]:
    """The chances of arrival against what happened: their mean AUC, gravity's, and calibration."""
    scored = slice(0, panel.calendar.steps_covering(study.forecast.days))
    origins = [hindcast.steps for hindcast in hindcasts]
    gravity_at = dict(zip(origins, arrivals.gravity_pulls(panel, origins), strict=True))
    rows = _score_hindcasts(
        panel,
        hindcasts,
        study,
        lambda hindcast, _: [ArrivalForecast(hindcast.arrival, gravity_at[hindcast.steps])],
        scored,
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
    scored: slice,
) -> list[dict[str, Any]]:
    """At each date that had a case to go by, and whose `scored` steps ahead are over."""
    by_steps = {each.steps: each for each in hindcasts}

    def predictions(known: Panel) -> Iterable[Prediction]:
        return predict(by_steps[len(known.dates)], known) if has_grounds(known, study) else []

    origins = [steps for steps in by_steps if steps + scored.stop <= len(panel.dates)]
    return score(panel, origins, scored.stop, predictions, scored.start)


def _as_record(rows: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["origin", *COLUMNS[1:]]).set_axis(COLUMNS, axis="columns")
