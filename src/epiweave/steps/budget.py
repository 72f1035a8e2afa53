"""The list for a budget, and the cases that it may avert."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from epiweave.control.budget import order_by_return
from epiweave.control.impact import rank_impact, sensitivity
from epiweave.control.plan import BudgetPlan, plan_budget
from epiweave.control.priority import warnings_about_fit
from epiweave.control.projection import Projection
from epiweave.control.recommendation import for_recommending, recommended_order
from epiweave.control.strategies import orders_of
from epiweave.core.notices import Notice
from epiweave.network.cascade.connectivity import in_priority_set
from epiweave.steps.advice import ADVISED_BY
from epiweave.steps.step import Cost, Stage, step
from epiweave.store.files import SIMULATED
from epiweave.store.run import Run
from epiweave.store.window import Window

SHOWN = ["order", "locality", "name", "population", "rank", "doses"]


@step(
    Stage.LIST,
    needs=lambda at: (
        at.ranking + at.named("forecaster", "recommended_table", "recommended_summary")
    ),
    makes=lambda at: at.named("averted", "budget_table", "budget_summary"),
    settings=ADVISED_BY,
    seconds=Cost(0.5, per_pair=2e-6),
    memory=Cost(per_count=60, per_pair=24),
)
def spend_budget(run: Run, number: int) -> Iterator[str]:
    window = run.window(number)
    plan = _plan(window, compare=True)
    run.write(run.layout.averted, window.label(plan.grid))
    return _issue(plan, window, run.layout.budget_table.parent)


def what_if(window: Window, folder: Path | None) -> Iterator[str]:
    """The same for the run's study as it is now, leaving the run's own results alone."""
    return _issue(_plan(window, compare=False), window, folder)


def _plan(window: Window, *, compare: bool) -> BudgetPlan:
    study, known, forecaster = window.run.study, window.known, window.forecaster()
    impact = rank_impact(forecaster, known, study)["impact"].to_numpy() if forecaster else None
    compared, strategy = orders_of(window.ranks(impact)), study.budget.strategy
    order = compared.get(strategy, np.empty(0, dtype=np.int64))
    size = int(in_priority_set(window.ranking["connectivity_loss"].to_numpy(float)).sum())
    notices = warnings_about_fit(window.fit) if window.fit["fitted"] else []
    notices += [] if len(order) else [Notice("no_ranking", {"strategy": strategy})]
    projection = Projection(window.ensemble, study)
    # These two orders depend on the measure and on the budget's unit.
    if strategy == "impact" and forecaster:
        averted_each = sensitivity(forecaster.dynamics(projection.horizon), projection.intervention)
        order = order_by_return(averted_each, known.population, study.budget)
        notices += [] if forecaster.fit.converged else [Notice("impact_not_converged")]
    elif strategy == "recommended":
        projection = Projection(window.ensemble, for_recommending(study, known))
        order, notices = (
            recommended_order(known, projection.averted_each, window.rule, projection.study),
            [],
        )
    return plan_budget(projection, order, compared if compare else {}, size, notices)


def _issue(plan: BudgetPlan, window: Window, folder: Path | None) -> Iterator[str]:
    run, about = window.run, {key: window.fit[key] for key in ("window", "last_day", "converged")}
    if folder:
        run.write(folder / run.layout.budget_table.name, window.label(plan.table))
        run.write(folder / run.layout.budget_summary.name, about | plan.summary)
    yield f"From the results of the last run, with counts to {about['last_day']}.\n"
    if len(plan.table):
        yield plan.table[SHOWN].dropna(axis="columns", how="all").to_string(index=False)
    yield f"\n{f'{SIMULATED}: ' * run.study.is_simulated}{plan.summary['finding']}"
    yield from (f"- {sentence}" for sentence in plan.summary["assumptions"])
    yield from (f"Warning: {warning}" for warning in plan.summary["warnings"])
