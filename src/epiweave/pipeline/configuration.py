"""The study that a Snakefile's configuration stands for, checked before any job runs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from epiweave.core.errors import InputError
from epiweave.model.limits import refuse_too_large
from epiweave.pipeline.launch import workflow_folder
from epiweave.store.catalogue import language_of
from epiweave.store.layout import Layout, files_of
from epiweave.study import Study
from epiweave.study.loading import read_settings, validate_study
from epiweave.study.section import overlay


def study_from(config: Mapping[str, Any], configfiles: Sequence[Path]) -> Study:
    """The study of a run. The default one counts only if no other is named, so it cannot leak.

    Args:
        config: Snakemake's `config`.
        configfiles: Where that came from. Paths in the study start from the first one's folder.
    """
    if configfiles or "cases" in config:
        for path in configfiles:
            if Path(path).suffix != ".json":
                read_settings(Path(path))  # Snakemake's own reading lets a repeated key through.
        study = validate_study(config, Path(configfiles[0] if configfiles else "--config"))
    else:
        default = workflow_folder() / "config" / "config.yaml"
        study = validate_study(overlay(read_settings(default), dict(config)), default)
    for each in study, *(study.each_disease.values() if study.diseases else ()):
        _check(each)
    return study


def _check(study: Study) -> None:
    _refuse_overwriting_inputs(study)
    if study.report.catalogue:  # A fault in it is told before any job runs.
        language_of(study.report)
    if study.simulation and study.start and study.end:
        days = (study.end - study.start).days + 1
        refuse_too_large(study.simulation.localities, days, 1, study.model)


def _refuse_overwriting_inputs(study: Study) -> None:
    layout = Layout(study.folder.resolve())
    if any(folder.is_file() for folder in (layout.root, *layout.root.parents)):
        raise InputError(
            f"{study.folder} cannot be a folder: a file is in the way. Change `output`."
        )
    results = {layout.locate(file) for file in files_of(Layout).values()}
    for path in [*study.input_files, study.report.catalogue]:
        if path in results:
            raise InputError(f"{path} would be overwritten by a result. Change `output`.")
