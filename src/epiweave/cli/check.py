import click

from epiweave.cli import study_argument
from epiweave.control.feasibility import refuse_impossible
from epiweave.forecast.nowcast import fit_nowcaster
from epiweave.inputs.check.summary import summarise
from epiweave.inputs.quality import Ledger
from epiweave.store.catalogue import read_catalogue, unknown_messages
from epiweave.store.files import SIMULATED
from epiweave.store.layout import Layout
from epiweave.store.sources import inputs_of, require_downloads
from epiweave.study import Study
from epiweave.study.inputs import CountriesSettings


@click.command("check")
@study_argument
@click.option("--all", "everything", is_flag=True, help="List every note, not the largest few.")
def command(study: Study, everything: bool) -> None:
    """Say what is read from the study's files, and what is doubtful. Nothing is written."""
    require_downloads(study)
    for message in unknown_messages(read_catalogue(study.report.catalogue)):
        click.echo(
            f"Warning: {study.report.catalogue} translates “{message}”, which is never said."
        )
    click.echo(f"Study {study.name}" + (f" ({SIMULATED})" if study.is_simulated else ""))
    if study.countries:
        _check_countries(study.countries)
    elif study.simulation and not Layout(study.folder).simulated_cases.is_file():
        click.echo("The settings are valid. The cases are made when the study is run.")
    else:
        ledger = Ledger()
        inputs = inputs_of(study, ledger)
        panel, revisions = inputs.panel, inputs.reporting.revisions
        study.windows.refuse_too_many(len(panel.dates), panel.step_days)
        refuse_impossible(panel, study.budget)
        click.echo("\n".join(summarise(panel, ledger, study.windows, everything=everything)))
        for notice in fit_nowcaster(panel, revisions).notices:
            if notice.severity == "warning":
                click.echo(f"\nWarning: {notice}")


def _check_countries(countries: CountriesSettings) -> None:
    from epiweave.national.printed import SEIR_R0
    from epiweave.store.national_series import read_series

    for name in SEIR_R0:
        series = read_series(countries.path, name)
        people = f"{series.population:,.0f}" if series.population else "an unknown number of"
        cases = f"{series.cumulative[-1]:,.0f} cases"
        click.echo(f"  {name}: {cases} by {series.end}, among {people} people")
