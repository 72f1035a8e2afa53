import click

from epiweave.cli import study_argument
from epiweave.cli.national import fit_paper_countries
from epiweave.errors import InputError
from epiweave.store.layout import Layout
from epiweave.study import Study


@click.command("countries")
@study_argument
def command(study: Study) -> None:
    """Fit SEIR to the 19 countries of Al-Raeei (2021), for a study with a `countries` section."""
    if not study.countries:
        raise InputError(f"The study '{study.name}' has no `countries`. Add the section.")
    fit_paper_countries(study.countries.path, study.national, Layout(study.folder).national)
