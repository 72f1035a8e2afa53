"""What must be known before any job runs: the checked study, its size, and its windows' counts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from epiweave.control.budget import find_localities
from epiweave.core.calendars import DAILY
from epiweave.core.digests import digest, panel_digest
from epiweave.core.errors import InputError
from epiweave.model.limits import refuse_too_large
from epiweave.pipeline.receipts import code_digest
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.study import Study
from epiweave.study.loading import read_settings, validate_study


@dataclass(frozen=True)
class Survey:
    localities: int
    windows: list[slice]
    digest_of: Callable[[slice], str]
    """Of the counts in some steps."""

    def digest(self, window: int, from_start: bool) -> str:
        steps = self.windows[window - 1]
        return self.digest_of(slice(0, steps.stop) if from_start else steps)


def study_from(config: Mapping[str, Any], configfiles: Sequence[Path], default: Path) -> Study:
    """The default study is used only if no other is named, so none of its settings can leak."""
    if not (configfiles or "cases" in config):
        return validate_study(_merge(read_settings(default), config), default)
    for path in configfiles:
        if Path(path).suffix != ".json":
            read_settings(Path(path))  # Snakemake's own reading lets a repeated key through.
    return validate_study(config, Path(configfiles[0] if configfiles else "--config"))


def survey(run: Run) -> Survey:
    """Read the study's files, so that bad input stops the run before it starts."""
    _refuse_overwriting_inputs(study := run.study)
    if study.countries or study.pending_downloads:
        return Survey(0, [slice(0, 0)], str)
    if (settings := study.simulation) and study.start and study.end:
        steps = (study.end - study.start).days + 1
        refuse_too_large(settings.localities, steps, 1, study.model)
        # All that decides the simulated counts. The end changes no earlier day.
        world = digest(
            settings.model_dump(exclude={"outline", "schedule", "extra_days"}),
            settings.outline.read_bytes(),
            settings.schedule.read_bytes(),
            [study.start, study.seed, code_digest("epiweave.steps.sources")],
            [path.read_bytes().hex() for path in study.input_files],
        )
        windows = study.windows.slices(steps, DAILY.step_days)
        return Survey(settings.localities, windows, lambda days: digest(world, days))
    panel = run.sources.panel
    refuse_too_large(len(panel.ids), len(panel.dates), panel.group_count, study.model)
    for key in ("include", "exclude"):
        find_localities(getattr(study.budget, key), panel.localities, key)
    of_span = cache(lambda start, stop: panel_digest(panel.during(slice(start, stop))))
    return Survey(len(panel.ids), panel.windows(study.windows), lambda s: of_span(s.start, s.stop))


def _merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_sections = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merge(base[key], value) if both_sections else value
    return merged


def _refuse_overwriting_inputs(study: Study) -> None:
    layout = Layout(study.folder.resolve())
    if any(folder.is_file() for folder in (layout.root, *layout.root.parents)):
        raise InputError(
            f"{study.folder} cannot be a folder: a file is in the way. Change `output`."
        )
    for path in study.input_files:
        if path in vars(layout).values():
            raise InputError(f"{path} would be overwritten by a result. Change `output`.")
