"""Find a study's source files, and read them."""

from epiweave.core.errors import InputError
from epiweave.inputs.quality import Ledger
from epiweave.inputs.reading import Inputs, read_inputs
from epiweave.store.files import require
from epiweave.store.layout import Layout
from epiweave.study import Study
from epiweave.study.inputs import CasesSettings, LocalitiesSettings


def require_downloads(study: Study) -> None:
    for download in study.pending_downloads:
        raise InputError(
            f"{download.path} is not there yet. Run `epiweave download` on the study, "
            "or put a copy there."
        )


def inputs_of(study: Study, ledger: Ledger | None = None) -> Inputs:
    """Read the study's own files, or those that its simulation wrote."""
    require_downloads(study)
    ledger = ledger or Ledger()
    if study.cases and study.localities:
        return read_inputs(study, study.cases, study.localities, ledger)
    if study.countries:
        raise InputError(f"The study '{study.name}' has no localities. Run `epiweave countries`.")
    layout = Layout(study.folder)
    cases = CasesSettings(path=require(layout.simulated_cases), cumulative=False, step="day")
    return read_inputs(study, cases, LocalitiesSettings(path=layout.simulated_localities), ledger)
