"""The national models, on a study or on any country's series."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import Self

import pandas as pd

from epiweave import national
from epiweave.core.errors import InputError
from epiweave.core.notices import Notice
from epiweave.national.result import Result, compare
from epiweave.national.series import Series, Unsuited
from epiweave.report.national.page import draw_unsuited
from epiweave.report.style import save_figure
from epiweave.store import national as store
from epiweave.store.layout import Layout
from epiweave.store.national_series import read_series
from epiweave.store.run import Run
from epiweave.store.sources import hash_sources, note_sources
from epiweave.study import Study
from epiweave.study.national import FORECASTING, NationalSettings

USES_TRAVEL = ("steir", "agents")
COUNTRY_RESULTS = ("seir_countries", "seir_prediction", "incidence")


@dataclass(frozen=True)
class Country:
    """A series, with all that a model of it needs. Each method says what it has done."""

    series: Series
    settings: NationalSettings
    folder: Path
    simulated: bool
    seed: int = 0
    travel: Sequence[pd.DataFrame] = ()
    notices: Sequence[Notice] = ()
    """What every result must say about the series."""

    @classmethod
    def of(cls, run: Run, models: Sequence[str]) -> Self:
        study, files = run.study, run.layout
        series = store.read_study_series(files, study.name)
        wanted = set(models) & set(USES_TRAVEL) and study.national.arrivals is None
        travel = store.read_travel(files, series, study.windows) if wanted else ()
        share = store.missing_share(files) if files.counts.is_file() else 0
        notices = [Notice("unknown_counts", {"percent": 100 * share})] if share else []
        simulated = study.is_simulated
        return cls(series, study.national, files.national, simulated, study.seed, travel, notices)

    def model(self, name: str) -> tuple[bool, str]:
        """Also says whether the model suits the series."""
        given = {"travel": self.travel, "seed": self.seed, **self.settings.model_dump()}
        return self._write(name, lambda: national.run(name, self.series, **given))

    def compare(self, models: Sequence[str]) -> Iterator[str]:
        if saved := [store.read_held_out(self.folder, m) for m in models if m in FORECASTING]:
            checks, warnings = zip(*saved, strict=True)
            yield self._write(
                "forecasts", lambda: compare(self.series, checks, [*chain(*warnings)])
            )[1]

    def _write(self, name: str, compute: Callable[[], Result]) -> tuple[bool, str]:
        """Write a table, a summary and a figure, or why there are none."""
        path, simulated = self.folder / f"{name}.png", self.simulated
        try:
            result = compute()
        except Unsuited as reason:
            store.write_unsuited(
                why := Notice.raised_in(reason), self.folder, name, simulated=simulated
            )
            save_figure(draw_unsuited(name, self.series.name, why), path, simulated=simulated)
            return False, f"{name}: not run. {reason}"
        result = replace(result, notes=[*result.remarks, *self.notices], caveats=result.cautions)
        store.write_result(result, self.folder, name, simulated=simulated)
        figure = import_module(f"epiweave.report.national.{name}").draw(result, self.series)
        save_figure(figure, path, simulated=simulated)
        return True, _announcement(path, result)


def fit_paper_countries(source: Path, settings: NationalSettings, folder: Path) -> str:
    from epiweave.national.incidence import COMPARED, compare_incidence
    from epiweave.national.printed import SEIR_R0
    from epiweave.national.seir_analysis import analyse_countries
    from epiweave.national.seir_prediction import predict_countries
    from epiweave.report.national.seir import draw_countries, draw_incidence, draw_prediction

    countries = {name: read_series(source, name) for name in SEIR_R0}
    fits = analyse_countries(countries.values(), settings.seir)
    ahead = predict_countries(countries, fits.table, settings.seir.death_rate)
    incidence = compare_incidence(read_series(source, name) for name in COMPARED)
    drawn = (fits, draw_countries), (ahead, draw_prediction), (incidence, draw_incidence)
    said = []
    for name, (result, draw) in zip(COUNTRY_RESULTS, drawn, strict=True):
        store.write_result(result, folder, name, simulated=False)
        save_figure(draw(result), folder / f"{name}.png", simulated=False)
        said.append(_announcement(folder / f"{name}.png", result))
    return "\n".join(said)


def _announcement(figure: Path, result: Result) -> str:
    return "\n  ".join([f"{figure.stem}: wrote {figure}, .csv and .json", *map(str, result.notes)])


def run_model(study: Study, inputs: Layout, outputs: Layout, model: str) -> list[str]:
    """Run one national model on the study's national series."""
    country = Country.of(Run(study, inputs), [model])
    return [country.model(model)[1]]


def compare_forecasts(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Compare the national models' forecasts on days that they did not see."""
    return list(Country.of(Run(study, inputs), ()).compare(study.national.models))


def fit_countries(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Fit SEIR to the 19 countries of Al-Raeei (2021), for a study with a `countries` section."""
    if not study.countries:
        raise InputError(f"The study '{study.name}' has no `countries`. Add the section.")
    note_sources(hash_sources(study), inputs)
    return [fit_paper_countries(study.countries.path, study.national, outputs.national)]
