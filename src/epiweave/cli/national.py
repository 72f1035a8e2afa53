"""`epiweave national`: run the national models on a study, or on any country's series."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import click
import yaml

from epiweave.cli import say
from epiweave.core.errors import InputError
from epiweave.pipeline.stamps import distrust_results
from epiweave.steps.national import Country, fit_paper_countries
from epiweave.store.national_series import is_simulated, read_series
from epiweave.store.run import Run
from epiweave.study import load_study
from epiweave.study.loading import check_settings
from epiweave.study.national import Model


@click.command()
@click.argument("source", type=click.Path(path_type=Path))
@click.option(
    "--model",
    "models",
    type=click.Choice(get_args(Model)),
    multiple=True,
    help="A model to run; repeat for more. All if not given.",
)
@click.option("--country", help="The country to take from JHU's files.")
@click.option("--population", type=float, help="The country's population.")
@click.option("--preset", help="'lebanon', for the dates and values of the papers on Lebanon.")
@click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="KEY=VALUE",
    help="A key of the study's 'national' section, as steir.phases=3; repeat for more.",
)
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for the results; the study's own, or 'national'.",
)
@click.option("--seed", type=click.IntRange(min=0), help="Drives the agents; 0 if not given.")
@click.option("--compare", is_flag=True, help="Only compare the forecasts already written.")
@click.option(
    "--paper-countries",
    is_flag=True,
    help="Only fit SEIR to the 19 countries of Al-Raeei (2021). SOURCE is JHU's folder.",
)
def command(
    source: Path,
    models: tuple[str, ...],
    country: str | None,
    population: float | None,
    preset: str | None,
    changes: tuple[str, ...],
    output: Path | None,
    seed: int | None,
    compare: bool,
    paper_countries: bool,
) -> None:
    """Run the national models.

    SOURCE is a study file, a CSV with the columns date and cases, or the folder of JHU's global
    files. Each model writes a table, a summary and a figure.
    """
    given = _parse_changes(changes)
    for key, value in ("population", population), ("preset", preset):
        if value is not None:
            given[key] = value

    is_study = source.suffix in (".yaml", ".yml")
    if is_study:
        if given or country or paper_countries or seed is not None:
            raise InputError(
                f"{source} is a study: give its settings in that file, not as options."
            )
        run = Run(load_study(source))
        if not output:
            distrust_results(run.layout)
        nation = Country.of(run, () if compare else models or get_args(Model))
        nation = replace(nation, folder=output or nation.folder)
    else:
        settings, folder = check_settings(given), output or Path("national")
        if paper_countries:
            return say([fit_paper_countries(source, settings, folder)])
        series = read_series(source, country)
        nation = Country(series, settings, folder, is_simulated(source), seed or 0)

    chosen, suited = models or nation.settings.models, []
    for model in () if compare else chosen:
        suits, text = nation.model(model)
        suited.append(suits)
        say([text])
    if suited and not any(suited) and not is_study:
        raise InputError(f"No chosen model suits {source}.")
    if compare or len(chosen) > 1:
        say(nation.compare(chosen))


def _parse_changes(changes: Sequence[str]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for change in changes:
        path, equals, text = change.partition("=")
        *sections, key = path.split(".")
        try:
            if not equals:
                raise ValueError
            place = settings
            for section in sections:
                place = place.setdefault(section, {})
            place[key] = yaml.safe_load(text)
        except (ValueError, TypeError, AttributeError, yaml.YAMLError):
            raise InputError(f"--set {change}: write KEY=VALUE, as steir.phases=3.") from None
    return settings
