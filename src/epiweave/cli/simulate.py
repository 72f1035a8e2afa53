"""`epiweave simulate`: invent a country and its epidemic, as files that `read` takes."""

import click

from epiweave.cli import study_argument
from epiweave.errors import InputError
from epiweave.simulation import invent_world
from epiweave.store.files import write_table
from epiweave.store.layout import Layout
from epiweave.store.simulation import read_outline, read_schedule
from epiweave.study import Study


@click.command("simulate")
@study_argument
def command(study: Study) -> None:
    """Simulate localities, their network and their daily cases."""
    settings = study.simulation
    if not (settings and study.start and study.end):
        raise InputError(
            f"The study '{study.name}' has no 'simulation' section. Start with `epiweave read`."
        )
    outline, schedule = read_outline(settings.outline), read_schedule(settings.schedule)
    world = invent_world(settings, outline, schedule, study.start, study.seed)
    days = (study.end - study.start).days + 1 + settings.extra_days
    reported, _ = world.epidemic.run(days)

    files = Layout(study.folder)
    write_table(world.localities, files.simulated_localities, simulated=True)
    write_table(world.network, files.true_network, simulated=True)
    write_table(world.cases(reported), files.simulated_cases, simulated=True)
    click.echo(
        f"SIMULATED {reported.sum():,} cases in {settings.localities:,} localities "
        f"over {days:,} days."
    )
