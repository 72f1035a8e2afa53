from pathlib import Path

import click

from epiweave.cli import say, study_argument
from epiweave.pipeline.stamps import distrust_results
from epiweave.steps.handouts import print_map
from epiweave.store.run import Run
from epiweave.study import Study
from epiweave.study.control import STRATEGIES


@click.command("map")
@study_argument
@click.option(
    "--strategy",
    type=click.Choice(STRATEGIES),
    default="cascade",
    show_default=True,
    help="Any other than the cascade spends the recommendation's budget.",
)
@click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The PNG or PDF to write; priority.png for the cascade, else STRATEGY.png.",
)
def command(study: Study, strategy: str, output: Path | None) -> None:
    """Print a strategy's list on one page with its map."""
    run, name = Run(study), "priority" if strategy == "cascade" else strategy
    path = output or run.layout.root / f"{name}.png"
    if path in (run.layout.priority_map, run.layout.recommended_map):
        distrust_results(run.layout)
    print_map(run, strategy, path)
    say([f"The map is {path}"])
