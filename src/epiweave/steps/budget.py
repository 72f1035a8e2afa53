"""The list for a budget, and the cases that it may avert."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from epiweave.catalogue import written
from epiweave.control.budget import order_by_return, with_default_amount
from epiweave.control.feasibility import refuse_impossible
from epiweave.control.impact import horizon, intervention_of, rank_impact, sensitivity
from epiweave.control.plan import BudgetPlan, plan_budget
from epiweave.control.priority import warnings_about_fit
from epiweave.control.projection import Projection
from epiweave.control.recommendation import for_recommending, recommended_order
from epiweave.control.strategies import orders_of
from epiweave.core.errors import InputError
from epiweave.core.notices import Notice
from epiweave.network.cascade.connectivity import in_priority_set
from epiweave.store.files import labelled
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.store.window import Window
from epiweave.strategies import STRATEGIES
from epiweave.study import Study

SHOWN = ["order", "locality", "name", "population", "rank", "doses"]


def spend_budget(
    study: Study, inputs: Layout, outputs: Layout, window: int | None = None
) -> list[str]:
    """Spend the study's budget, and compare the cases that each strategy may avert."""
    run = Run(study, inputs)
    latest = run.window(window)
    plan = _plan(latest, compare=True)
    run.write(outputs.averted, latest.label(plan.grid))
    _write(plan, latest, outputs.budget_table, outputs.budget_summary)
    return list(_describe(plan, latest))


def what_if(window: Window, folder: Path | None) -> list[str]:
    """The same for the run's study as it is now, leaving the run's own results alone."""
    refuse_impossible(window.known, window.run.study.budget)
    plan = _plan(window, compare=False)
    if folder:
        _write(plan, window, folder / "budget.csv", folder / "budget.json")
    return list(_describe(plan, window))


def has_network(window: Window) -> bool:
    """Whether a run has fitted and ranked the window as it now is. `recommend` does neither."""
    is_there = window.files.fit.is_file() and window.files.ranking.is_file()
    return is_there and window.fit["last_day"] == _last_day(window)


def _last_day(window: Window) -> str:
    return f"{window.known.dates[-1]:%Y-%m-%d}"


def _plan(window: Window, *, compare: bool) -> BudgetPlan:
    study, known, forecaster = window.run.study, window.known, window.forecaster()
    impact = rank_impact(forecaster, known, study)["impact"].to_numpy() if forecaster else None
    compared, strategy = orders_of(window.ranks(impact)), study.budget.strategy
    order = compared.get(strategy, np.empty(0, dtype=np.int64))
    if has_network(window):
        size = int(in_priority_set(window.ranking["connectivity_loss"].to_numpy(float)).sum())
        notices = warnings_about_fit(window.fit) if window.fit["fitted"] else []
    elif "cascade" in STRATEGIES[strategy].needs:
        raise InputError(
            f"The strategy '{strategy}' needs the network of window {window.number}, which is not "
            f"in {window.run.layout.root} yet. Run `epiweave run`, or choose another strategy."
        )
    else:  # With no priority set to take the size of, the default is the recommendation's.
        study = study.model_copy(
            update={"budget": with_default_amount(study.budget, known.localities)}
        )
        size, notices = 0, []
    notices += [] if len(order) else [Notice("no_ranking", {"strategy": strategy})]
    projection = Projection(window.ensemble, study)
    # These two orders depend on the intervention and on the budget's unit.
    if strategy == "impact" and forecaster:
        # That model cannot see as far as a campaign, so it is asked about one that starts now.
        at_once = intervention_of(study.budget.action, known.step_days)
        averted_each = sensitivity(forecaster.dynamics(horizon(study, known)), at_once)
        order = order_by_return(averted_each, known.population, study.budget)
        notices += [] if forecaster.fit.converged else [Notice("impact_not_converged")]
    elif strategy == "recommended":
        projection = Projection(window.ensemble, for_recommending(study, known))
        order, notices = (
            recommended_order(known, projection.averted_each, window.rule, projection.study),
            [],
        )
    return plan_budget(projection, order, compared if compare else {}, size, notices)


def _write(plan: BudgetPlan, window: Window, table: Path, summary: Path) -> None:
    converged = window.fit["converged"] if has_network(window) else window.ensemble.converged
    about = {"window": window.number, "last_day": _last_day(window), "converged": converged}
    window.run.write(table, plan.table.assign(window=window.number, converged=converged))
    window.run.write(summary, about | plan.summary)


def _describe(plan: BudgetPlan, window: Window) -> Iterator[str]:
    yield f"From the results of the last run, with counts to {_last_day(window)}.\n"
    if len(plan.table):
        table, shares = plan.table[SHOWN], plan.table["share_covered"]
        if (shares < 1).any():
            table = table.assign(covered=[written(share, "percent") for share in shares])
        yield table.dropna(axis="columns", how="all").to_string(index=False)
    yield "\n" + labelled(plan.summary["finding"], simulated=window.run.study.is_simulated)
    yield from (f"- {sentence}" for sentence in plan.summary["assumptions"])
    yield from (f"Warning: {warning}" for warning in plan.summary["warnings"])
