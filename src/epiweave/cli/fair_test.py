from pathlib import Path

import click

from epiweave.core.errors import InputError
from epiweave.evaluate.simulation_study import play_rounds
from epiweave.store.simulation import read_outline, read_schedule
from epiweave.store.simulation_study import write_simulation_study
from epiweave.store.sources import inputs_of
from epiweave.study import load_study
from epiweave.study.simulation_study import load_simulation_study


@click.command("fair-test")
@click.argument("settings", type=click.Path(path_type=Path), default="config/fair_test.yaml")
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for the results; that of the settings' study if not given.",
)
@click.option(
    "--country",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A study whose `links` count commuters: its localities become a further country.",
)
def command(settings: Path, output: Path | None, country: Path | None) -> None:
    """Score every strategy by the cases that it averts in simulation."""
    design = load_simulation_study(settings)
    generator, folder = design.study.simulation, output or design.study.folder
    assert generator, "load_trial refuses a study without one"
    outline, schedule = read_outline(generator.outline), read_schedule(generator.schedule)
    folder.mkdir(parents=True, exist_ok=True)  # Fail now, not after the last round.

    real = inputs_of(load_study(country)).panel if country else None
    if real and real.links is None:
        raise InputError(f"{country} has no `links`. Give it a table of commuters.")

    rounds, count = [], (len(design.couplings) + bool(real)) * len(design.seeds) * len(design.dates)
    for played in play_rounds(design, outline, schedule, real):
        rounds.append(played)
        click.echo(f"Round {len(rounds)} of {count}", err=True)
    click.echo(write_simulation_study(rounds, folder))
