import click

from epiweave.cli import study_argument
from epiweave.evaluate.backtest import backtest, summarise
from epiweave.store.files import SIMULATED, write_table
from epiweave.store.layout import Layout
from epiweave.store.sources import inputs_of
from epiweave.study import Study


@click.command("backtest")
@study_argument
@click.option(
    "--every",
    type=click.IntRange(min=1),
    default=10,
    show_default=True,
    help="Time steps between origins.",
)
def command(study: Study, every: int) -> None:
    """Score forecasts from many past origins, beside a baseline's."""
    path, inputs = Layout(study.folder).backtest, inputs_of(study)
    scores = backtest(inputs.panel, study.forecast, every, study.seed, inputs.counts_before)
    write_table(scores, path, simulated=study.is_simulated)
    if study.is_simulated:
        click.echo(SIMULATED)
    click.echo(summarise(scores).round(3).to_string())
    click.echo(f"A relative_wis below 1 beats last week's mean. Every score is in {path}")
