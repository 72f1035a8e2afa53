"""`epiweave national`: run the national models on a study, or on any country's series."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click
import yaml

from epiweave.errors import InputError
from epiweave.national.settings import check_settings
from epiweave.study.national import Model, NationalSettings

if TYPE_CHECKING:
    import pandas as pd

    from epiweave.national.result import Result
    from epiweave.national.series import Series

USES_TRAVEL = ("steir", "agents")


@dataclass(frozen=True)
class Job:
    series: "Series"
    settings: NationalSettings
    folder: Path
    simulated: bool
    seed: int = 0
    travel: Sequence["pd.DataFrame"] = ()
    doubts: Sequence[str] = ()
    """What every result must say about the series."""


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
        job = _study_job(source, () if compare else models or get_args(Model), output)
    else:
        settings, folder = check_settings(given), output or Path("national")
        if paper_countries:
            return fit_paper_countries(source, settings, folder)
        job = _series_job(source, country, settings, folder, seed or 0)

    chosen = models or job.settings.models
    suited = [] if compare else [_run(model, job) for model in chosen]
    if suited and not any(suited) and not is_study:
        raise InputError(f"No chosen model suits {source}.")
    if compare or len(chosen) > 1:
        _compare(chosen, job)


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
    from epiweave.store.national import missing_share, read_study_series, read_travel
    from epiweave.study import load_study

    study = load_study(path)
    layout = Layout(study.folder)
    series = read_study_series(layout, study.name)
    wanted = study.national.arrivals is None and set(models) & set(USES_TRAVEL)
    travel = read_travel(layout, series, study.windows) if wanted else ()
    doubts = []
    may_have_gaps = study.cases and (study.cases.missing or study.cases.absent == "missing")
    if may_have_gaps and (share := missing_share(layout)):
        doubts.append(
            f"WARNING: {100 * share:.2g}% of the localities' counts are unknown. The national "
            "series sums the known ones, so it is too low on their dates."
        )
    folder = output or layout.national
    return Job(series, study.national, folder, study.is_simulated, study.seed, travel, doubts)


def _series_job(
    path: Path, country: str | None, settings: NationalSettings, folder: Path, seed: int
) -> Job:
    from epiweave.store.national_series import is_simulated, read_series

    return Job(read_series(path, country), settings, folder, is_simulated(path), seed)


def _run(model: str, job: Job) -> bool:
    from epiweave.national import run

    settings = job.settings.model_dump()
    return _write(
        model, job, lambda: run(model, job.series, travel=job.travel, seed=job.seed, **settings)
    )


def _compare(models: Sequence[str], job: Job) -> None:
    from epiweave.national.forecasts import FORECASTING, compare
    from epiweave.store.national import read_held_out

    saved = [read_held_out(job.folder, model) for model in models if model in FORECASTING]
    if saved:
        checks, doubts = zip(*saved, strict=True)
        _write("forecasts", job, lambda: compare(job.series, checks, list(chain(*doubts))))


def _write(name: str, job: Job, compute: Callable[[], "Result"]) -> bool:
    """Write a table, a summary and a figure, or why there are none. False if there are none."""
    from epiweave.national.series import Unsuited
    from epiweave.report.national.page import draw_unsuited
    from epiweave.report.style import save_figure
    from epiweave.store.national import write_result, write_unsuited

    path = job.folder / f"{name}.png"
    try:
        result = compute()
    except Unsuited as error:
        reason = str(error)
        write_unsuited(reason, job.folder, name, simulated=job.simulated)
        save_figure(draw_unsuited(name, job.series.name, reason), path, simulated=job.simulated)
        click.echo(f"{name}: not run. {reason}")
        return False
    result = replace(result, notes=[*result.notes, *job.doubts])
    write_result(result, job.folder, name, simulated=job.simulated)
    figure = import_module(f"epiweave.report.national.{name}").draw(result, job.series)
    save_figure(figure, path, simulated=job.simulated)
    _announce(path, result)
    return True


def fit_paper_countries(source: Path, settings: NationalSettings, folder: Path) -> None:
    from epiweave.national.printed import SEIR_R0
    from epiweave.national.seir_analysis import analyse_countries
    from epiweave.report.national.seir import draw_countries
    from epiweave.report.style import save_figure
    from epiweave.store.national import write_result
    from epiweave.store.national_series import read_series

    result = analyse_countries([read_series(source, name) for name in SEIR_R0], settings.seir)
    write_result(result, folder, "seir_countries", simulated=False)
    save_figure(draw_countries(result), folder / "seir_countries.png", simulated=False)
    _announce(folder / "seir_countries.png", result)


def _announce(figure: Path, result: "Result") -> None:
    click.echo("\n  ".join([f"{figure.stem}: wrote {figure}, .csv and .json", *result.notes]))
