from pathlib import Path

import click

from epiweave.store.simulation import read_outline, read_schedule
from epiweave.store.trial import write_trial
from epiweave.study.trial import load_trial
from epiweave.trial import play_rounds


@click.command("fair-test")
@click.argument("settings", type=click.Path(path_type=Path), default="config/fair_test.yaml")
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for the results; that of the settings' study if not given.",
)
def command(settings: Path, output: Path | None) -> None:
    """Score every strategy by the cases that it averts in simulated epidemics."""
    trial = load_trial(settings)
    generator, folder = trial.study.simulation, output or trial.study.folder
    assert generator, "load_trial refuses a study without one"
    outline, schedule = read_outline(generator.outline), read_schedule(generator.schedule)
    folder.mkdir(parents=True, exist_ok=True)  # Fail now, not after the last round.

    rounds, count = [], len(trial.couplings) * len(trial.seeds) * len(trial.dates)
    for played in play_rounds(trial, outline, schedule):
        rounds.append(played)
        click.echo(f"Round {len(rounds)} of {count}", err=True)
    click.echo(write_trial(rounds, folder))
