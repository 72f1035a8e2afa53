from pathlib import Path
from typing import Any

import click
from pydantic import ValidationError

from epiweave.cli import study_argument
from epiweave.control.impact import forecaster_for, rank_impact
from epiweave.control.plan import BudgetPlan, plan_budget
from epiweave.control.priority import doubts_about_fit, in_priority_set
from epiweave.errors import InputError
from epiweave.store.control import read_ranked_window
from epiweave.store.files import SIMULATED, write_json, write_table
from epiweave.store.layout import Layout
from epiweave.store.panel import read_panel
from epiweave.study import Study
from epiweave.study.control import STRATEGIES, UNITS, BudgetSettings
from epiweave.study.loading import describe_faults

SHOWN = ["order", "locality", "name", "population", "rank", "doses"]


@click.command("budget")
@study_argument
@click.option("--window", type=click.IntRange(min=1), help="The latest, if not given.")
@click.option("--localities", type=int, help="Act on this many localities.")
@click.option("--people", type=int, help="Act on at most this many people.")
@click.option("--doses", type=int, help="Give out this many doses.")
@click.option("--strategy", type=click.Choice(STRATEGIES), help="The ranking to follow.")
@click.option("--measure", type=click.Choice(["restriction", "vaccination"]), help="What is done.")
@click.option("--include", multiple=True, metavar="LOCALITY", help="Force in, by id or name.")
@click.option("--exclude", multiple=True, metavar="LOCALITY", help="Force out, by id or name.")
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    help="A folder for this budget.csv and budget.json.",
)
def command(study: Study, window: int | None, output: Path | None, **options: Any) -> None:
    """List the localities for a budget, and project the cases averted.

    With no option but --window, this is the study's own budget, and goes under control/.
    Any other is a what-if, which is printed and leaves the study's results as they are.
    """
    changes = {key: value for key, value in options.items() if value not in (None, ())}
    study = study.model_copy(update={"budget": _changed(study.budget, changes)})
    layout, simulated, own = Layout(study.folder), study.is_simulated, not (changes or output)
    panel = read_panel(layout)
    ranked = read_ranked_window(layout, study, panel, window or len(panel.windows(study.windows)))

    forecaster = forecaster_for(ranked.known, study)
    impact = rank_impact(forecaster, ranked.known, study)["impact"].values if forecaster else None
    size = int(in_priority_set(ranked.ranking["connectivity_loss"].to_numpy(float)).sum())
    ranks = ranked.ranks(study.seed, impact)
    plan = plan_budget(ranked.known, ranks, forecaster, study, size, compare=own)
    plan.summary["warnings"][:0] = doubts_about_fit(ranked.fit) if ranked.fit["fitted"] else []
    about = {key: ranked.fit[key] for key in ("window", "last_day", "converged")}

    if own:
        write_table(ranked.label(plan.grid), layout.averted, simulated=simulated)
    if folder := (layout.budget_table.parent if own else output):
        table, summary = folder / layout.budget_table.name, folder / layout.budget_summary.name
        write_table(ranked.label(plan.table), table, simulated=simulated)
        write_json(about | plan.summary, summary, simulated=simulated)
    click.echo(f"From the results of the last run, with counts to {about['last_day']}.\n")
    _print(plan, simulated)


def _changed(settings: BudgetSettings, changes: dict[str, Any]) -> BudgetSettings:
    """An amount on the command line replaces the study's, whatever the unit of each."""
    kept = settings.model_dump() | (dict.fromkeys(UNITS) if set(UNITS) & set(changes) else {})
    try:
        return BudgetSettings.model_validate(kept | changes)
    except ValidationError as error:
        raise InputError("\n".join(describe_faults(error, "The budget"))) from None


def _print(plan: BudgetPlan, simulated: bool) -> None:
    if len(plan.table):
        click.echo(plan.table[SHOWN].dropna(axis="columns", how="all").to_string(index=False))
    click.echo(f"\n{f'{SIMULATED}: ' if simulated else ''}{plan.summary['finding']}")
    for sentence in plan.summary["assumptions"]:
        click.echo(f"- {sentence}")
    for warning in plan.summary["warnings"]:
        click.echo(f"Warning: {warning}")
