import click

from epiweave.cli import any_study_argument
from epiweave.control.feasibility import refuse_impossible
from epiweave.core.errors import InputError, printable
from epiweave.forecast.nowcast import fit_nowcaster
from epiweave.inputs.check.summary import summarise
from epiweave.inputs.quality import Ledger
from epiweave.store.catalogue import language_of, unknown_messages
from epiweave.store.files import SIMULATED
from epiweave.store.layout import Layout
from epiweave.store.sources import inputs_of, require_downloads
from epiweave.study import Study
from epiweave.study.inputs import CountriesSettings


@click.command("check")
@any_study_argument
@click.option("--all", "everything", is_flag=True, help="List every note, not the largest few.")
def command(study: Study, everything: bool) -> None:
    """Say what is read from the study's files, and what is doubtful. Nothing is written."""
    require_downloads(study)
    failed = []
    for name, each in study.each_disease.items():
        try:
            _check(each, everything=everything)
        except InputError as error:
            if not name:
                raise
            failed.append(name)
            click.echo(f"Error: {printable(str(error))}")
        click.echo(nl=bool(name))
    if failed:
        raise InputError(f"These diseases could not be read: {', '.join(failed)}.")


def _check(study: Study, *, everything: bool) -> None:
    for message in unknown_messages(language_of(study.report)):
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
