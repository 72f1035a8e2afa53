"""index.html after a run in which some diseases failed. No rule can do without an input."""

from contextlib import suppress
from pathlib import Path
from subprocess import CalledProcessError
from typing import Any
from uuid import uuid4

from epiweave.core.errors import InputError
from epiweave.pipeline.calls import call
from epiweave.pipeline.stamps import INDEX_LACKS_SOME
from epiweave.store.files import write_text
from epiweave.store.layout import Layout
from epiweave.study import Study


def index_despite_failures(workflow: Any, study: Study, inputs: Any) -> None:
    """Show the diseases whose signals are up to date, and name the others.

    Args:
        workflow: Snakemake's, which knows the jobs that were left undone.
        study: The run's.
        inputs: Those of the rule that would have written the page.
    """
    layout = Layout(study.folder)
    due = {Path(path) for job in workflow.dag.needrun_jobs() for path in job.output}
    lacking = {path.parents[1].name for path in due & set(map(Path, inputs.signals_of_all))}
    if study.diseases and lacking and layout.index in due:
        outputs = {file.name: str(layout.locate(file)) for file in (Layout.index, Layout.overview)}
        with suppress(
            InputError, OSError, CalledProcessError
        ):  # The first fault is the one to tell.
            write_text(uuid4().hex, layout.bookkeeping / INDEX_LACKS_SOME)
            log = [str(layout.logs / "index_despite_failures.log")]
            layout.logs.mkdir(exist_ok=True)
            call("signals.write_index", inputs, outputs, log, lacking=sorted(lacking))
