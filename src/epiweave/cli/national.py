"""`epiweave national`: run the national models on a study, or on any country's series."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click
import yaml

from epiweave.errors import InputError
from epiweave.study.national import Model, NationalSettings

if TYPE_CHECKING:
    import pandas as pd

    from epiweave.national.series import Series

USES_TRAVEL = ("steir", "agents")


@dataclass(frozen=True)
class Job:
    series: "Series"
    settings: dict[str, Any]
    folder: Path
    simulated: bool
    travel: Sequence["pd.DataFrame"] = ()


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
def command(
    source: Path,
    models: tuple[str, ...],
    country: str | None,
    population: float | None,
    preset: str | None,
    changes: tuple[str, ...],
    output: Path | None,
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
    if is_study and (given or country):
        raise InputError(f"{source} is a study: put its settings under 'national' in that file.")
    job = _study_job(source, models, output) if is_study else _job(source, country, given, output)
    chosen = models or NationalSettings.model_validate(job.settings).models
    suited = [_run(model, job) for model in chosen]
    if not is_study and not any(suited):
        raise InputError(f"No chosen model suits {source}.")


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


def _study_job(path: Path, models: Sequence[str], output: Path | None) -> Job:
    from epiweave.store.layout import Layout
    from epiweave.store.national import read_study_series, read_travel
    from epiweave.study import load_study

    study = load_study(path)
    layout = Layout(study.folder)
    series = read_study_series(layout, study.name)
    wanted = study.national.arrivals is None and set(models or USES_TRAVEL) & set(USES_TRAVEL)
    travel = read_travel(layout, math.ceil(len(series) / study.windows.days)) if wanted else ()
    settings = study.national.model_dump()
    return Job(series, settings, output or layout.national, study.is_simulated, travel)


def _job(path: Path, country: str | None, given: dict[str, Any], output: Path | None) -> Job:
    from pydantic import ValidationError

    from epiweave.store.national_series import is_simulated, read_series
    from epiweave.study.loading import describe_faults

    try:
        NationalSettings.model_validate(given)
    except ValidationError as error:
        raise InputError("\n".join(describe_faults(error, "The options"))) from None
    return Job(read_series(path, country), given, output or Path("national"), is_simulated(path))


def _run(model: str, job: Job) -> bool:
    """Write a model's three files, and say whether it suited the series."""
    from epiweave import national
    from epiweave.national.series import Unsuited
    from epiweave.report.national.page import draw_unsuited
    from epiweave.report.style import save_figure
    from epiweave.store.national import write_result, write_unsuited

    path = job.folder / f"{model}.png"
    try:
        result = national.run(model, job.series, travel=job.travel, **job.settings)
    except Unsuited as reason:
        write_unsuited(str(reason), job.folder, model, simulated=job.simulated)
        save_figure(
            draw_unsuited(model, job.series.name, str(reason)), path, simulated=job.simulated
        )
        click.echo(f"{model}: not run. {reason}")
        return False
    write_result(result, job.folder, model, simulated=job.simulated)
    figure = import_module(f"epiweave.report.national.{model}").draw(result, job.series)
    save_figure(figure, path, simulated=job.simulated)
    click.echo("\n  ".join([f"{model}: wrote {path}, .csv and .json", *result.notes]))
    return True
