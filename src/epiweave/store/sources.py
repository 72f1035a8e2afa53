"""Find a study's source files, and read them."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from epiweave.core.errors import InputError
from epiweave.inputs.quality import Ledger
from epiweave.store.files import file_hash, require, to_json, write_if_changed
from epiweave.store.layout import Layout
from epiweave.study import Study
from epiweave.study.inputs import CasesSettings, LocalitiesSettings

if TYPE_CHECKING:
    from epiweave.inputs.reading import Inputs


def source_files(study: Study) -> list[Path]:
    """Every file from outside the output folder that a run reads."""
    paths = list(study.input_files)
    if study.simulation:
        paths += [study.simulation.outline, study.simulation.schedule]
    if study.countries:
        from epiweave.store.national_series import beside_confirmed

        paths += beside_confirmed(study.countries.path).values()
    return list(dict.fromkeys([*paths, *(download.path for download in study.downloads)]))


def sources_file(layout: Layout) -> Path:
    """Where the hash of each source file is kept."""
    return layout.bookkeeping / "sources.json"


def hash_sources(study: Study) -> dict[str, str]:
    return {path.as_posix(): file_hash(path) for path in source_files(study) if path.is_file()}


def note_sources(hashes: Mapping[str, str], layout: Layout) -> None:
    """A file that is replaced by an older one must be read too, which its time would not tell."""
    write_if_changed(to_json(dict(sorted(hashes.items())), indent=2), sources_file(layout))


def require_downloads(study: Study) -> None:
    if pending := study.pending_downloads:
        raise InputError(
            f"{pending[0].path} is not there yet. Run `epiweave download` on the study, "
            "or put a copy there."
        )


def inputs_of(study: Study, ledger: Ledger | None = None, layout: Layout | None = None) -> "Inputs":
    """Read the study's own files, or those that its simulation wrote to `layout`."""
    from epiweave.inputs.questions import Question
    from epiweave.store.open_questions import look_ahead

    try:
        return _read(study, ledger, layout)
    except Question as question:
        look_ahead(question, study, _read)
        raise


def _read(study: Study, ledger: Ledger | None = None, layout: Layout | None = None) -> "Inputs":
    from epiweave.inputs.reading import read_inputs

    require_downloads(study)
    ledger = ledger or Ledger()
    if study.cases and study.localities:
        return read_inputs(study, study.cases, study.localities, ledger)
    if study.countries:
        raise InputError(f"The study '{study.name}' has no localities. Run `epiweave countries`.")
    layout = layout or Layout(study.folder)
    cases = CasesSettings(path=require(layout.simulated_cases), cumulative=False, step="day")
    return read_inputs(study, cases, LocalitiesSettings(path=layout.simulated_localities), ledger)
