"""What the Snakefile must know before any job runs: the checked study, and its windows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epiweave.errors import InputError
from epiweave.model.limits import refuse_too_large
from epiweave.pipeline.digests import code_digest, digest, panel_digest
from epiweave.store.files import read_json, replacing, write_json
from epiweave.store.layout import Layout
from epiweave.study import Study
from epiweave.study.loading import dump_study, load_study, read_settings, validate_study
from epiweave.study.simulation import SimulationSettings


@dataclass(frozen=True)
class Plan:
    study: Study
    window_digests: list[str]
    """Of each window's data."""
    localities: int
    steps: int

    @property
    def windows(self) -> int:
        return len(self.window_digests)

    @property
    def has_panel(self) -> bool:
        """False for a study of countries, and in a run that must first fetch the study's files."""
        return self.steps > 0

    def save_study(self) -> None:
        """Write the merged study, which every job then reads, and the plan for cluster jobs."""
        layout = Layout(self.study.folder)
        with replacing(layout.study) as partial:
            partial.write_text(dump_study(self.study), encoding="utf-8")
        sizes = {key: value for key, value in vars(self).items() if key != "study"}
        write_json(sizes, layout.plan, simulated=False)


def make_plan(
    config: Mapping[str, Any], configfiles: Sequence[Path], default: Path, *, in_job: bool = False
) -> Plan:
    """Check the study and read its files, so that bad input stops the run before it starts.

    The default study is used only if no other is named, so none of its settings can leak.
    A cluster job reads the Snakefile again. `in_job` gives it the run's plan, so that it neither
    reads the study's files nor notices that they have changed since.
    """
    if configfiles or "cases" in config:
        for path in configfiles:
            if Path(path).suffix != ".json":
                read_settings(Path(path))  # Snakemake's own reading lets a repeated key through.
        source = Path(configfiles[0] if configfiles else "--config")
        study = validate_study(config, source)
    else:
        study = validate_study(_merge(read_settings(default), config), default)
    if in_job:
        layout = Layout(study.folder)
        return Plan(load_study(layout.study), **read_json(layout.plan))
    _refuse_overwriting_inputs(study)

    if study.countries or study.pending_downloads:
        # One window lets the rules be defined, though none of them is to run.
        return Plan(study, window_digests=[""], localities=0, steps=0)
    if study.simulation and study.start and study.end:
        steps = (study.end - study.start).days + 1
        refuse_too_large(study.simulation.localities, steps)
        world = _simulation_digest(study, study.simulation)
        digests = [digest(world, days) for days in study.windows.slices(steps, step_days=1)]
        return Plan(study, digests, study.simulation.localities, steps)
    from epiweave.control.budget import find_localities
    from epiweave.store.sources import inputs_of

    panel = inputs_of(study).panel
    refuse_too_large(len(panel.ids), len(panel.dates))
    for key in ("include", "exclude"):
        find_localities(getattr(study.budget, key), panel.localities, key)
    digests = [panel_digest(panel.during(steps)) for steps in panel.windows(study.windows)]
    return Plan(study, digests, len(panel.ids), len(panel.dates))


def _simulation_digest(study: Study, settings: SimulationSettings) -> str:
    """Of all that decides the simulated counts. The end changes no earlier day."""
    return digest(
        settings.model_dump(exclude={"outline", "schedule", "extra_days"}),
        settings.outline.read_bytes(),
        settings.schedule.read_bytes(),
        [study.start, study.seed, code_digest("simulate"), code_digest("read")],
    )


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
