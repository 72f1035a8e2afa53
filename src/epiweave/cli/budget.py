from pathlib import Path
from typing import Any, get_args

import click

from epiweave.cli import say, study_argument
from epiweave.cli.steps import by_hand
from epiweave.steps.budget import has_network, spend_budget, what_if
from epiweave.store.run import Run
from epiweave.strategies import STRATEGIES
from epiweave.study import Study
from epiweave.study.control import UNITS, BudgetSettings, Measure
from epiweave.study.loading import validated


@click.command("budget")
@study_argument
@click.option("--window", type=click.IntRange(min=1), help="The latest, if not given.")
@click.option("--localities", type=int, help="Act on this many localities.")
@click.option("--people", type=int, help="Act on at most this many people.")
@click.option("--doses", type=int, help="Give out this many doses.")
@click.option("--strategy", type=click.Choice(list(STRATEGIES)), help="The ranking to follow.")
@click.option("--measure", type=click.Choice(get_args(Measure)), help="What is done.")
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
    After `recommend` alone, every budget is a what-if, and by default follows the recommendation.
    """
    changes = {key: value for key, value in options.items() if value not in (None, ())}
    budget, asked = _changed(study.budget, changes), Run(study).window(window)
    is_ranked = has_network(asked)
    if is_ranked and not (changes or output):
        say(by_hand(spend_budget, study, window=asked.number))
        return
    if (
        not is_ranked
        and "strategy" not in changes
        and "cascade" in STRATEGIES[budget.strategy].needs
    ):
        say([f"There is no network yet for '{budget.strategy}', so this follows 'recommended'."])
        budget = budget.model_copy(update={"strategy": "recommended"})
    say(what_if(Run(study.model_copy(update={"budget": budget})).window(window), output))


def _changed(settings: BudgetSettings, changes: dict[str, Any]) -> BudgetSettings:
    """An amount on the command line replaces the study's, whatever the unit of each."""
    for unit in changes.keys() & set(UNITS):
        settings = settings.with_amount(unit, changes[unit])
    return validated(BudgetSettings, settings.model_dump() | changes, "The budget", stored=True)
